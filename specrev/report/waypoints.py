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
from specrev.maps.roadmap import RoadMap
from specrev.report.waypoint_steps import index_of, waypoint_steps, with_a_prefix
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
    task: str | None = None
    time: float | None = None  # seconds from the mission's start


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
    bound, road_map = answer.bound, answer.road_map
    counted = [trigger.label for trigger in bound.triggers]
    found = waypoints(road_map, answer.plan, bound.atoms, counted, answer.past is not None)
    scheduled = bool(bound.tasks) or road_map.speed is not None
    return (_csv if format == "csv" else _yaml)(found, scheduled)


def waypoints(
    road_map: RoadMap,
    plan: Plan,
    atoms: Sequence[str],
    counted: Sequence[str] = (),
    under_way: bool = False,
) -> list[Waypoint]:
    """`atoms` are the mission's propositions, and `counted` the labels of its `on` statements.

    A robot that is `under_way` has taken the plan's first step, which is then left out.
    """
    if under_way and not plan.prefix:
        plan = with_a_prefix(plan, road_map)
    places, loop_start = np.array(plan.places), len(plan.prefix)
    if (unknown := np.isnan(road_map.coordinates(places)[:, 0])).any():
        name = road_map.places.name(places[unknown][0])
        message = f"the plan passes `{name}`, which has no position to make a waypoint of"
        raise InputError(message, hint=_GIVE_POSITIONS)
    steps = waypoint_steps(road_map, plan, atoms, counted, under_way)
    chosen, loop_from = places[steps], index_of(loop_start, steps)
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
            task=plan.tasks[steps[i]] if plan.tasks else None,
            time=plan.times[steps[i]] if plan.times else None,
        )
        for i, place in enumerate(chosen.tolist())
        if i or not under_way
    ]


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


def _yaml(found: list[Waypoint], scheduled: bool) -> str:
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
        if scheduled:
            task = "null" if waypoint.task is None else _yaml_text(waypoint.task)
            lines += [f"    task: {task}", f"    time: {_time(waypoint) or 'null'}"]
    loop_from = sum(not waypoint.in_loop for waypoint in found)
    return "\n".join([*lines, f"loop_from: {loop_from}", ""])


def _yaml_text(text: str) -> str:
    """In double quotes, so that `010` and `no` stay text."""
    escaped = (c if c.isprintable() and c not in '"\\' else f"\\U{ord(c):08x}" for c in text)
    return f'"{"".join(escaped)}"'


def _csv(found: list[Waypoint], scheduled: bool) -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    header = ["x", "y", "yaw", "place", "labels", "part"]
    writer.writerow([*header, "task", "time"] if scheduled else header)
    for waypoint in found:
        names = map(spreadsheet_text, (waypoint.place, " ".join(map(road_name, waypoint.labels))))
        part = "loop" if waypoint.in_loop else "prefix"
        row = [*_decimals(waypoint.x, waypoint.y, waypoint.yaw), *names, part]
        if scheduled:
            row += [spreadsheet_text(waypoint.task or ""), _time(waypoint)]
        writer.writerow(row)
    return buffer.getvalue()


def _time(waypoint: Waypoint) -> str:
    return "" if waypoint.time is None else _decimals(waypoint.time)[0]


def _decimals(*values: float) -> list[str]:
    """Without exponents: to some YAML loaders, 1e-05 is text."""
    return [np.format_float_positional(round(value, 9) + 0.0, trim="0") for value in values]
