"""The geometry of a mask: which points lie in it, and which straight lines touch it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from specrev.graphs.digraph import Array, ranges
from specrev.maps.frame import SLACK, Frame

BATCH = 1 << 19  # points or columns at a time, which bounds the memory
_STRIDE = 0.25  # of a pixel, in the search for where a line leaves the mask

# From lines' ends and a column for each, to the lowest and the highest row that count.
_Rows = Callable[[Array, Array, Array], tuple[Array, Array]]


@dataclass(frozen=True, eq=False)
class Mask:
    """The occupied pixels, and whatever is within `radius` of the centre of one.

    Points are rows of (x, y) in metres. Inside, they are in pixels from the lower left corner.
    """

    frame: Frame
    occupied: Array  # top row first
    radius: float = 0.0

    def covers(self, points: Array) -> Array:
        """A flag for each point. One on a pixel's edge is in the pixel that begins there."""
        found = np.zeros(len(points), bool)
        for first in range(0, len(points), BATCH):
            found[first : first + BATCH] = self._covers(self._pixels(points[first : first + BATCH]))
        return found

    def touches(self, starts: Array, ends: Array, widened: bool = True) -> Array:
        """A flag for each straight line. Meeting a pixel's edge or corner is enough.

        The radius counts only if the mask is `widened`.
        """
        return self._touches(self._pixels(starts), self._pixels(ends), widened)

    def reenters(self, starts: Array, ends: Array) -> Array:
        """For each line that starts in the mask, whether it touches it again after leaving."""
        starts, ends = self._pixels(starts), self._pixels(ends)
        farthest = math.hypot(*self.occupied.shape) + 2 * self._reach + 1
        found = np.zeros(len(starts), bool)
        for line, (start, end) in enumerate(zip(starts, ends, strict=True)):
            length = math.dist(start, end)
            steps = np.linspace(0, 1, int(min(length, farthest, BATCH) / _STRIDE) + 2)
            points = start + np.outer(steps * farthest / max(length, farthest), end - start)
            outside = points[~self._touches(points, points)][:1]
            found[line] = self._touches(outside, end[None][: len(outside)]).any()
        return found

    def points_of_pixels(self, corners: bool) -> Iterator[Array]:
        """The occupied pixels' centres, and perhaps points just inside their corners."""
        near = 0.5 - 10 * SLACK
        offsets = [(0.0, 0.0)]
        if corners:
            offsets += [(dx, dy) for dx in (-near, near) for dy in (-near, near)]
        step = max(1, BATCH // self.occupied.shape[1])
        for top in range(0, len(self.occupied), step):
            rows, columns = np.nonzero(self.occupied[top : top + step])
            for dx, dy in offsets:
                yield np.column_stack(self.frame.to_metres(columns + dx, top + rows + dy))

    def _pixels(self, points: Array) -> Array:
        return np.column_stack(self.frame.to_pixels(points[:, 0], points[:, 1]))

    def _covers(self, points: Array) -> Array:
        pixels = np.floor(points + SLACK)
        found = self._any(pixels, pixels)
        if self.radius:
            # The square inside the disc settles most points without a look at each column.
            side = self._reach / math.sqrt(2)
            found |= self._any(np.ceil(points - 0.5 - side), np.floor(points - 0.5 + side))
            rest = points[~found]
            found[~found] = self._scan(rest, rest, self._reach, self._rows_within_reach)
        return found

    def _touches(self, starts: Array, ends: Array, widened: bool = True) -> Array:
        found = self._scan(starts, ends, SLACK, _rows_met)
        if self.radius and widened:
            found |= self._scan(starts, ends, self._reach, self._rows_within_reach)
        return found

    def _scan(self, starts: Array, ends: Array, margin: float, rows: _Rows) -> Array:
        """Looks for an occupied pixel in each column that a line comes within `margin` of."""
        low = np.floor(np.minimum(starts, ends) - margin)
        high = np.floor(np.maximum(starts, ends) + margin)
        lines = np.flatnonzero(self._any(low, high))
        width = self.occupied.shape[1]
        firsts, lasts = (side[lines, 0].clip(0, width - 1).astype(np.int64) for side in (low, high))
        counts = lasts - firsts + 1
        found = np.zeros(len(starts), bool)
        for batch in np.array_split(np.arange(len(lines)), int(counts.sum()) // BATCH + 1):
            line = np.repeat(lines[batch], counts[batch])
            columns = ranges(firsts[batch], counts[batch])
            with np.errstate(all="ignore"):
                bottom, top = rows(starts[line], ends[line], columns)
            met = self._any(np.column_stack([columns, bottom]), np.column_stack([columns, top]))
            found[line[met]] = True
        return found

    def _rows_within_reach(self, starts: Array, ends: Array, columns: Array) -> tuple[Array, Array]:
        """The area in reach is convex, and is bounded by two circles and two straight sides."""
        x, heights = columns + 0.5, []
        for end in (starts, ends):
            half = np.sqrt(self._reach**2 - (x - end[:, 0]) ** 2)
            heights += [end[:, 1] - half, end[:, 1] + half]
        dx, dy = (ends - starts).T
        for side in (self._reach, -self._reach):
            scale = side / np.hypot(dx, dy)
            along = (x - starts[:, 0] + scale * dy) / dx
            height = starts[:, 1] + scale * dx + along * dy
            heights.append(np.where((along >= 0) & (along <= 1), height, np.nan))
        return np.ceil(np.fmin.reduce(heights) - 0.5), np.floor(np.fmax.reduce(heights) - 0.5)

    def _any(self, low: Array, high: Array) -> Array:
        """Whether each box of pixels, corners included, has an occupied one. Not if it has NaN."""
        size = self.occupied.shape[::-1]
        found = np.asarray(((low <= high) & (high >= 0) & (low < size)).all(axis=1))
        left, bottom = np.maximum(low[found], 0).astype(np.int64).T
        right, top = np.minimum(high[found] + 1, size).astype(np.int64).T
        sums = self._sums
        found[found] = sums[top, right] - sums[top, left] > sums[bottom, right] - sums[bottom, left]
        return found

    @property
    def _reach(self) -> float:
        return self.radius / self.frame.pixel_size + SLACK

    @cached_property
    def _sums(self) -> Array:
        """The summed-area table, bottom row first."""
        sums = np.zeros(np.add(self.occupied.shape, 1), np.int32)
        sums[1:, 1:] = self.occupied[::-1]
        for axis in (0, 1):
            np.cumsum(sums, axis, out=sums)
        return sums


def _rows_met(starts: Array, ends: Array, columns: Array) -> tuple[Array, Array]:
    dx, dy = (ends - starts).T
    sides = (columns - SLACK, 0), (columns + 1 + SLACK, 1)
    heights = [
        starts[:, 1] + dy * np.where(dx == 0, upright, ((x - starts[:, 0]) / dx).clip(0, 1))
        for x, upright in sides
    ]
    return np.floor(np.min(heights, axis=0) - SLACK), np.floor(np.max(heights, axis=0) + SLACK)
