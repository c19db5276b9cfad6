"""The roads that touch a zone although their ends may lie outside it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from specrev.graphs.digraph import Array
from specrev.maps.labelled import LabelledRoads
from specrev.maps.places import Places, coordinates
from specrev.maps.zones.mask import BATCH, Mask
from specrev.maps.zones.zone import Zone

Positions = Mapping[int, tuple[float, float]]


def corner_cuts(places: Places, zones: Iterable[Array]) -> tuple[Array, Array]:
    """The ends of the diagonal steps that pass a zone's corner, and neither begin nor end in it."""
    grid, nowhere = places.grid, np.zeros(0, np.int32)
    if not grid:
        return nowhere, nowhere
    sources, targets = [nowhere], [nowhere]
    for zone in zones:
        cells = zone[zone < places.cells]
        outside = np.ones(places.cells + 1, bool)
        outside[cells] = outside[-1] = False  # -1 is the number of what is no cell
        xs, ys = grid.xs[cells], grid.ys[cells]
        for dx, dy in ((-1, -1), (-1, 1), (1, -1), (1, 1)):
            beside, above = grid.numbers_at(xs + dx, ys), grid.numbers_at(xs, ys + dy)
            cut = outside[beside] & outside[above]
            sources += [beside[cut], above[cut]]
            targets += [above[cut], beside[cut]]
    return np.concatenate(sources), np.concatenate(targets)


def crossings(
    places: Places, positions: Positions, table: LabelledRoads, masks: Sequence[Mask]
) -> Array:
    """The rows of the roads whose straight lines touch a mask, other than by leaving it."""
    found = [np.zeros(0, np.int64)]
    for rows in _unchecked(places, positions, table) if masks else ():
        starts = coordinates(places, positions, table.sources[rows])
        ends = coordinates(places, positions, table.targets[rows])
        for mask in masks:
            touches = mask.touches(starts, ends)
            leaves = touches & mask.covers(starts) & ~mask.covers(ends)
            touches[leaves] = mask.reenters(starts[leaves], ends[leaves])
            found.append(rows[touches])
    return np.unique(np.concatenate(found))


def open_roads(
    places: Places, positions: Positions, table: LabelledRoads, inside: Array, zone: Zone
) -> Array:
    """A flag for each road that stays, once the places `inside` and their zone are closed."""
    inside = np.union1d(inside, zone.fringe)
    closed = np.zeros(len(places), bool)
    closed[inside] = True
    kept: Array = ~(closed.take(table.sources) | closed.take(table.targets))
    kept[table.rows(*corner_cuts(places, [inside]))] = False
    kept[crossings(places, positions, table, zone.masks)] = False
    return kept


def _unchecked(places: Places, positions: Positions, table: LabelledRoads) -> Iterator[Array]:
    """In batches, all but waits and an occupancy grid's own steps, which its cells account for."""
    grid = places.grid
    on_grid = np.arange(len(places)) < places.cells
    on_grid[list(positions)] = False
    for first in range(0, len(table.sources), BATCH):
        sources, targets = (ends[first : first + BATCH] for ends in (table.sources, table.targets))
        known = sources == targets
        if grid and grid.frame:
            step = on_grid[sources] & on_grid[targets]
            for axis in (grid.xs, grid.ys):
                step &= abs(axis.take(sources, mode="clip") - axis.take(targets, mode="clip")) <= 1
            known |= step
        yield first + np.flatnonzero(~known)
