"""From a lasso of blocks to a lasso of places, by shortest paths inside the blocks."""

from __future__ import annotations

import numpy as np

from specrev.abstraction.abstract_map import AbstractMap
from specrev.abstraction.quotient import Quotient
from specrev.abstraction.run import Run, Step
from specrev.graphs.digraph import Array, path_to, ranges

_KEPT_TREES = 20_000_000  # places, over all the shortest-path trees that are kept: about 250 MB


class Concretizer:
    def __init__(self, abstract: AbstractMap) -> None:
        self.abstract = abstract
        self._trees: dict[int, tuple[Array, Array]] = {}
        self._legs: dict[tuple[Quotient, int, int], list[int] | None] = {}

    def follow(self, sketch: Run) -> Run | None:
        """A real walk that looks the same but for its pace. None if there is none to be had."""
        abstract, blocks = self.abstract, sketch.places
        start = next(s for s in abstract.starts.tolist() if abstract.quotient.block[s] == blocks[0])
        walk = [start]
        ahead = blocks[1 : sketch.loop_start]
        laps: dict[int, int] = {}
        while True:
            for block in ahead:
                leg = self._leg(walk[-1], block)
                if leg is None:
                    return None
                walk += leg
                abstract.budget.spend(1 + len(leg) // 20)
            if walk[-1] in laps:
                return Run([Step(place) for place in walk], laps[walk[-1]])
            laps[walk[-1]] = len(walk)
            ahead = blocks[sketch.loop_start :]

    def _leg(self, place: int, block: int) -> list[int] | None:
        key = self.abstract.quotient, place, block
        if key not in self._legs:
            self._legs[key] = self._find_leg(place, block)
        return self._legs[key]

    def _find_leg(self, place: int, block: int) -> list[int] | None:
        roads, quotient = self.abstract.roads, self.abstract.quotient
        row = roads.row(place)
        direct = np.flatnonzero(quotient.block[roads.targets[row]] == block)
        if len(direct):
            return [int(roads.targets[row][direct[np.argmin(roads.weights[row][direct])]])]
        links = np.flatnonzero(quotient.link_targets == block)
        begins = quotient.link_offsets[links]
        entries = quotient.link_roads[ranges(begins, quotient.link_offsets[links + 1] - begins)]
        sources = np.searchsorted(roads.offsets, entries, side="right") - 1
        distance, before = self._tree(place)
        totals = distance[sources] + roads.weights[entries]
        best = int(np.argmin(totals))
        if totals[best] == np.inf:
            return None
        return [*path_to(before, sources[best])[1:], int(roads.targets[entries[best]])]

    def _tree(self, place: int) -> tuple[Array, Array]:
        alike = self.abstract.alike
        if place not in self._trees:
            if len(self._trees) * alike.size > _KEPT_TREES:
                del self._trees[next(iter(self._trees))]
            self.abstract.budget.spend(alike.size // 20)
            self._trees[place] = alike.distances([place])
        return self._trees[place]
