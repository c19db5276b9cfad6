"""Open-RMF navigation graphs."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from specrev.errors import InputError
from specrev.maps.builder import MapBuilder, number
from specrev.maps.formats.shapes import flag, mapping, sequence
from specrev.maps.roadmap import RoadMap
from specrev.text.jsondata import CUT_SHORT, shown
from specrev.text.source import canonical

_EDITOR_KEYS = ("drawing", "walls", "floors", "measurements", "elevation")


class _Vertex(NamedTuple):
    name: str
    position: tuple[float, float]
    flags: list[str]  # `charger` for `is_charger`
    lift: str


class _Lane(NamedTuple):
    source: int
    target: int
    through: dict[str, str]  # the name of its `door`, or its `lift`
    speed_limit: object


class _Level(NamedTuple):
    name: str
    vertices: list[_Vertex]
    lanes: list[_Lane]


class _Names:
    """A waypoint's name holds at that waypoint alone. Other names give way to it."""

    def __init__(self, levels: list[_Level], warnings: list[str]) -> None:
        vertices = [vertex for level in levels for vertex in level.vertices]
        lanes = [lane for level in levels for lane in level.lanes]
        self._waypoints = {vertex.name for vertex in vertices if vertex.name}
        self._taken = self._waypoints | {level.name for level in levels}
        self._taken |= {name for vertex in vertices for name in (vertex.lift, *vertex.flags)}
        self._taken |= {name for lane in lanes for name in lane.through.values()}
        self._renamed: dict[tuple[str, str], str] = {}
        self._warnings = warnings

    def made_up(self, name: str) -> str:
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def label(self, name: str, prefix: str, what: str) -> str:
        if name not in self._waypoints:
            return name
        if (prefix, name) not in self._renamed:
            other = self._renamed[prefix, name] = self.made_up(f"{prefix}_{name}")
            self._warnings.append(f"`{name}` is a waypoint, so {what} is called `{other}`")
        return self._renamed[prefix, name]

    def passage(self, kind: str, name: str) -> list[str]:
        """The labels of a road through a door or a lift."""
        general = self.label(kind, "any", f"the label of every {kind}")
        return [general, self.label(name, kind, f"the {kind} of that name")]


def read_rmf(data: dict[str, Any], name: str, speed: Fraction | None = None) -> RoadMap:
    builder = MapBuilder(name, speed=speed)
    levels = [
        _level(name, level, content)
        for level, content in mapping(data["levels"], f"{name}: `levels`").items()
    ]
    names = _Names(levels, builder.warnings)
    lifts, flagged = defaultdict(list), defaultdict(list)
    # Levels share their coordinates, so they are drawn side by side.
    xs = [vertex.position[0] for level in levels for vertex in level.vertices]
    width = 1.15 * (max(xs, default=0) - min(xs, default=0)) or 1.0
    for storey, level in enumerate(levels):
        places = []
        for index, vertex in enumerate(level.vertices):
            place = builder.new_place(vertex.name or names.made_up(f"{level.name}_{index}"))
            places.append(place)
            x, y = builder.positions[place] = vertex.position
            builder.levels[place] = level.name
            if storey:
                builder.drawn_at[place] = x + storey * width, y
            for label in vertex.flags:
                flagged[label].append(place)
            if vertex.lift:
                lifts[vertex.lift].append(place)
        builder.label(names.label(level.name, "level", "the level of that name"), places)
        for index, (source, target, through, limit) in enumerate(level.lanes):
            labels = [label for pair in through.items() for label in names.passage(*pair)]
            ends = places[source], places[target]
            what = f"{name}: level {level.name}, lane {index}'s `speed_limit`"
            length = builder.distance(*ends) * builder.slowdown(limit, what)
            builder.road(*ends, length, labels=labels)
    builder.passthrough.update(flagged.get("passthrough_point", ()))
    for label, places in flagged.items():
        alone = places == [builder.places.find(label)]
        what = f"the label for `is_{label}`"
        builder.label(label if alone else names.label(label, "is", what), places)
    for lift, stops in lifts.items():
        for lower, upper in pairwise(stops):
            builder.road(
                lower, upper, builder.distance(lower, upper), True, names.passage("lift", lift)
            )
    return RoadMap.built(builder, "Open-RMF navigation graph")


def _level(file: str, name: str, given: object) -> _Level:
    where = f"{file}: level {name}"
    content = mapping(given, where)
    vertices = sequence(content.get("vertices"), f"{where}'s `vertices`")
    edited = any(isinstance(vertex, list) and len(vertex) > 3 for vertex in vertices)
    if edited or any(key in content for key in _EDITOR_KEYS):
        raise InputError(
            f"{file} is a .building.yaml, the traffic editor's format, not a navigation graph",
            hint="Make one: ros2 run rmf_building_map_tools building_map_generator nav FILE FOLDER",
        )
    lanes = sequence(content.get("lanes"), f"{where}'s `lanes`")
    return _Level(
        canonical(name),
        [_vertex(vertex, f"{where}, vertex {i}") for i, vertex in enumerate(vertices)],
        [_lane(lane, f"{where}, lane {i}", len(vertices)) for i, lane in enumerate(lanes)],
    )


def _vertex(given: object, what: str) -> _Vertex:
    x, y, options = sequence(given, what, 3)
    options = mapping(options or {}, f"{what}'s third item")
    flags = [
        key.removeprefix("is_")
        for key, value in options.items()
        if key.startswith("is_") and flag(value, f"{what}'s `{key}`")
    ]
    position = number(x, f"{what}'s x"), number(y, f"{what}'s y")
    return _Vertex(_name(options, "name"), position, flags, _name(options, "lift"))


def _lane(given: object, what: str, vertices: int) -> _Lane:
    source, target, *rest = sequence(given, what, 2)
    source, target = (shown(end).removesuffix(".0") for end in (source, target))
    for end in (source, target):
        if not (end.isascii() and end.isdigit() and len(end) < 10 and int(end) < vertices):
            raise InputError(f"{what} names vertex {end}, but there are {vertices}", hint=CUT_SHORT)
    options = mapping((rest and rest[0]) or {}, f"{what}'s third item")
    through = {"door": _name(options, "door_name"), "lift": _name(options, "demo_mock_lift_name")}
    named = {kind: name for kind, name in through.items() if name}
    return _Lane(int(source), int(target), named, options.get("speed_limit"))


def _name(options: dict[str, Any], key: str) -> str:
    value = options.get(key)
    return "" if value is None else canonical(str(value))
