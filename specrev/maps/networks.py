"""Graphs whose nodes and edges have named attributes: from NetworkX, or from GraphML."""

from __future__ import annotations

import ast
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from specrev.errors import InputError, Location
from specrev.maps.builder import MapBuilder, length, number
from specrev.text.names import listing, quote, road_name

# Each attribute that gives labels, and what parts several values in one string.
_ROAD_LABELS = {"label": None, "labels": r"[\s,;]+", "name": None, "highway": ";"}
_PLACE_LABELS = _ROAD_LABELS | {"amenity": ";"}
# A projection's description may name the system in degrees that it is based on.
_DEGREES = re.compile(r"(?!.*PROJC).*(?:\b4326\b|longlat|CRS84)", re.S)
_LENGTHS = ("length", "weight")
_LIKELY_LENGTH = re.compile("len|dist|cost|weight|time", re.I)
_IDENTIFIER = re.compile(r"(?:osm|edge[ _]?)?id|key", re.I)

Attributes = Mapping[Any, Any]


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


def from_graph(graph: Any, name: str, labels: Mapping[str, Iterable[Hashable]]) -> MapBuilder:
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
    return to_builder(network, name)


def to_builder(
    network: Network, name: str, length_from: str | None = None, file: str | None = None
) -> MapBuilder:
    """`file` is how a road file would include this network, if it can."""
    builder = MapBuilder(name)
    builder.warnings += network.warnings
    builder.geographic = bool(_DEGREES.match(str(network.crs)))
    places = _add_places(builder, network)
    keys = {None: _LENGTHS, "straight": ()}.get(length_from, (str(length_from),))
    attributes = [_filled(edge.data, network.edge_default) for edge in network.edges]
    unmeasured = []
    for index, (edge, data) in enumerate(zip(network.edges, attributes, strict=True)):
        value = _first(data, keys)
        road = f"the road from {edge.source} to {edge.target}"
        try:
            if value is None and length_from and keys:
                raise _no_length(name, road, length_from, attributes)
            distance = 1.0 if value is None else length(value, f"{name}: the length of {road}")
        except InputError as error:
            where = network.locate(index) if network.locate else None
            raise InputError(error.problems[0].message, where, error.problems[0].hint) from None
        if value is None and keys:
            unmeasured.append(data)
        labels = [*edge.labels, *_labels(data, _ROAD_LABELS)]
        builder.road(places[edge.source], places[edge.target], distance, edge.both_ways, labels)
    if unmeasured:
        ends = {places[end] for edge in network.edges for end in (edge.source, edge.target)}
        placed = ends <= builder.positions.keys()
        builder.warnings += _unit_length_warning(unmeasured, len(attributes), placed, file)
    return builder


def _add_places(builder: MapBuilder, network: Network) -> dict[Hashable, int]:
    places, labelled = {}, defaultdict(list)
    for name, node in network.nodes.items():
        place = places[name] = builder.new_place(name)
        data = _filled(node.data, network.node_default)
        for label in node.labels + node_labels(data):
            labelled[label].append(place)
        if found := position(data):
            builder.positions[place] = found
    for label, found_at in labelled.items():
        builder.label(label, found_at)
    if network.y_down:
        builder.drawn_at = {place: (x, -y) for place, (x, y) in builder.positions.items()}
    return places


def _filled(data: Attributes, default: Attributes) -> Attributes:
    """With its defaults, and with the attributes in any letter case also under small letters."""
    merged = {**default, **data}
    for key, value in list(merged.items()):
        if isinstance(key, str) and not key.islower() and _missing(merged.get(key.lower())):
            merged[key.lower()] = value
    return merged


def _first(data: Attributes, keys: Iterable[str]) -> object:
    for key in keys:
        if not _missing(value := data.get(key if key in data else key.lower())):
            return value
    return None


def _no_length(name: str, road: str, key: str, edges: list[Attributes]) -> InputError:
    if any(_first(data, [key]) is not None for data in edges):
        return InputError(f"{name}: {road} has no `{key}`", hint="Give it one, or a <default>.")
    numeric = listing([f"`{other}`" for other in _numeric(edges)])
    hint = f"Its edges have numbers under {numeric}." if numeric else "Its edges have no numbers."
    return InputError(f"no edge of {name} has the attribute `{key}`", hint=hint)


def _unit_length_warning(
    edges: list[Attributes], total: int, placed: bool, file: str | None
) -> list[str]:
    choices = {road_name(key): f"`{key}`" for key in _numeric(edges)[:2]}
    if placed:
        choices["straight"] = "the distance between positions"
    if not choices and len(edges) == total:
        return []
    which = "every edge" if len(edges) == total else f"{len(edges):,} of {total:,} edges"
    said = f"length 1 is taken for {which}, for want of a `length` or `weight`"
    ways = [
        f"to use {what}, write `include {quote(file)} length {word}` in a road file"
        if file
        else f"to use {what}, set each edge's `length` to it"
        for word, what in choices.items()
    ]
    return ["; ".join([said, *ways])]


def _numeric(edges: list[Attributes]) -> list[str]:
    """The attributes whose every value could be a length, the likeliest first."""
    fits: dict[str, bool] = {}
    for data in edges:
        for key, value in data.items():
            if isinstance(key, str) and fits.get(key, True) and not _missing(value):
                try:
                    fits[key] = length(value, key) >= 0 and not _IDENTIFIER.fullmatch(key)
                except InputError:
                    fits[key] = False
    spelt = {key.lower(): key for key in sorted(fits, reverse=True) if fits[key]}
    return sorted(spelt.values(), key=lambda key: (not _LIKELY_LENGTH.search(key), key))


def _missing(value: object) -> bool:
    return value is None or str(value).strip() in ("", "nan", "NaN")


def node_labels(data: Attributes) -> list[str]:
    return _labels(_filled(data, {}), _PLACE_LABELS)


def _labels(data: Attributes, keys: Mapping[str, str | None]) -> list[str]:
    return [one for key, split in keys.items() if key in data for one in _values(data[key], split)]


def _values(value: object, separator: str | None) -> list[str]:
    if isinstance(value, str) and value.lstrip()[:1] in "[{(" and len(value) < 10_000:
        value = _literal(value.strip())
    if isinstance(value, list | set | frozenset | tuple):
        return sorted(str(item) for item in value if not _missing(item))
    if _missing(value):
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
    data = _filled(data, {})
    try:
        pair = (data["x"], data["y"]) if "x" in data else data["pos"]
        x, y = (re.findall(r"[^\s,()\[\]!]+", pair) if isinstance(pair, str) else pair)[:2]
        return number(x, "x"), number(y, "y")
    except (KeyError, IndexError, TypeError, ValueError, InputError):
        return None
