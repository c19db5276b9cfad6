"""NetworkX graphs, from a program or from GraphML."""

from __future__ import annotations

import ast
import math
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from specrev.errors import InputError
from specrev.maps.builder import MapBuilder, length, number

# Each attribute that gives labels, and what parts several values in one string.
_LABELS = {"label": None, "labels": r"[\s,;]+", "name": None, "highway": ";", "amenity": ";"}


def from_graph(
    graph: Any, name: str, labels: Mapping[str, Iterable[Hashable]], length_from: str | None = None
) -> MapBuilder:
    builder = MapBuilder(name)
    places = {node: builder.new_place(node) for node in graph}
    labelled = defaultdict(list)
    for node, given in graph.nodes(data=True):
        data = graph.graph.get("node_default", {}) | given
        for key, separator in _LABELS.items():
            for label in _values(data.get(key), separator):
                labelled[label].append(places[node])
        if found_at := position(data):
            builder.positions[places[node]] = found_at
    for label, nodes in labels.items():
        for node in nodes:
            if node not in places:
                raise InputError(f"the label `{label}` is given for `{node}`, which is no node")
            labelled[str(label)].append(places[node])
    for label, found in labelled.items():
        builder.label(label, found)
    keys = {None: ["length", "weight"], "straight": []}.get(length_from, [str(length_from)])
    for source, target, given in graph.edges(data=True):
        data = graph.graph.get("edge_default", {}) | given
        value = next((data[key] for key in keys if not _missing(data.get(key))), 1)
        distance = length(value, f"{name}: the length of the road from {source} to {target}")
        builder.road(places[source], places[target], distance, both_ways=not graph.is_directed())
    if re.search("4326|longlat", str(graph.graph.get("crs"))) and builder.positions:
        # A degree of longitude is shorter than one of latitude.
        scale = math.cos(math.radians(next(iter(builder.positions.values()))[1]))
        builder.positions = {place: (x * scale, y) for place, (x, y) in builder.positions.items()}
    return builder


def _missing(value: object) -> bool:
    return value is None or str(value).strip() in ("", "nan", "NaN")


def _values(value: object, separator: str | None) -> list[str]:
    if isinstance(value, str) and value[:1] in "[{(" and len(value) < 10_000:
        try:
            listed = ast.literal_eval(value)
        except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            listed = None
        value = listed if isinstance(listed, list | set | tuple) else value
    if isinstance(value, list | set | frozenset | tuple):
        return sorted(str(item) for item in value if not _missing(item))
    if _missing(value):
        return []
    parts = re.split(separator, str(value)) if separator else [str(value)]
    return [part.strip() for part in parts if part.strip()]


def position(data: Mapping[str, Any]) -> tuple[float, float] | None:
    """Positions serve drawings alone, so one that cannot be read is left out."""
    try:
        x, y = (data["x"], data["y"]) if "x" in data else data["pos"][:2]
        return number(x, "x"), number(y, "y")
    except (KeyError, TypeError, ValueError, InputError):
        return None
