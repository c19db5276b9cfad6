"""The best accepting lasso: fewest exceptions in the loop, then in the prefix, then least length.

Every accepting loop passes through an anchor: the end of an edge with the rarest mark. For each
anchor, two Dijkstra runs over (node, marks gathered) give the best loop through every node, and
so the best place to join it. Anchors are taken nearest first, until none can do better.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from specrev.abstraction.run import Run, Step
from specrev.graphs.digraph import Array, Digraph, offsets_of, path_to
from specrev.graphs.edges import ROOT, Edges, each_mark
from specrev.planning.place_product import LassoGraph
from specrev.runtime.budget import Budget

MOST_WORK = 12_000_000  # nodes touched, over all anchors: a few seconds
_ROUNDING = 1e-13


@dataclass(order=True)
class _Best:
    loop_exceptions: float = math.inf
    cost: float = math.inf  # prefix exceptions, at `penalty` each, and both lengths
    loop: list[tuple[int, bool]] = field(default_factory=list, compare=False)  # ends at the entry


def shortest_lasso(
    lassos: LassoGraph, step: Callable[[int, bool], Step], budget: Budget
) -> Run | None:
    """Changes the graph's weights."""
    return _Search(lassos, budget).run(step)


class _Search:
    def __init__(self, lassos: LassoGraph, budget: Budget) -> None:
        self._budget, self._graph = budget, lassos.graph
        self._all = (1 << lassos.sets) - 1
        weights = lassos.graph.weights
        longest = float(weights.max()) or 1.0
        # An exception outweighs any length, and each step weighs a little, to end idle waiting.
        self._penalty = 2.0 ** math.ceil(
            math.log2(8 * longest * lassos.graph.size * (self._all + 1))
        )
        self._nudge = 1e-10 * (float(weights.mean()) or 1.0)
        weights += self._nudge
        weights[lassos.excused] += self._penalty
        self._distance, self._before = lassos.graph.distances([ROOT])
        budget.check()
        cycles = lassos.cycles[np.isfinite(self._distance)[lassos.cycles.sources]]
        self._nodes, cycles = _compact(cycles)
        free = cycles[~cycles.excused]
        free = free[free.fair(self._all)]
        self._floor = 0 if len(free) else 1  # no loop has fewer exceptions
        self._cycles = free if len(free) else cycles[cycles.fair(self._all)]
        self._near = self._distance[self._nodes]

    def run(self, step: Callable[[int, bool], Step]) -> Run | None:
        if not len(self._cycles):
            return None
        best, proved = self._standing_still(), True
        lightest = float(self._cycles.lengths.min()) + self._nudge
        work = 0
        for anchor in self._anchors():
            if best.loop_exceptions == self._floor:
                enough = best.cost * (1 - _ROUNDING) - lightest
                if self._near[anchor] - self._floor * self._penalty >= enough:
                    break
                if self._floor and best.cost < self._penalty / 2 and self._plain[anchor] >= enough:
                    continue
            if best.loop and (work > MOST_WORK or self._budget.running_low):
                proved = False
                break
            self._budget.check()
            found, touched = self._through(int(anchor), best)
            best, work = min(best, found), work + touched
        prefix = path_to(self._before, int(self._nodes[best.loop[-1][0]]))
        steps = [step(b, self._is_exception(self._distance, a, b)) for a, b in pairwise(prefix)]
        steps += [step(int(self._nodes[node]), excused) for node, excused in best.loop]
        return Run(steps, len(prefix) - 1, proved)

    def _standing_still(self) -> _Best:
        """The best loop of one step. Often nothing beats it, and no layers need be built."""
        cycles = self._cycles
        loops = cycles[(cycles.sources == cycles.targets) & (cycles.marks == self._all)]
        if not len(loops):
            return _Best()
        costs = self._near[loops.sources] + loops.lengths + self._nudge
        edge = np.lexsort((costs, loops.excused))[0]
        excused = bool(loops.excused[edge])
        return _Best(excused, float(costs[edge]), [(int(loops.sources[edge]), excused)])

    def _anchors(self) -> Array:
        cycles = self._cycles
        musts = [cycles.with_mark(mark) for mark in each_mark(self._all)]
        musts += [cycles.excused] * self._floor
        ends = (np.bincount(cycles.targets[must], minlength=cycles.size) for must in musts)
        anchors = min(map(np.flatnonzero, ends), key=len)
        return anchors[np.argsort(self._near[anchors], kind="stable")]

    def _through(self, anchor: int, best: _Best) -> tuple[_Best, int]:
        size, penalty = self._cycles.size, self._penalty
        forward, backward = self._layers
        limit = best.loop_exceptions * penalty + min(best.cost, penalty / 2)
        end = self._all * size + anchor
        out, came_from = forward.distances([anchor], limit)
        touched = 2 * int(np.isfinite(out).sum()) + forward.size // 8 + 2000
        if out[end] == math.inf:
            return _Best(), touched
        back, goes_to = backward.distances([end], limit)
        exceptions = out[end] // penalty
        around = out + back - exceptions * penalty
        costs = np.where(around < penalty / 2, around, np.inf).reshape(-1, size) + self._near
        entry = int(np.argmin(costs))
        onward = pairwise(path_to(goes_to, entry)[::-1])
        loop = [(b % size, self._is_exception(back, b, a)) for a, b in onward]
        again = pairwise(path_to(came_from, entry))
        loop += [(b % size, self._is_exception(out, a, b)) for a, b in again]
        return _Best(exceptions, float(costs.flat[entry]), loop), touched

    def _is_exception(self, distance: Array, nearer: int, further: int) -> bool:
        return bool(distance[further] - distance[nearer] > self._penalty / 2)

    @cached_property
    def _layers(self) -> tuple[Digraph, Digraph]:
        cycles, layers = self._cycles, range(self._all + 1)
        degrees = np.bincount(cycles.sources, minlength=cycles.size)
        marks = cycles.marks.astype(np.int32)
        graph = Digraph(
            offsets_of(np.tile(degrees, len(layers))),
            np.concatenate([(marks | layer) * cycles.size + cycles.targets for layer in layers]),
            np.tile(cycles.lengths + self._nudge + self._penalty * cycles.excused, len(layers)),
        )
        return graph, graph.reversed()

    @cached_property
    def _plain(self) -> Array:
        """Distances by length alone."""
        graph = self._graph
        lengths = Digraph(graph.offsets, graph.targets, graph.weights % self._penalty)
        return np.asarray(lengths.distances([ROOT])[0][self._nodes])


def _compact(edges: Edges) -> tuple[Array, Edges]:
    """The nodes that the edges touch, and the edges with those numbered from 0."""
    touched = np.zeros(edges.size, bool)
    touched[edges.sources] = touched[edges.targets] = True
    number = np.cumsum(touched, dtype=np.int32) - 1
    ends = number[edges.sources], number[edges.targets]
    nodes = np.flatnonzero(touched)
    return nodes, Edges(len(nodes), *ends, edges.lengths, edges.marks, edges.excused)
