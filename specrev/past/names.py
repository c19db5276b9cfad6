"""What the names and points of a log stand for."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from specrev.errors import InputError
from specrev.graphs.digraph import Array
from specrev.maps.points import read_point
from specrev.maps.roadmap import RoadMap
from specrev.past.log import Entry, Log
from specrev.past.model import NO_TASK
from specrev.text.names import nearest, road_name

NO_PLACE = -1
_PAIRS = 2_000_000  # of a point and a place, compared at once
_FORM = (
    "A line is a place, a point or a task, and then its time if it has one: `(12.5, 3) 11:07`. "
    "A comment begins with #."
)


class Names:
    """The places and the tasks that a log may name."""

    def __init__(self, road_map: RoadMap, tasks: Sequence[str]) -> None:
        self.warnings: list[str] = []
        self._map = road_map
        self._tasks = {name: number for number, name in enumerate(tasks)}
        self._known = {name: (NO_PLACE, number) for name, number in self._tasks.items()}

    def has(self, name: str) -> bool:
        if name not in self._known and (place := self._map.places.find(name)) is not None:
            self._known[name] = place, NO_TASK
        return name in self._known or name in self._map.labels

    def resolved(self, log: Log, entries: Sequence[Entry]) -> list[tuple[int, int]]:
        """For each entry its place, its task, or both."""
        points = {
            entry.name: entry.line
            for entry in reversed(entries)
            if entry.name.startswith("(") and not entry.known
        }
        places = dict(zip(points, self._located(log, points), strict=True))
        found = []
        for entry in entries:
            place, task = places.get(entry.name, NO_PLACE), NO_TASK
            if place == NO_PLACE and (entry.name or not entry.task):
                place, task = self._known.get(entry.name) or self._meaning(log, entry, entry.name)
            if entry.task:
                task = self._task(log, entry)
            found.append((place, task))
        return found

    def _task(self, log: Log, entry: Entry) -> int:
        if entry.task in self._tasks:
            return self._tasks[entry.task]
        close = nearest(entry.task, self._tasks)
        hint = f"Did you mean `{close}`?" if close else "Declare it there, or leave it out here."
        raise log.error(entry.line, entry.task, f"the mission has no task `{entry.task}`", hint)

    def _meaning(self, log: Log, entry: Entry, name: str) -> tuple[int, int]:
        if not self.has(name):
            others = {task for task in self._tasks if task.casefold() == name.casefold()}
            others.update(filter(self.has, self._map.other_cases(name)))
            if len(others) != 1:
                raise self._unknown(log, entry)
            message = f"`{name}` is read as `{min(others)}`, which differs in letter case"
            self.warnings.append(f"line {entry.line} of the past: {message}")
            self._known[name] = self._meaning(log, entry, min(others))
        elif name not in self._known:
            places = self._map.where(name)
            if len(places) != 1:
                message = f"`{name}` is a label of {len(places):,} places, and a step is at one"
                hint = None
                if len(places):
                    hint = f"Name the place, such as `{self._map.describe(places[0])}`."
                raise log.error(entry.line, entry.name, message, hint)
            self._known[name] = int(places[0]), NO_TASK
        return self._known[name]

    def _unknown(self, log: Log, entry: Entry) -> InputError:
        name = entry.name[:80]
        if not name:
            return log.error(entry.line, "", "this row names no place and no task", _FORM)
        on_map = self._map.nearest(name)
        close = nearest(name, [*self._tasks, on_map] if on_map else self._tasks) or on_map
        hint = f"Did you mean `{road_name(close)}`?" if close else _FORM
        message = f"`{name}` is no place of the map, and no task of the mission"
        return log.error(entry.line, entry.name, message, hint)

    def _located(self, log: Log, points: dict[str, int]) -> list[int]:
        """`points` has a line for each. One that is doubtful is asked of the map on its own."""
        if not points:
            return []
        rows = []
        for text, line in points.items():
            try:
                rows.append(read_point(text))
            except InputError:
                read_point(text, log.source.locate(log.span(line, text)))
        places, doubtful = (_cells if self._map.places.grid else _nearest)(
            self._map, np.array(rows)
        )
        texts = list(points)
        for index in sorted(doubtful.tolist(), key=lambda index: points[texts[index]]):
            text, line = texts[index], points[texts[index]]
            places[index], doubts = self._map.place_at(
                text, log.source.locate(log.span(line, text))
            )
            self.warnings += [f"line {line} of the past: {doubt}" for doubt in doubts]
        return [*places.tolist()]


def _cells(road_map: RoadMap, points: Array) -> tuple[Array, Array]:
    """The cell of each point, and the points that are in none."""
    grid = road_map.places.grid
    assert grid
    x, y = points.T
    columns, rows = grid.frame.to_cells(x, y) if grid.frame else np.floor(points.T).astype(np.int64)
    cells = grid.numbers_at(columns, rows)
    return cells, np.flatnonzero(cells < 0)


def _nearest(road_map: RoadMap, points: Array) -> tuple[Array, Array]:
    """The nearest place to each point, and the point that is furthest from its own."""
    places = np.array(sorted(road_map.positions), np.int32)
    if not len(places):
        return np.zeros(len(points), np.int32), np.arange(len(points))
    spots = road_map.coordinates(places)
    if road_map.geographic:
        points, spots = _on_a_sphere(points), _on_a_sphere(spots)
    points, spots = points - spots[0], spots - spots[0]
    halves = (spots**2).sum(axis=1) / 2
    batches = np.array_split(points, min(len(points), 1 + len(points) * len(spots) // _PAIRS))
    best = np.concatenate([np.argmin(halves - batch @ spots.T, axis=1) for batch in batches])
    return places[best], np.argmax(((points - spots[best]) ** 2).sum(axis=1), keepdims=True)


def _on_a_sphere(degrees: Array) -> Array:
    lon, lat = np.radians(degrees).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
