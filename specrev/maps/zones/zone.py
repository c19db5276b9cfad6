"""The part of a zone that lies between the places that have its label."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from specrev.graphs.digraph import Array
from specrev.maps.places import Grid
from specrev.maps.zones.mask import BATCH, Mask


@dataclass(frozen=True, eq=False)
class Zone:
    """It counts where a zone is shut, and never towards a goal."""

    fringe: Array = field(default_factory=lambda: np.zeros(0, np.int32))  # cells partly in it
    masks: tuple[Mask, ...] = ()  # which roads may cross

    def __bool__(self) -> bool:
        return bool(len(self.fringe) or self.masks)

    def __or__(self, other: Zone) -> Zone:
        if not self or not other:
            return self or other
        masks = tuple(dict.fromkeys([*self.masks, *other.masks]))
        return Zone(np.union1d(self.fringe, other.fringe), masks)


def zone_of(mask: Mask, grid: Grid | None, covered: Array) -> Zone:
    """`covered` are the places whose centres lie in the mask."""
    if not grid or not grid.frame:
        return Zone(masks=(mask,))
    rest = np.flatnonzero(~np.isin(np.arange(len(grid.xs)), covered))
    touched = np.zeros(len(grid.xs), bool)
    touched[blocks_with(grid, rest, mask.covers)] = True
    # The corner of a pixel that is turned can reach in between two centres.
    turned = abs(math.sin(2 * (mask.frame.yaw - grid.frame.yaw))) > 1e-9
    if turned or mask.frame.pixel_size < grid.frame.pixel_size * (1 - 1e-6):
        for points in mask.points_of_pixels(corners=turned):
            cells = grid.numbers_at(*grid.frame.to_cells(*points.T))
            touched[cells[cells >= 0]] = True
    return Zone(rest[touched[rest]].astype(np.int32), (mask,))


def blocks_with(grid: Grid, cells: Array, holds: Callable[[Array], Array]) -> Array:
    """Of cells that are blocks of several pixels, those with a pixel at whose centre it `holds`."""
    if not grid.frame or grid.frame.pixels == 1:
        return cells[:0]
    side, pixels = grid.frame.pixels, replace(grid.frame, pixels=1)
    down, right = np.divmod(np.arange(side * side), side)
    found = []
    for some in np.array_split(cells, len(cells) * side * side // BATCH + 1):
        columns, rows = grid.xs[some, None] * side + right, grid.ys[some, None] * side + down
        centres = np.column_stack(pixels.to_metres(columns.ravel(), rows.ravel()))
        found.append(some[holds(centres).reshape(columns.shape).any(axis=1)])
    return np.concatenate(found)
