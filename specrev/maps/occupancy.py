"""From an occupancy grid's pixels to places and roads."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from specrev import limits
from specrev.errors import InputError, SizeLimitError
from specrev.graphs.digraph import Array, Digraph, offsets_of
from specrev.maps.clearance import Clearance, whole_blocks
from specrev.maps.frame import SLACK, Frame
from specrev.maps.places import Grid, Places
from specrev.maps.roadmap import RoadMap

OCCUPIED, UNKNOWN = 100, -1

_STEPS = [(dx, dy) for dy in (-1, 0, 1) for dx in (-1, 0, 1)]  # in the order of cells' numbers


def grades(values: Array) -> Array:
    """The values from 1 to 99, with 0 for the others."""
    return np.where((values > 0) & (values < OCCUPIED), values, np.int8(0))


@dataclass(frozen=True, eq=False)
class Occupancy:
    """A map or a mask, pixel by pixel."""

    name: str
    frame: Frame
    values: Array  # as in an OccupancyGrid message: 0 to OCCUPIED, or UNKNOWN
    warnings: tuple[str, ...]
    like_speeds: bool = False  # it has the mode and the thresholds of a speed mask

    @cached_property
    def free(self) -> Array:
        return np.asarray((self.values != UNKNOWN) & ~self.occupied)

    @cached_property
    def occupied(self) -> Array:
        return np.asarray(self.values == OCCUPIED)

    def grades_at(self, points: Array) -> Array:
        """For each row of (x, y), its pixel's value if that is from 1 to 99, and otherwise 0."""
        columns, rows = self.frame.to_cells(*points.T)
        height, width = self.values.shape
        inside = (columns >= 0) & (columns < width) & (rows >= 0) & (rows < height)
        found = np.zeros(len(points), np.int8)
        found[inside] = grades(self.values[rows[inside], columns[inside]])
        return found

    def road_map(self, radius: float | None, cell: float | None) -> RoadMap:
        size, most = self.frame.pixel_size, sum(self.free.shape)
        free = self.free
        if radius:
            free = free & ~_within(self.occupied, min(radius / size, most))
        pixels = max(1, int(min((cell or 0) / size, most) + 0.5 + SLACK))
        clearance = Clearance(self.free, free, radius, cell, pixels)
        free = whole_blocks(free, pixels)
        self._check_count(int(np.count_nonzero(free)), pixels)
        grid = Grid(free, replace(self.frame, pixels=pixels))
        grid.clearance = clearance if radius or pixels > 1 else None
        roads = _roads(grid, size * pixels)
        return RoadMap(
            Places(grid), roads, name=self.name, format="ROS occupancy grid", warnings=self.warnings
        )

    def _check_count(self, count: int, pixels: int) -> None:
        if count > limits.PLACES:
            coarser = math.ceil(pixels * math.sqrt(count / limits.PLACES)) * self.frame.pixel_size
            raise SizeLimitError(
                f"{self.name} has {count:,} places; the limit is {limits.PLACES:,}",
                hint=f'Use coarser cells, in a road file: include "{self.name}" cell {coarser:.4g}',
            )
        if not count:
            hint = "Check its `negate`, `mode` and `free_thresh`."
            if self.free.any():
                hint = "`radius` and `cell` are in metres. Make them smaller."
            raise InputError(f"{self.name} has no free cell", hint=hint)


def _within(occupied: Array, radius: float) -> Array:
    """The pixels at most `radius` pixels from an occupied one.

    A pixel's gap to the nearest occupied one in its row says how far up and down its column that
    disc reaches. This takes a fraction of the memory of a whole distance transform.
    """
    height, width = occupied.shape
    squared = int((radius + SLACK) ** 2)
    beyond = math.isqrt(squared) + 1
    columns, rows = np.arange(width, dtype=np.int32), np.arange(height, dtype=np.int32)[:, None]

    def gaps(flags: Array) -> Array:
        return np.asarray(columns - np.maximum.accumulate(np.where(flags, columns, -beyond), 1))

    def reached(reach: Array) -> Array:
        return np.asarray(np.maximum.accumulate(rows + reach, 0) >= rows)

    reaches = np.array([*(math.isqrt(squared - gap**2) for gap in range(beyond)), -1], np.int32)
    reach = reaches[np.minimum(gaps(occupied), gaps(occupied[:, ::-1])[:, ::-1]).clip(max=beyond)]
    return np.asarray(reached(reach) | reached(reach[::-1])[::-1])


def _roads(grid: Grid, resolution: float) -> Digraph:
    """To 8 neighbours, with no corner cut, and a wait. The rows come out sorted."""
    numbers = np.pad(grid.numbers, 1, constant_values=-1)
    cells = np.flatnonzero(numbers >= 0)
    targets = np.empty((len(cells), len(_STEPS)), np.int32)
    for step, (dx, dy) in enumerate(_STEPS):
        targets[:, step] = numbers.ravel()[cells + dy * numbers.shape[1] + dx]
    allowed = targets >= 0
    for step, (dx, dy) in enumerate(_STEPS):
        if dx and dy:
            allowed[:, step] &= allowed[:, _STEPS.index((dx, 0))]
            allowed[:, step] &= allowed[:, _STEPS.index((0, dy))]
    targets = targets[allowed]
    lengths = np.broadcast_to([resolution * math.hypot(*step) for step in _STEPS], allowed.shape)
    return Digraph(offsets_of(allowed.sum(axis=1)), targets, lengths[allowed])
