"""The plan as poses for a robot: YAML for Nav2, or CSV."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from specrev.errors import InputError
from specrev.explanation.answer import Answer, Plan
from specrev.graphs.digraph import Array
from specrev.maps.legs import corners
from specrev.maps.roadmap import RoadMap
from specrev.text.files import PathLike
from specrev.text.names import listing, road_name
from specrev.text.spreadsheets import spreadsheet_text

_GIVE_POSITIONS = "Give each place a line like `position a 1.5 -2` in a road file."


@dataclass(frozen=True)
class Waypoint:
    x: float
    y: float
    yaw: float
    place: str
    labels: list[str]
    in_loop: bool
    level: str | None = None


def waypoint_format(path: PathLike) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in (".yaml", ".yml", ".csv"):
        hint = "End the name in .yaml for Nav2, or in .csv."
        raise InputError(f"cannot tell which format of waypoints {path} should have", hint=hint)
    return "csv" if suffix == ".csv" else "yaml"


def check_positions(road_map: RoadMap) -> None:
    if not road_map.places.grid and not road_map.positions:
        message = f"waypoints need positions, and {road_map.name} has none"
        raise InputError(message, hint=_GIVE_POSITIONS)


def waypoint_warnings(answer: Answer, format: str) -> list[str]:
    """What keeps Nav2 from driving the file as it stands."""
    if format != "yaml" or answer.plan is None:
        return []
    road_map, warnings = answer.road_map, []
    if road_map.geographic:
        warnings.append(
            "the waypoints are in degrees of longitude and latitude, which Nav2 would take for "
            "metres; project the map first, as osmnx.project_graph does"
        )
    levels = dict.fromkeys(filter(None, map(road_map.levels.get, answer.plan.places)))
    if len(levels) > 1:
        warnings.append(
            f"the waypoints are on the levels {listing([f'`{level}`' for level in levels])}, and "
            "Nav2 drives on one map; split the file where a waypoint's `level` changes"
        )
    return warnings


def waypoint_file(answer: Answer, format: str) -> str:
    check_positions(answer.road_map)
    if answer.plan is None:
        raise InputError("no revision helps, so there are no waypoints to write")
    found = waypoints(answer.road_map, answer.plan, answer.bound.atoms)
    return _csv(found) if format == "csv" else _yaml(found)


def waypoints(road_map: RoadMap, plan: Plan, atoms: Sequence[str]) -> list[Waypoint]:
    """`atoms` are the mission's propositions: a place at which one begins to hold is a stop."""
    places, loop_start = np.array(plan.places), len(plan.prefix)
    if (unknown := np.isnan(road_map.coordinates(places)[:, 0])).any():
        name = road_map.places.name(places[unknown][0])
        message = f"the plan passes `{name}`, which has no position to make a waypoint of"
        raise InputError(message, hint=_GIVE_POSITIONS)
    steps = _steps(road_map, places, loop_start, atoms)
    chosen, loop_from = places[steps], _index_of(loop_start, steps)
    via = plan.via
    labels = [set(via[step - 1] if via and step else ()) for step in steps]
    shut = {name: road_map.where(name) for name in road_map.shut}
    for label, holds in (road_map.labels | shut).items():
        for index in np.flatnonzero(np.isin(chosen, holds)):
            labels[index].add(str(label))
    points = road_map.coordinates(chosen).tolist()
    yaws = _yaws(points, loop_from, road_map.geographic)
    return [
        Waypoint(
            x=points[i][0],
            y=points[i][1],
            yaw=yaws[i],
            place=road_map.places.name(place),
            labels=sorted(labels[i]),
            in_loop=i >= loop_from,
            level=road_map.levels.get(place),
        )
        for i, place in enumerate(chosen.tolist())
    ]


def _steps(road_map: RoadMap, places: Array, loop_start: int, atoms: Sequence[str]) -> Array:
    grid = road_map.places.grid
    if not grid:
        return np.arange(len(places))
    # Once round the loop, and of each wait only the first step.
    closed = np.append(places, places[loop_start])
    steps = np.flatnonzero(np.append(True, closed[1:] != closed[:-1]))
    walk, loop_from = closed[steps], _index_of(loop_start, steps)
    stops = np.arange(len(walk)) == loop_from
    for atom in atoms:
        holds = np.isin(walk, road_map.where(atom))
        stops[1:] |= holds[1:] & ~holds[:-1]
    names = list(dict.fromkeys([*road_map.labels, *atoms]))
    kept = steps[corners(road_map, grid, walk, np.flatnonzero(stops), names)]
    stands_still = loop_from == len(walk) - 1
    return kept if stands_still else kept[:-1]


def _index_of(step: int, steps: Array) -> int:
    """Of the last of `steps` that is no later."""
    return int(np.searchsorted(steps, step, "right")) - 1


def _yaws(points: list[list[float]], loop_from: int, geographic: bool) -> list[float]:
    """Each faces the next point that is somewhere else. One that has none keeps its heading."""
    onward = points + points[loop_from:]
    facing: list[float | None] = [None] * len(onward)
    for i in range(len(onward) - 2, -1, -1):
        (x, y), (to_x, to_y) = onward[i : i + 2]
        east = (to_x - x) * (math.cos(math.radians(y)) if geographic else 1)
        facing[i] = math.atan2(to_y - y, east) if east or to_y != y else facing[i + 1]
    yaws = [0.0]
    for yaw in facing[: len(points)]:
        yaws.append(yaws[-1] if yaw is None else yaw)
    return yaws[1:]


def _yaml(found: list[Waypoint]) -> str:
    lines = ["waypoints:"]
    for index, waypoint in enumerate(found):
        half = waypoint.yaw / 2
        lines += [
            f"  waypoint{index}:",
            f"    pose: [{', '.join(_decimals(waypoint.x, waypoint.y, 0))}]",
            f"    orientation: [{', '.join(_decimals(math.cos(half), 0, 0, math.sin(half)))}]",
        ]
        if waypoint.level is not None:
            lines.append(f"    level: {_yaml_text(waypoint.level)}")
    loop_from = sum(not waypoint.in_loop for waypoint in found)
    return "\n".join([*lines, f"loop_from: {loop_from}", ""])


def _yaml_text(text: str) -> str:
    """In double quotes, so that `010` and `no` stay text."""
    escaped = (c if c.isprintable() and c not in '"\\' else f"\\U{ord(c):08x}" for c in text)
    return f'"{"".join(escaped)}"'


def _csv(found: list[Waypoint]) -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(["x", "y", "yaw", "place", "labels", "part"])
    for waypoint in found:
        names = map(spreadsheet_text, (waypoint.place, " ".join(map(road_name, waypoint.labels))))
        part = "loop" if waypoint.in_loop else "prefix"
        writer.writerow([*_decimals(waypoint.x, waypoint.y, waypoint.yaw), *names, part])
    return buffer.getvalue()


def _decimals(*values: float) -> list[str]:
    """Without exponents: to some YAML loaders, 1e-05 is text."""
    return [np.format_float_positional(round(value, 9) + 0.0, trim="0") for value in values]
