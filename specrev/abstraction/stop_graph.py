"""The map cut down to its stops, joined by shortest paths over blank places.

A stop is a start, or a place that the mission can tell from a blank one. Each stop with a road to
a blank place has one *gap* node, which stands for any number of blank places on the way to any
other stop, or for staying among them for ever. So every plan on the map is a walk here that is no
longer. A walk from here has still to be laid on the map, and checked.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from specrev.abstraction.abstract_map import AbstractMap
from specrev.graphs.digraph import Array, Digraph, path_to

MOST_GAPS = 400  # each has a road to every stop
MOST_ROADS = 400_000_000  # over the runs of Dijkstra's algorithm from all gaps: about 15 s


@dataclass(frozen=True)
class StopGraph:
    abstract: AbstractMap
    roads: Digraph
    steps: Array  # that each road stands for
    starts: Array
    letters: Array
    places: Array  # of each node; of a gap, the stop that it leaves
    stops: int  # the nodes from here on are gaps
    metric: Digraph  # the map's roads, with the lengths that paths were chosen by
    between: Digraph | None = None  # those out of blank places
    true_lengths: bool = True  # or numbers of steps

    @classmethod
    def whole(cls, abstract: AbstractMap) -> StopGraph:
        """Every place is a stop."""
        roads = abstract.roads
        steps, places = np.ones(len(roads.targets)), np.arange(roads.size)
        starts, letters = abstract.starts, abstract.letters
        return cls(abstract, roads, steps, starts, letters, places, roads.size, roads)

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
        stops, number = np.flatnonzero(is_stop), np.cumsum(is_stop) - 1
        leaving = np.unique(sources[is_stop[sources] & ~is_stop[roads.targets]])
        if len(leaving) > MOST_GAPS or len(leaving) * len(roads.targets) > MOST_ROADS:
            return None
        between = roads.with_edges(~is_stop[sources])
        direct = is_stop[sources] & is_stop[roads.targets]
        unit = 1.0 if by_steps else abstract.step_length or 1.0
        rows: list[tuple[Array, Array, Any, Any]]  # sources, targets, lengths and steps
        rows = [(number[sources[direct]], number[roads.targets[direct]], roads.weights[direct], 1)]
        for gap, stop in enumerate(leaving.tolist(), len(stops)):
            abstract.budget.spend(len(roads.targets) // 50)
            distance = _onward(roads, between, stop)[0][stops]
            reached = np.flatnonzero(np.isfinite(distance))
            rows.append((np.array([number[stop], gap]), np.array([gap, gap]), 0.0, 0))
            far = distance[reached]
            rows.append((np.full(len(reached), gap), reached, far, np.rint(far / unit)))
        ends, targets, lengths, steps = (
            np.concatenate([np.broadcast_to(row[i], len(row[0])) for row in rows]) for i in range(4)
        )
        order = np.argsort(ends, kind="stable")
        size = len(stops) + len(leaving)
        return cls(
            abstract,
            Digraph.from_sorted(size, ends[order], targets[order], lengths[order]),
            steps[order],
            number[abstract.starts],
            np.append(letters[stops], np.full(len(leaving), abstract.blank)),
            np.append(stops, leaving),
            len(stops),
            roads,
            between,
            not by_steps,
        )

    def laid(self, nodes: list[int], loop_start: int) -> tuple[list[int], int] | None:
        """The places of a lasso of nodes, and where their loop begins."""
        if self.between is None:
            return nodes, loop_start
        entry = next((i for i in range(loop_start, len(nodes)) if nodes[i] < self.stops), None)
        if entry is None:
            last = max(i for i, node in enumerate(nodes) if node < self.stops)
            return self._for_ever_blank(self._walk(nodes[: last + 1], self.between), self.between)
        prefix = self._walk(nodes[: entry + 1], self.between)
        lap = self._walk(nodes[entry:] + nodes[loop_start : entry + 1], self.between)
        return prefix + lap[1:], len(prefix)

    def _walk(self, nodes: list[int], between: Digraph) -> list[int]:
        places = [int(self.places[nodes[0]])]
        for previous, node in pairwise(nodes):
            if node >= self.stops:
                continue
            place = int(self.places[node])
            if previous >= self.stops:
                self.abstract.budget.check()
                limit = float(self.roads.weights_along([previous, node])[0]) * (1 + 1e-9)
                places += path_to(_onward(self.metric, between, places[-1], limit)[1], place)[:-1]
            places.append(place)
        return places

    def _for_ever_blank(self, walk: list[int], between: Digraph) -> tuple[list[int], int] | None:
        distance, before = _onward(self.metric, between, walk[-1])
        distance[~between.on_cycle()] = np.inf
        entry = int(np.argmin(distance))
        if distance[entry] == np.inf:
            return None
        prefix = walk + path_to(before, entry)
        return prefix + shortest_cycle(between, entry), len(prefix)


def shortest_cycle(roads: Digraph, place: int) -> list[int]:
    """The places after `place`, and then itself. It must lie on a cycle."""
    row = roads.row(place)
    return path_to(roads.distances_after(roads.targets[row], roads.weights[row])[1], place)


def _onward(
    roads: Digraph, between: Digraph, stop: int, limit: float = np.inf
) -> tuple[Array, Array]:
    """Shortest paths from a stop that pass at least one blank place, and nothing else."""
    firsts, lengths = roads.targets[roads.row(stop)], roads.weights[roads.row(stop)]
    blank = between.offsets[firsts + 1] > between.offsets[firsts]
    return between.distances_after(firsts[blank], lengths[blank], limit)
