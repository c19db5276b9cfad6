"""Some lasso of a quotient that a set of monitors accepts, or a subset that accepts none.

The product of many monitors is too large to exhaust, but conflicts are small. When a search
overruns, the monitor that tipped it over is moved to the front, until the culprits stand
together and fail at once.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from enum import Enum
from functools import cache

import numpy as np

from specrev import limits
from specrev.errors import SizeLimitError
from specrev.graphs import path_to
from specrev.search.joint import Joint
from specrev.search.laps import drive_laps
from specrev.search.monitor import Monitor
from specrev.search.product import ROOT, Product, explore
from specrev.search.run import Run
from specrev.search.terrain import Terrain

QUICK_LOOK = 500  # nodes
FIRST_LIMIT = 4000


class _NoRun(Enum):
    EMPTY = 1
    OVERRUN = 2


def find_run(terrain: Terrain, monitors: Sequence[Monitor]) -> Run | list[Monitor]:
    limit = FIRST_LIMIT + 4 * terrain.quotient.size
    while True:
        limit = min(limit, limits.PRODUCT_NODES)
        outcome = _attempt(terrain, monitors, limit)
        if isinstance(outcome, Run):
            return outcome
        culprits = (
            list(monitors) if outcome is _NoRun.EMPTY else _culprits(terrain, monitors, limit)
        )
        if culprits is not None:
            return culprits
        if limit == limits.PRODUCT_NODES:
            raise SizeLimitError(
                f"the product of the map and the mission has more than {limit:,} states",
                hint="Use smaller bounds, fewer goals in one clause, or a smaller map.",
            )
        limit *= 8


def _culprits(terrain: Terrain, monitors: Sequence[Monitor], limit: int) -> list[Monitor] | None:
    @cache
    def attempt(chosen: tuple[Monitor, ...]) -> Run | _NoRun:
        return _attempt(terrain, chosen, limit)

    front: tuple[Monitor, ...] = ()
    rest = tuple(monitors)
    while len(rest) > 1:
        runs = [*range(len(rest))]
        count = bisect_left(
            runs, True, key=lambda n: not isinstance(attempt(front + rest[:n]), Run)
        )
        if attempt(front + rest[:count]) is _NoRun.EMPTY:
            return list(front + rest[:count])
        if not count:
            break
        front, rest = (*front, rest[count - 1]), rest[: count - 1]
    return None


def _attempt(terrain: Terrain, monitors: Sequence[Monitor], limit: int) -> Run | _NoRun:
    quotient, budget = terrain.quotient, terrain.budget
    joint = Joint(monitors, terrain.alphabet.size, budget)
    for most_nodes in (QUICK_LOOK, limit):
        product = explore(quotient, joint, most_nodes, budget)
        if product.fair.any():
            return _some_lasso(product)
        if product.complete:
            return _NoRun.EMPTY
        if most_nodes == QUICK_LOOK and (run := drive_laps(quotient, joint, budget)):
            return run
    return _NoRun.OVERRUN


def _some_lasso(product: Product) -> Run:
    edges, cycles = product.edges, product.edges[product.fair]
    distance, before = edges.graph().distances([ROOT])
    entry = int(cycles.sources[np.argmin(distance[cycles.sources])])
    nodes = path_to(before, entry)[1:]
    loop_start = len(nodes)
    inside = cycles.graph()
    missing = product.joint.all_marks
    while missing:
        distance, before = inside.distances(nodes[-1:])
        edge = np.argmin(np.where(cycles.with_mark(missing), distance[cycles.sources], np.inf))
        nodes += [*path_to(before, cycles.sources[edge])[1:], int(cycles.targets[edge])]
        missing &= ~int(cycles.marks[edge])
    nodes += path_to(inside.distances(nodes[-1:])[1], entry)[1:]
    # Which steps need an exception is not kept, so allow one wherever an edge has it.
    excused = set(edges.targets[edges.excused].tolist())
    return Run([product.step(node, node in excused) for node in nodes], loop_start)
