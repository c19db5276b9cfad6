"""The map cut down to its stops, joined by shortest paths over blank places.

A stop is a start, or a place that the mission can tell from a blank one. Each stop with a road to
a blank place has one *gap* node, which stands for any number of blank places on the way to any
other stop, or for staying among them for ever. So every plan on the map is a walk here that is no
longer. A walk from here has still to be lifted to the map, and checked.
"""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from specrev.abstraction.abstract_map import AbstractMap
from specrev.abstraction.run import Run
from specrev.abstraction.system import System
from specrev.graphs.digraph import Array, Digraph, path_to

MOST_GAPS = 400  # each has a road to every stop
MOST_ROADS = 400_000_000  # over the runs of Dijkstra's algorithm from all gaps: about 15 s


class StopGraph(System):
    is_exact = False

    def __init__(
        self,
        abstract: AbstractMap,
        roads: Digraph,
        is_stop: Array,
        leaving: Array,
        by_steps: bool,
    ) -> None:
        """`roads` are the map's, with the lengths to choose paths by. `leaving` get a gap each."""
        sources = roads.sources()
        stops, number = np.flatnonzero(is_stop), np.cumsum(is_stop) - 1
        self._budget, self._metric, self.true_lengths = abstract.budget, roads, not by_steps
        self._between = roads.with_edges(~is_stop[sources])  # the roads out of blank places
        self._stops = len(stops)  # the nodes from here on are gaps
        self._places = np.append(stops, leaving)  # for a gap, the stop that it leaves
        direct = is_stop[sources] & is_stop[roads.targets]
        unit = 1.0 if by_steps else abstract.step_length or 1.0
        rows: list[tuple[Array, Array, Any, Any]]  # sources, targets, lengths and steps
        rows = [(number[sources[direct]], number[roads.targets[direct]], roads.weights[direct], 1)]
        for gap, stop in enumerate(leaving.tolist(), len(stops)):
            abstract.budget.spend(len(roads.targets) // 50)
            distance = self._onward(stop)[0][stops]
            reached = np.flatnonzero(np.isfinite(distance))
            rows.append((np.array([number[stop], gap]), np.array([gap, gap]), 0.0, 0))
            far = distance[reached]
            rows.append((np.full(len(reached), gap), reached, far, np.rint(far / unit)))
        ends, targets, lengths, steps = (
            np.concatenate([np.broadcast_to(row[i], len(row[0])) for row in rows]) for i in range(4)
        )
        order = np.argsort(ends, kind="stable")
        super().__init__(
            Digraph.from_sorted(len(self._places), ends[order], targets[order], lengths[order]),
            number[abstract.starts].tolist(),
            np.append(abstract.letters[stops], np.full(len(leaving), abstract.blank)),
            steps[order],
        )

    @classmethod
    def of(
        cls, abstract: AbstractMap, blank: Array, walls: Array, margin: bool, by_steps: bool
    ) -> StopGraph | None:
        """`blank` and `walls` have a flag for each letter. None if there are too many stops.

        With `margin`, the first blank place after a stop is a stop too. With `by_steps`, paths
        have the fewest steps, which then serve as their lengths.
        """
        roads, letters = abstract.roads, abstract.letters
        if walls.any():
            roads = roads.with_edges(~walls[letters][roads.targets])
        if by_steps:
            roads = roads.with_weights(1 + roads.weights / (4 * roads.weights.sum() + 1))
        sources = roads.sources()
        is_stop = ~(blank | walls)[letters]
        is_stop[abstract.starts] = True
        if margin:
            is_stop[roads.targets[is_stop[sources]]] = True
        leaving = np.unique(sources[is_stop[sources] & ~is_stop[roads.targets]])
        if len(leaving) > MOST_GAPS or len(leaving) * len(roads.targets) > MOST_ROADS:
            return None
        return cls(abstract, roads, is_stop, leaving, by_steps)

    def lift(self, run: Run) -> Run | None:
        """Each gap becomes the shortest path that it stands for."""
        nodes, start = run.places, run.loop_start
        entry = next((i for i in range(start, len(nodes)) if nodes[i] < self._stops), None)
        if entry is None:
            last = max(i for i, node in enumerate(nodes) if node < self._stops)
            return self._for_ever_blank(self._walk(nodes[: last + 1]))
        if start and nodes[start - 1] < self._stops:
            entry = start - 1
        prefix = self._walk(nodes[: entry + 1])
        lap = self._walk(nodes[entry:] + nodes[start : entry + 1])
        return Run.along(prefix + lap[1:], len(prefix))

    def _walk(self, nodes: list[int]) -> list[int]:
        places = [int(self._places[nodes[0]])]
        for previous, node in pairwise(nodes):
            if node >= self._stops:
                continue
            place = int(self._places[node])
            if previous >= self._stops:
                self._budget.check()
                limit = float(self.roads.weights_along([previous, node])[0]) * (1 + 1e-9)
                places += path_to(self._onward(places[-1], limit)[1], place)[:-1]
            places.append(place)
        return places

    def _for_ever_blank(self, walk: list[int]) -> Run | None:
        distance, before = self._onward(walk[-1])
        distance[~self._between.on_cycle()] = np.inf
        entry = int(np.argmin(distance))
        if distance[entry] == np.inf:
            return None
        prefix = walk + path_to(before, entry)
        return Run.along(prefix + shortest_cycle(self._between, entry), len(prefix))

    def _onward(self, stop: int, limit: float = np.inf) -> tuple[Array, Array]:
        """Shortest paths from a stop that pass at least one blank place, and nothing else."""
        row, between = self._metric.row(stop), self._between
        firsts, lengths = self._metric.targets[row], self._metric.weights[row]
        blank = between.offsets[firsts + 1] > between.offsets[firsts]
        return between.distances_after(firsts[blank], lengths[blank], limit)


def shortest_cycle(roads: Digraph, place: int) -> list[int]:
    """The places after `place`, and then itself. It must lie on a cycle."""
    row = roads.row(place)
    return path_to(roads.distances_after(roads.targets[row], roads.weights[row])[1], place)
