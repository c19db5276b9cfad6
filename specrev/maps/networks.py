"""Graphs whose nodes and edges have named attributes: from NetworkX, or from GraphML."""

from __future__ import annotations

import ast
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from specrev.errors import InputError, Location
from specrev.maps.attributes import Attributes, EdgeLengths, filled, missing
from specrev.maps.builder import MapBuilder, number

# Each attribute that gives labels, and what parts several values in one string.
_ROAD_LABELS = {"label": None, "labels": r"[\s,;]+", "name": None, "highway": ";"}
_PLACE_LABELS = _ROAD_LABELS | {"amenity": ";"}
# A projection's description may name the system in degrees that it is based on.
_DEGREES = re.compile(r"(?!.*PROJC).*(?:\b4326\b|longlat|CRS84)", re.S)
_KPH = Fraction(1000, 3600)  # in metres a second
_LENGTHS = ("length", "weight")


@dataclass
class Node:
    data: dict[Any, Any] = field(default_factory=dict)
    labels: list[str] = field(default_factory=list)  # besides those in `data`


class Edge(NamedTuple):
    source: Hashable
    target: Hashable
    both_ways: bool
    data: Attributes
    labels: Sequence[str] = ()


@dataclass
class Network:
    nodes: dict[Hashable, Node] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)
    node_default: Attributes = field(default_factory=dict)
    edge_default: Attributes = field(default_factory=dict)
    crs: object = None
    y_down: bool = False
    warnings: list[str] = field(default_factory=list)
    locate: Callable[[int], Location] | None = None  # an edge, by its index


def from_graph(
    graph: Any, name: str, labels: Mapping[str, Iterable[Hashable]], speed: Fraction | None = None
) -> MapBuilder:
    both_ways = not graph.is_directed()
    network = Network(
        {node: Node(data) for node, data in graph.nodes(data=True)},
        [Edge(source, target, both_ways, data) for source, target, data in graph.edges(data=True)],
        graph.graph.get("node_default", {}),
        graph.graph.get("edge_default", {}),
        graph.graph.get("crs"),
    )
    for label, nodes in labels.items():
        for node in nodes:
            if node not in network.nodes:
                raise InputError(f"the label `{label}` is given for `{node}`, which is no node")
            network.nodes[node].labels.append(str(label))
    return to_builder(network, name, speed=speed)


def to_builder(
    network: Network,
    name: str,
    length_from: str | None = None,
    file: str | None = None,
    speed: Fraction | None = None,
) -> MapBuilder:
    """`file` is how a road file would include this network, if it can."""
    builder = MapBuilder(name, speed=speed)
    builder.warnings += network.warnings
    builder.geographic = bool(_DEGREES.match(str(network.crs)))
    places = _add_places(builder, network)
    attributes = [filled(edge.data, network.edge_default) for edge in network.edges]
    lengths = EdgeLengths(name, attributes, length_from, _LENGTHS)
    for index, (edge, data) in enumerate(zip(network.edges, attributes, strict=True)):
        road = f"the road from {edge.source} to {edge.target}"
        try:
            distance = lengths.of(index, road)
            if speed:
                what = f"{name}: the `speed_kph` of {road}"
                limits = _values(data.get("speed_kph"), None)
                distance *= max((builder.slowdown(one, what, _KPH) for one in limits), default=1)
        except InputError as error:
            where = network.locate(index) if network.locate else None
            raise InputError(error.problems[0].message, where, error.problems[0].hint) from None
        labels = [*edge.labels, *_labels(data, _ROAD_LABELS)]
        builder.road(places[edge.source], places[edge.target], distance, edge.both_ways, labels)
    ends = {places[end] for edge in network.edges for end in (edge.source, edge.target)}
    builder.warnings += lengths.warnings(ends <= builder.positions.keys(), file)
    return builder


def _add_places(builder: MapBuilder, network: Network) -> dict[Hashable, int]:
    places, labelled = {}, defaultdict(list)
    for name, node in network.nodes.items():
        place = places[name] = builder.new_place(name)
        data = filled(node.data, network.node_default)
        for label in node.labels + node_labels(data):
            labelled[label].append(place)
        if found := position(data):
            builder.positions[place] = found
    for label, found_at in labelled.items():
        builder.label(label, found_at)
    if network.y_down:
        builder.drawn_at = {place: (x, -y) for place, (x, y) in builder.positions.items()}
    return places


def node_labels(data: Attributes) -> list[str]:
    return _labels(filled(data, {}), _PLACE_LABELS)


def _labels(data: Attributes, keys: Mapping[str, str | None]) -> list[str]:
    return [one for key, split in keys.items() if key in data for one in _values(data[key], split)]


def _values(value: object, separator: str | None) -> list[str]:
    if isinstance(value, str) and value.lstrip()[:1] in "[{(" and len(value) < 10_000:
        value = _literal(value.strip())
    if isinstance(value, list | set | frozenset | tuple):
        return sorted(str(item) for item in value if not missing(item))
    if missing(value):
        return []
    parts = re.split(separator, str(value)) if separator else [str(value)]
    return [part.strip() for part in parts if part.strip()]


@lru_cache(1024)
def _literal(text: str) -> object:
    """OSMnx writes a list as Python prints it, where `nan` may be an item."""
    try:
        listed = ast.literal_eval(re.sub(r"(?<=[\[ ])nan(?=, ['\"n]|\]$)", "None", text))
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return text
    return listed if isinstance(listed, list | set | tuple) else text


def position(data: Attributes) -> tuple[float, float] | None:
    """Many uses of a map need no positions, so one that cannot be read is left out."""
    data = filled(data, {})
    try:
        pair = (data["x"], data["y"]) if "x" in data else data["pos"]
        x, y = (re.findall(r"[^\s,()\[\]!]+", pair) if isinstance(pair, str) else pair)[:2]
        return number(x, "x"), number(y, "y")
    except (KeyError, IndexError, TypeError, ValueError, InputError):
        return None
