"""Straightening a walk on a grid into a few legs that a robot can drive."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from specrev.graphs.digraph import Array
from specrev.maps.places import Grid
from specrev.maps.roadmap import RoadMap


def corners(
    road_map: RoadMap, grid: Grid, walk: Array, stops: Array, names: Sequence[str]
) -> list[int]:
    """The steps of a walk without waits at which straight legs begin and end.

    `stops` are steps that must be among them. A leg keeps to roads like those that it replaces,
    with the same labels and slowness, and meets the same `names` in the same order. It keeps
    off a closed mask, and off a shut one unless those steps enter its zone.
    """
    legs = _Legs(road_map, grid, walk, names)
    fixed = np.union1d(np.union1d(stops, legs.changes_of_road()), [0, len(walk) - 1])
    found = [0]
    for first, last in pairwise(fixed.astype(int).tolist()):
        found += legs.split(first, last)[1:]
    return found


class _Legs:
    def __init__(self, road_map: RoadMap, grid: Grid, walk: Array, names: Sequence[str]) -> None:
        self._map, self._grid, self._walk = road_map, grid, walk
        self._letters = np.zeros(len(road_map.places), np.int64)  # equal where the same names hold
        used = 1
        for places in map(road_map.where, names):
            before, which = np.unique(self._letters[places], return_inverse=True)
            self._letters[places] = used + which
            used += len(before)
        self._ways = self._ways_along(walk)
        # A mask whose pixels are not the map's own reaches into cells that are not shut.
        self._masks = [(mask, np.zeros(len(walk), bool)) for mask in road_map.closed_masks]
        for name in road_map.shut:
            inside = np.isin(walk, road_map.where(name))
            self._masks += [(mask, inside) for mask in road_map.zones[str(name)].masks]

    def changes_of_road(self) -> Array:
        return np.flatnonzero((self._ways[1:] != self._ways[:-1]).any(axis=1)) + 1

    def split(self, first: int, last: int) -> list[int]:
        steps = [first]
        while steps[-1] < last:
            steps.append(self._far(steps[-1], last))
        # What can be seen from a cell is no unbroken stretch, so some corners are not needed.
        count = 0
        while count != len(steps):
            count = len(steps)
            for i in range(count - 2, 0, -1):
                if self._is_leg(steps[i - 1], steps[i + 1]):
                    del steps[i]
        return steps

    def _far(self, first: int, last: int) -> int:
        """A step that a leg reaches, when it does not reach the next. By bisection."""
        if self._is_leg(first, last):
            return last
        reached, missed = first + 1, last
        while missed - reached > 1:
            middle = (reached + missed) // 2
            reached, missed = (middle, missed) if self._is_leg(first, middle) else (reached, middle)
        return reached

    def _is_leg(self, first: int, last: int) -> bool:
        grid, planned, way = self._grid, self._walk[first : last + 1], self._ways[first]
        if last == first + 1:
            return True
        if planned[0] == planned[-1]:
            return False
        start, end = self._map.coordinates(planned[[0, -1]])[:, None]
        for mask, inside in self._masks:
            if not inside[first : last + 1].any() and mask.touches(start, end, widened=False)[0]:
                return False
        xs, ys = _crossed(grid.xs[planned[[0, -1]]].tolist(), grid.ys[planned[[0, -1]]].tolist())
        cells = grid.numbers[ys, xs]
        letters = self._letters
        if (cells < 0).any() or not np.array_equal(_runs(letters[cells]), _runs(letters[planned])):
            return False
        if np.array_equal(cells, planned):
            return True
        diagonal = (np.diff(xs) != 0) & (np.diff(ys) != 0)
        if not (self._ways_along(cells)[~diagonal | self._has_diagonals] == way).all():
            return False
        # Through a corner, the leg touches the cells on both sides.
        at = np.flatnonzero(diagonal)
        for sides in (grid.numbers[ys[at], xs[at + 1]], grid.numbers[ys[at + 1], xs[at]]):
            ends = cells[at], cells[at + 1]
            if (sides < 0).any() or not (letters[sides] == letters[np.array(ends)]).any(
                axis=0
            ).all():
                return False
            for sources, targets in ((ends[0], sides), (sides, ends[1])):
                if not (self._ways_between(sources, targets) == way).all():
                    return False
        return True

    def _ways_along(self, walk: Array) -> Array:
        return self._ways_between(walk[:-1], walk[1:])

    def _ways_between(self, sources: Array, targets: Array) -> Array:
        """Each road's slowness and kind. NaN, which equals nothing, if it is no plain grid road."""
        road_map, grid = self._map, self._grid
        ways = np.full((len(sources), 2), np.nan)
        ends = np.column_stack([sources, targets])
        plain = ((ends < road_map.places.cells) & ~np.isin(ends, self._moved)).all(axis=1)
        if not plain.any():
            return ways
        ends = ends[plain]
        dx, dy = (np.abs(np.diff(axis[ends]).ravel()) for axis in (grid.xs, grid.ys))
        lengths = road_map.roads.weights_along(ends.ravel().tolist())[::2]
        slowness = lengths / np.hypot(dx, dy) / (grid.frame.resolution if grid.frame else 1)
        ways[plain, 0] = np.where(
            (np.maximum(dx, dy) > 1) | np.isinf(lengths), np.nan, slowness.round(9)
        )
        ways[plain, 1] = [self._kind(*pair) for pair in ends] if road_map.labelled_roads else 0
        return ways

    def _kind(self, source: int, target: int) -> float:
        table = self._map.every_road()
        kinds = table.kinds[table.between(source, target)]
        return float(kinds[0]) if len(kinds) == 1 else math.nan

    @cached_property
    def _moved(self) -> Array:
        """Cells that were given a position of their own."""
        return np.array([p for p in self._map.positions if p < self._map.places.cells], np.int32)

    @cached_property
    def _has_diagonals(self) -> bool:
        """On a grid of 4 neighbours, a missing diagonal is no closed road."""
        if self._grid.frame:
            return True
        roads, cells = self._map.roads, self._map.places.cells
        sources = roads.sources()
        inside = (sources < cells) & (roads.targets < cells)
        dx, dy = (
            np.abs(axis[sources[inside]] - axis[roads.targets[inside]])
            for axis in (self._grid.xs, self._grid.ys)
        )
        return bool(((dx == 1) & (dy == 1)).any())


def _crossed(xs: list[int], ys: list[int]) -> tuple[Array, Array]:
    """The cells on the line between two cells' centres, in order. The arithmetic is exact."""
    across, down = abs(xs[1] - xs[0]), abs(ys[1] - ys[0])
    # When the line passes into the next column, and into the next row.
    columns = (2 * np.arange(across) + 1) * max(down, 1)
    rows = (2 * np.arange(down) + 1) * max(across, 1)
    times = np.concatenate([[0], np.union1d(columns, rows)])
    return (
        xs[0] + np.sign(xs[1] - xs[0]) * np.searchsorted(columns, times, "right"),
        ys[0] + np.sign(ys[1] - ys[0]) * np.searchsorted(rows, times, "right"),
    )


def _runs(values: Array) -> Array:
    return np.asarray(values[np.concatenate([[True], values[1:] != values[:-1]])])
