"""Nav2 route graphs, in GeoJSON."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from typing import Any

from specrev.errors import InputError
from specrev.maps.builder import MapBuilder, length, number
from specrev.maps.formats.shapes import flag, mapping, sequence
from specrev.maps.roadmap import RoadMap
from specrev.text.names import listing
from specrev.text.source import Source

_LIMITS = ("speed_limit", "abs_speed_limit")
_EXPECTED = "A route graph has Points with an `id`, and lines with a `startid` and an `endid`."


def read_nav2(
    data: object, source: Source, speed: Fraction | None = None, straight: bool = False
) -> RoadMap:
    """With `straight`, no edge's `cost` counts."""
    if not isinstance(data, dict) or "features" not in data:
        message = "this is JSON without `features` or `levels`, so not a Nav2 or Open-RMF graph"
        raise InputError(message, source.at(1), _EXPECTED)
    builder = MapBuilder(source.name, speed=speed)
    edges, frames, classes = [], set(), defaultdict(list)
    unapplied: set[str] = set()
    for index, feature in enumerate(sequence(data["features"], f"{source.name}: `features`"), 1):
        what = f"{source.name}: feature {index}"
        geometry = mapping(mapping(feature, what).get("geometry") or {}, f"{what}'s geometry")
        properties = mapping(feature.get("properties") or {}, f"{what}'s properties")
        kind = str(geometry.get("type")).strip().lower()
        if kind == "point":
            x, y = sequence(geometry.get("coordinates"), f"{what}'s coordinates", 2)[:2]
            place = builder.new_place(_id(properties, "id", what))
            builder.positions[place] = number(x, f"{what}'s x"), number(y, f"{what}'s y")
            frames.add(str(properties.get("frame") or "map").strip().lstrip("/"))
            for label in _classes(properties):
                classes[label].append(place)
        elif kind in ("linestring", "multilinestring") or "startid" in properties:
            edges.append((what, properties))
        else:
            continue
        keys = ("penalty",) if speed and kind != "point" else (*_LIMITS, "penalty")
        unapplied.update(key for key in keys if _metadata(properties).get(key) is not None)
    for label, places in classes.items():
        builder.label(label, places)
    for what, properties in edges:
        _add_road(builder, properties, what, straight)
    if len(frames) > 1:
        builder.warnings.append(
            f"the route graph's nodes are in different frames, {_listed(frames)}, which are not "
            "transformed: lengths and positions are right only if the frames coincide"
        )
    if unapplied:
        cure = "`slow` in a road file lengthens roads"
        if not speed and unapplied.intersection(_LIMITS):
            cure = "`speed` in a road file applies the edges' limits"
        builder.warnings.append(
            f"the route graph's {_listed(unapplied)} {'are' if len(unapplied) > 1 else 'is'} not "
            f"applied, so Nav2 may prefer another route; {cure}"
        )
    return RoadMap.built(builder, "Nav2 route graph")


def _add_road(builder: MapBuilder, properties: dict[str, Any], what: str, straight: bool) -> None:
    start, end = (_node(builder, properties, key, what) for key in ("startid", "endid"))
    overridable, labels = properties.get("overridable"), _classes(properties)
    distance = builder.distance(start, end)
    if not (straight or overridable is None or flag(overridable, f"{what}'s `overridable`")):
        distance = length(properties.get("cost"), f"{what}'s cost")
    units = {"speed_limit": (builder.speed or Fraction(1)) / 100, "abs_speed_limit": Fraction(1)}
    slowdown = max(
        builder.slowdown(_metadata(properties).get(key), f"{what}'s `{key}`", unit)
        for key, unit in units.items()
    )
    builder.road(start, end, distance * slowdown, labels=labels)


def _metadata(properties: dict[str, Any]) -> dict[str, Any]:
    metadata = properties.get("metadata")
    return metadata if isinstance(metadata, dict) else {}


def _classes(properties: dict[str, Any]) -> list[str]:
    given = _metadata(properties).get("class")
    items = given if isinstance(given, list) else [given]
    return [name for item in items if isinstance(item, str | int) and (name := str(item).strip())]


def _listed(names: set[str]) -> str:
    return listing([f"`{name}`" for name in sorted(names)])


def _id(properties: dict[str, Any], key: str, what: str) -> str:
    value = properties.get(key)
    if not isinstance(value, int | float | str):
        raise InputError(f"{what} has no `{key}`", hint=_EXPECTED)
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _node(builder: MapBuilder, properties: dict[str, Any], key: str, what: str) -> int:
    place = builder.place(_id(properties, key, what))
    if place not in builder.positions:
        raise InputError(f"{what}'s `{key}`, {properties[key]}, is no Point's id", hint=_EXPECTED)
    return place
