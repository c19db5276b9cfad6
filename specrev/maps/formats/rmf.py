"""Open-RMF navigation graphs."""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise
from typing import Any

from specrev.errors import InputError
from specrev.maps.builder import MapBuilder, number
from specrev.maps.formats.shapes import CUT_SHORT, flag, mapping, sequence
from specrev.maps.roadmap import RoadMap

_EDITOR_KEYS = ("drawing", "walls", "floors", "measurements", "elevation")


def read_rmf(data: dict[str, Any], name: str) -> RoadMap:
    builder = MapBuilder(name)
    lifts: dict[str, list[int]] = defaultdict(list)
    levels = [
        _level(builder, level, mapping(content, f"{name}: level {level}"), lifts)
        for level, content in mapping(data["levels"], f"{name}: `levels`").items()
    ]
    for stops in lifts.values():
        for lower, upper in pairwise(stops):
            builder.straight_road(lower, upper, both_ways=True)
    # Levels share their coordinates. Now that lengths are known, draw them side by side.
    xs = [x for x, _ in builder.positions.values()]
    width = 1.15 * (max(xs, default=0) - min(xs, default=0))
    for index, places in enumerate(levels):
        for place in places:
            x, y = builder.positions[place]
            builder.positions[place] = x + index * width, y
    return RoadMap.built(builder, "Open-RMF navigation graph")


def _level(
    builder: MapBuilder, level: str, content: dict[str, Any], lifts: dict[str, list[int]]
) -> list[int]:
    where = f"{builder.name}: level {level}"
    vertices = sequence(content.get("vertices"), f"{where}'s `vertices`")
    edited = any(isinstance(vertex, list) and len(vertex) > 3 for vertex in vertices)
    if edited or any(key in content for key in _EDITOR_KEYS):
        raise InputError(
            f"{builder.name} is a .building.yaml, the traffic editor's format, "
            "not a navigation graph",
            hint="Make one: ros2 run rmf_building_map_tools building_map_generator nav FILE FOLDER",
        )
    places = []
    for index, vertex in enumerate(vertices):
        what = f"{where}, vertex {index}"
        x, y, options = sequence(vertex, what, 3)
        options = mapping(options, f"{what}'s third item")
        place = builder.new_place(options.get("name") or f"{level}_{index}")
        places.append(place)
        builder.positions[place] = number(x, f"{what}'s x"), number(y, f"{what}'s y")
        for key, value in options.items():
            if key.startswith("is_") and flag(value, f"{what}'s `{key}`"):
                builder.label(key.removeprefix("is_"), [place])
        if options.get("lift"):
            lifts[str(options["lift"])].append(place)
    builder.label(level, places)
    by_index = {str(index): place for index, place in enumerate(places)}
    for index, lane in enumerate(sequence(content.get("lanes"), f"{where}'s `lanes`")):
        ends = [str(end) for end in sequence(lane, f"{where}, lane {index}", 2)[:2]]
        for end in ends:
            if end not in by_index:
                message = f"{where}, lane {index} names vertex {end}, but there are {len(places)}"
                raise InputError(message, hint=CUT_SHORT)
        builder.straight_road(by_index[ends[0]], by_index[ends[1]])
    return places
