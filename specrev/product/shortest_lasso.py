"""The accepting lasso of least `Cost`, in a product that is held as arrays.

Every accepting loop passes through an anchor: the end of an edge with the rarest mark. For each
anchor, two searches over (node, marks gathered) give the best loop through every node, and so the
best place to join it. Anchors are taken nearest first, until none can do better.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from specrev.abstraction.cost import UNREACHABLE, Cost, Shortest, Stretch
from specrev.abstraction.run import Run, Step
from specrev.graphs.digraph import COMPILED_FROM, Array, Digraph, offsets_of
from specrev.graphs.edges import ROOT, Edges, each_mark
from specrev.graphs.paths import ROUNDING, PathFinder, Tree, least, unless_zero
from specrev.product.place_product import LassoGraph
from specrev.runtime.budget import Budget


@dataclass(frozen=True)
class _Best:
    cost: Cost = UNREACHABLE
    loop: list[tuple[int, bool]] = field(default_factory=list)  # ends at the entry


def shortest_lasso(
    lassos: LassoGraph, step: Callable[[int, bool], Step], shortest: Shortest, budget: Budget
) -> tuple[Run | None, Cost | None]:
    """The best run that is found, and its cost if no run is below that."""
    return _Search(lassos, shortest, budget).run(step)


def _finder(graph: Digraph, excused: Array, tasks: Array) -> PathFinder:
    """Its keys are those of a `Stretch`. On a large graph, ties are not worth another search."""
    steps = np.ones(len(excused)) if len(excused) < COMPILED_FROM else None
    into_tasks = tasks[graph.targets] if tasks.any() else None
    return PathFinder(graph, [unless_zero(excused), graph.weights, into_tasks, steps])


class _Search:
    def __init__(self, lassos: LassoGraph, shortest: Shortest, budget: Budget) -> None:
        self._budget, self._graph, self._shortest = budget, lassos.graph, shortest
        self._all = (1 << lassos.sets) - 1
        self._prefixes = _finder(lassos.graph, lassos.excused, lassos.tasks).search(
            np.array([ROOT])
        )
        budget.check()
        cycles = lassos.cycles[self._prefixes.reached[lassos.cycles.sources]]
        self._nodes, cycles = _compact(cycles)
        self._tasks = lassos.tasks[self._nodes]
        free = cycles[~cycles.excused]
        free = free[free.fair(self._all)]
        self._floor = 0 if len(free) else 1  # no loop has fewer exceptions
        self._cycles = free if len(free) else cycles[cycles.fair(self._all)]

    def run(self, step: Callable[[int, bool], Step]) -> tuple[Run | None, Cost | None]:
        if not len(self._cycles):
            return None, None
        best, work = self._standing_still(), 0
        anchors = self._hopeful(self._anchors(), best.cost)
        while len(anchors):
            if best.loop and (work > self._budget.tuning.anchor_work or self._budget.running_low):
                break
            self._budget.check()
            found, touched = self._through(int(anchors[0]), best.cost)
            anchors, work = anchors[1:], work + touched
            if found.cost.below(best.cost):
                best, anchors = found, self._hopeful(anchors, found.cost)
        prefix = self._prefixes.path_to(int(self._nodes[best.loop[-1][0]]))
        steps = [step(b, _is_exception(self._prefixes, a, b)) for a, b in pairwise(prefix)]
        steps += [step(int(self._nodes[node]), excused) for node, excused in best.loop]
        return Run(steps, len(prefix) - 1), None if len(anchors) else best.cost

    def _best_of(self, entries: Array, loops: Sequence[Array]) -> tuple[int, Cost]:
        """Of loops with their entries: the position of the best, and its cost."""
        prefix: Any = self._prefixes.at(self._nodes[entries])
        costs: Any = Cost.of(Stretch(*prefix), Stretch(*loops), self._shortest)  # type: ignore[arg-type]
        columns = np.broadcast_arrays(*costs)
        best = least([*columns, prefix[-1] + loops[-1]])
        return best, Cost(*(float(column[best]) for column in columns))

    def _standing_still(self) -> _Best:
        """The best loop of one step. Often nothing beats it, and no layers need be built."""
        cycles = self._cycles
        loops = cycles[(cycles.sources == cycles.targets) & (cycles.marks == self._all)]
        if not len(loops):
            return _Best()
        spent = [loops.excused, loops.lengths, self._tasks[loops.sources], np.ones(len(loops))]
        edge, cost = self._best_of(loops.sources, spent)
        return _Best(cost, [(int(loops.sources[edge]), bool(loops.excused[edge]))])

    def _anchors(self) -> Array:
        cycles = self._cycles
        musts = [cycles.with_mark(mark) for mark in each_mark(self._all)]
        if self._floor:
            musts.append(cycles.excused)
        ends = (np.bincount(cycles.targets[must], minlength=cycles.size) for must in musts)
        anchors = min(map(np.flatnonzero, ends), key=len)
        return anchors[np.lexsort(self._prefixes.at(self._nodes[anchors])[1::-1])]

    def _hopeful(self, anchors: Array, best: Cost) -> Array:
        """The anchors through which a lasso could cost less than `best`.

        Such a lasso is a path to the anchor, with one of the loop's exceptions perhaps, and at
        least one edge more.
        """
        if best.loop_exceptions > self._floor:
            return anchors
        exceptions, far = self._prefixes.at(self._nodes[anchors])[:2]
        if self._floor:
            far = np.where(exceptions > self._fewest, far, self._plain[anchors])
            exceptions = np.maximum(exceptions - 1, self._fewest)
        lightest = float(self._cycles.lengths.min())
        if self._shortest is Shortest.TOTAL:
            far, enough = far + lightest, best.length
        else:
            enough = math.inf if best.length else best.approach
        # One that is just as long could have fewer tasks.
        has_tasks = best.loop_tasks or best.prefix_tasks
        shorter = far <= enough * (1 + ROUNDING) if has_tasks else far < enough * (1 - ROUNDING)
        as_few = exceptions == best.prefix_exceptions
        return np.asarray(anchors[(exceptions < best.prefix_exceptions) | as_few & shorter])

    def _through(self, anchor: int, best: Cost) -> tuple[_Best, int]:
        """The best lasso whose loop passes an anchor, and the work that it took."""
        size, (forward, backward) = self._cycles.size, self._layers
        only_shorter = best.exceptions == (self._floor, self._fewest)
        limits = [best.loop_exceptions, best.length * (1 + ROUNDING) if only_shorter else math.inf]
        end = self._all * size + anchor
        out = forward.search(np.array([anchor]), limits=limits)
        touched = 2 * int(out.reached.sum()) + forward.graph.size // 8 + 2000
        if not out.reached[end]:
            return _Best(), touched
        back = backward.search(np.array([end]), limits=limits)
        on_loops = np.flatnonzero(out.reached & back.reached)
        loops = [a + b for a, b in zip(out.at(on_loops), back.at(on_loops), strict=True)]
        position, cost = self._best_of(on_loops % size, loops)
        entry = int(on_loops[position])
        loop = [(b, _is_exception(back, b, a)) for a, b in pairwise(back.path_to(entry)[::-1])]
        loop += [(b, _is_exception(out, a, b)) for a, b in pairwise(out.path_to(entry))]
        return _Best(cost, [(node % size, excused) for node, excused in loop]), touched

    @cached_property
    def _layers(self) -> tuple[PathFinder, PathFinder]:
        cycles, layers = self._cycles, range(self._all + 1)
        degrees = np.bincount(cycles.sources, minlength=cycles.size)
        marks = cycles.marks.astype(np.int32)
        graph = Digraph(
            offsets_of(np.tile(degrees, len(layers))),
            np.concatenate([(marks | layer) * cycles.size + cycles.targets for layer in layers]),
            np.tile(cycles.lengths, len(layers)),
        )
        finder = _finder(
            graph, *(np.tile(one, len(layers)) for one in (cycles.excused, self._tasks))
        )
        return finder, finder.reversed()

    @cached_property
    def _fewest(self) -> float:
        """The fewest exceptions on the way to any loop."""
        return float(self._prefixes.costs[0][self._nodes[self._cycles.sources]].min())

    @cached_property
    def _plain(self) -> Array:
        """Distances by length alone."""
        return np.asarray(self._graph.distances([ROOT])[0][self._nodes])


def _is_exception(tree: Tree, nearer: int, further: int) -> bool:
    return bool(tree.costs[0][further] > tree.costs[0][nearer])


def _compact(edges: Edges) -> tuple[Array, Edges]:
    """The nodes that the edges touch, and the edges with those numbered from 0."""
    touched = np.zeros(edges.size, bool)
    touched[edges.sources] = touched[edges.targets] = True
    number = np.cumsum(touched, dtype=np.int32) - 1
    ends = number[edges.sources], number[edges.targets]
    nodes = np.flatnonzero(touched)
    return nodes, Edges(len(nodes), *ends, edges.lengths, edges.marks, edges.excused)
