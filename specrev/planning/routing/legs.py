"""Shortest paths between sets of places: fewest exceptions first, then least length."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from specrev.abstraction.abstract_map import AbstractMap
from specrev.graphs.digraph import Array, Digraph, path_to
from specrev.ltl.evaluate import flags_of

KEPT_TREES = 25_000_000  # places, over all the shortest-path trees that are kept: 300 MB
JOIN_WORK = 1_500_000_000  # places, over all pairs of stops: about two seconds

Tree = tuple[Array, Array]


class Legs:
    """A cost is a length, plus `penalty` for each step that needs an exception."""

    def __init__(self, abstract: AbstractMap, allowed: int, shunned: int = 0) -> None:
        """`allowed` are symbols. The letters in `shunned` are passed only if they must be."""
        self.abstract, size = abstract, abstract.alphabet.size
        free, excused = flags_of(allowed, 2 * size).reshape(2, size)
        roads, letters = abstract.roads, abstract.letters
        self.open, self.excused = (free | excused)[letters], (excused & ~free)[letters]
        if not self.open.all():
            roads = roads.with_edges(self.open[roads.targets])
        longest = float(roads.weights.max(initial=0)) or 1.0
        detour = 2.0 ** math.ceil(math.log2(4 * longest * roads.size))
        self.penalty = detour * (1024 if shunned else 1)
        self._tolls = self.penalty * self.excused + detour * flags_of(shunned, size)[letters]
        if self._tolls.any():
            roads = roads.with_weights(roads.weights + self._tolls[roads.targets])
        self.roads = roads
        self._trees: dict[bytes, Tree] = {}
        self._places: dict[int, Array] = {}

    def places(self, letters: int) -> Array:
        if letters not in self._places:
            chosen = flags_of(letters, self.abstract.alphabet.size)[self.abstract.letters]
            self._places[letters] = np.flatnonzero(chosen & self.open)
        return self._places[letters]

    def tree(self, places: Array) -> Tree:
        key = places.astype(np.int32).tobytes()
        if key not in self._trees:
            if len(self._trees) * self.roads.size > KEPT_TREES:
                del self._trees[next(reversed(self._trees))]
            self._trees[key] = self.after(places, np.zeros(len(places)))
        return self._trees[key]

    def after(self, places: Array, costs: Array) -> Tree:
        self.abstract.budget.spend(len(self.roads.targets) // 50)
        self.abstract.budget.check()
        if len(places) and not costs.any():
            return self.roads.distances(places)
        return self.roads.distances_after(places, costs)

    @cached_property
    def from_start(self) -> Tree:
        starts = self.abstract.starts[self.open[self.abstract.starts]]
        return self.after(starts, self._tolls[starts]) if self._tolls.any() else self.tree(starts)

    @cached_property
    def to_join(self) -> tuple[Array, Array]:
        """For each place, the cost from the start to it or to a copy of it, and to which."""
        costs, sites = self.from_start[0], self.abstract.sites
        if sites is None:
            return costs, np.arange(len(costs))
        order = np.lexsort((costs, sites))
        nearest = order[np.searchsorted(sites[order], sites)]
        return costs[nearest], nearest

    @cached_property
    def can_rest(self) -> Array:
        roads = self.abstract.roads
        idle = np.flatnonzero(roads.weights == 0)
        idle = idle[np.searchsorted(roads.offsets, idle, side="right") - 1 == roads.targets[idle]]
        return np.asarray(np.bincount(roads.targets[idle], minlength=roads.size) * self.open > 0)

    def table(self, trees: Sequence[Array | None], sets: Sequence[Array]) -> Array:
        """From each set, or from the start for None, to the nearest place of each of `sets`."""
        every = np.concatenate([*sets, np.zeros(0, int)])
        owners = np.repeat(np.arange(len(sets)), list(map(len, sets)))
        table = np.full((len(trees), len(sets)), np.inf)
        for row, places in zip(table, trees, strict=True):
            costs = (self.from_start if places is None else self.tree(places))[0]
            np.minimum.at(row, owners, costs[every])
        return table

    def joins(self, sets: Sequence[Array]) -> tuple[Array, Array] | None:
        """For each leg of a loop, its least cost together with a prefix that joins it, and where.

        None if that is too much work.
        """
        size = self.roads.size
        if len(sets) ** 2 * size > JOIN_WORK or 2 * len(sets) * size > KEPT_TREES:
            return None
        back: Digraph = self.roads.reversed()
        onward = np.array([back.distances(places)[0] for places in sets])
        costs, entries = np.empty((2, len(sets), len(sets)))
        for row, places in enumerate(sets):
            self.abstract.budget.check()
            total = onward + (self.tree(places)[0] + self.to_join[0])
            entries[row] = total.argmin(axis=1)
            costs[row] = total.min(axis=1)
        return costs, entries.astype(int)

    def through(self, first: Tree, sets: Sequence[Array]) -> tuple[list[int], list[int]] | None:
        """The cheapest walk from the roots of `first` through a place of each set in turn.

        Also the place that it takes of each. None if there is no such walk.
        """
        befores, (costs, before) = [], first
        for number, places in enumerate(sets, 1):
            places = places[np.isfinite(costs[places])]
            if not len(places):
                return None
            befores.append(before)
            if number < len(sets):
                alone = len(places) == 1
                costs, before = self.tree(places) if alone else self.after(places, costs[places])
        visits, legs = [int(places[np.argmin(costs[places])])], []
        for before in reversed(befores):
            begin, *leg = path_to(before, visits[-1])
            visits.append(begin)
            legs.append(leg)
        return [visits.pop(), *(place for leg in reversed(legs) for place in leg)], visits[::-1]
