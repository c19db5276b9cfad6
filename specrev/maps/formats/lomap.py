"""LOMAP transition systems."""

from __future__ import annotations

from pathlib import PurePath
from typing import Any

from specrev.errors import InputError
from specrev.maps.attributes import EdgeLengths, filled
from specrev.maps.builder import MapBuilder
from specrev.maps.formats.shapes import flag, mapping, sequence
from specrev.maps.formats.yamldata import scalar
from specrev.maps.networks import position
from specrev.maps.roadmap import RoadMap
from specrev.text.source import canonical


def read_lomap(data: dict[str, Any], name: str, length: str | None = None) -> RoadMap:
    """`length` names the edges' attribute; `straight` says that the caller will measure."""
    builder = MapBuilder(name)
    graph = mapping(data["graph"], f"{name}: `graph`")
    directed = flag(data.get("directed", True), f"{name}: `directed`")
    for node, given in mapping(graph.get("nodes") or {}, f"{name}: `nodes`").items():
        place = builder.new_place(node)
        attributes = mapping(given or {}, f"{name}: node {node}")
        for label in _members(attributes.get("prop")):
            builder.label(label, [place])
        if found := position({"pos": attributes.get("position") or attributes.get("location")}):
            builder.positions[place] = found
    roads, edges = [], []
    for index, edge in enumerate(sequence(graph.get("edges"), f"{name}: `edges`"), 1):
        what = f"{name}: edge {index}"
        source, target, *rest = sequence(edge, what, 2)
        attributes = mapping(rest[-1] if rest else {}, f"{what}'s attributes")
        if "prob" in attributes:
            raise InputError(f"{name} is a Markov model, and a map is a transition system (!Ts)")
        if source is None or target is None:
            raise InputError(f"{what} has null for an end", hint="Name a node there.")
        roads.append((builder.place(scalar(source)), builder.place(scalar(target))))
        edges.append(filled(attributes, {}) if length else attributes)
    lengths = EdgeLengths(name, edges, length, ["weight"])
    for index, ends in enumerate(roads):
        builder.road(*ends, lengths.of(index, f"edge {index + 1}"), both_ways=not directed)
    placed = {end for ends in roads for end in ends} <= builder.positions.keys()
    builder.warnings += lengths.warnings(placed, PurePath(name).name)
    for start in _members(data.get("init")):
        found_start = builder.places.find(canonical(start))
        if found_start is None:
            raise InputError(f"{name}: `init` names `{start}`, which is no node")
        builder.starts.append(found_start)
    return RoadMap.built(builder, "LOMAP transition system")


def _members(value: object) -> list[str]:
    """Of a set, which YAML writes as a mapping, or of a list, or a single name."""
    if value is None:
        return []
    return [scalar(item) for item in (value if isinstance(value, dict | list) else [value])]
