"""Whether `radius` or `cell` is what parts two places of an occupancy grid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from specrev.graphs.digraph import Array, Digraph


@dataclass(frozen=True, eq=False)
class Clearance:
    """The pixels that a grid's cells were made of."""

    floor: Array  # the free ones
    roomy: Array  # those of them that `radius` leaves
    radius: float | None
    cell: float | None
    side: int  # of a cell, in pixels

    def obstacles(self, starts: Array, goals: list[Array]) -> list[list[str]]:
        """For each goal, the options without which a floor joins it to a start.

        Starts and goals are rows of (column, row). A goal has no options if it is joined already,
        or if a wall parts it.
        """
        radius, cell = f"radius {self.radius or 0:g}", f"cell {self.cell or 0:g}"
        attempts = [
            ([], self.roomy, self.side),
            ([cell], self.roomy, 1),
            ([radius], self.floor, self.side),
            ([radius, cell], self.floor, 1),
        ]
        found: dict[int, list[str]] = {}
        for options, pixels, side in attempts:
            region = _regions(whole_blocks(pixels, side))
            here, *others = (
                region[tuple((c * self.side // side).T[::-1])] for c in (starts, *goals)
            )
            joined = (goal for goal, there in enumerate(others) if np.isin(there, here).any())
            found = dict.fromkeys(joined, options) | found
        return [found.get(goal, []) for goal in range(len(goals))]


def whole_blocks(free: Array, side: int) -> Array:
    """A flag for each square of pixels: whether all of them are free."""
    if side == 1:
        return free
    height, width = (extent // side for extent in free.shape)
    blocks = free[: height * side, : width * side].reshape(height, side, width, side)
    return np.asarray(blocks.all(axis=(1, 3)))


def _regions(free: Array) -> Array:
    """A number for each free cell, shared by those that steps along the axes join.

    A diagonal step cuts no corner, so it joins no more. The nodes are the runs of each row.
    """
    begins = free.copy()
    begins[:, 1:] &= ~free[:, :-1]
    runs = np.cumsum(begins, dtype=np.int32).reshape(free.shape)
    meets = free[:-1] & free[1:] & (begins[:-1] | begins[1:])
    upper, lower = runs[:-1][meets], runs[1:][meets]
    sources, targets = np.append(upper, lower), np.append(lower, upper)
    graph = Digraph.from_edges(int(runs[-1, -1]) + 1, sources, targets, np.ones(len(sources)))
    return np.asarray(graph.components()[runs])
