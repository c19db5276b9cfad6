"""Shortest paths between sets of places: fewest exceptions first, then least length."""

from __future__ import annotations

from collections.abc import Container, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from specrev.abstraction.abstract_map import AbstractMap
from specrev.abstraction.cost import Shortest
from specrev.graphs.digraph import Array, Digraph
from specrev.graphs.paths import PathFinder, Tree, least

JOIN_WORK = 1_500_000_000  # places, over all pairs of stops: about two seconds
JOIN_PLACES = 12_500_000  # over the trees to all stops: 150 MB
EXCEPTIONS, LENGTH = 0, 2  # positions among the costs of a tree; the places avoided lie between


class Table(NamedTuple):
    """What the leg from each set to each other one costs."""

    exceptions: Array
    lengths: Array  # infinite where there is no way


class Join(NamedTuple):
    """A leg of a loop, or a table of them, together with the prefix that joins it best."""

    exceptions: Array
    prefix_exceptions: Array
    lengths: Array
    entries: Array


class Walk(NamedTuple):
    places: list[int]
    visits: list[int]  # the place that it takes of each set


class Legs:
    def __init__(self, abstract: AbstractMap, allowed: int, avoided: int = 0) -> None:
        """`allowed` are symbols. The `avoided` letters are passed only if they must be."""
        self.abstract, alphabet, letters = abstract, abstract.alphabet, abstract.letters
        self.open = alphabet.flags(allowed)[letters]
        self.excused = self.open & ~alphabet.flags(allowed & ~alphabet.exceptions)[letters]
        self._tolls = [self.excused, alphabet.flags(avoided)[letters]]
        roads = abstract.roads
        self.roads = roads if self.open.all() else roads.with_edges(self.open[roads.targets])
        tolls = [toll[self.roads.targets] if toll.any() else None for toll in self._tolls]
        self._finder = PathFinder(self.roads, [*tolls, self.roads.weights])
        self._places: dict[int, Array] = {}

    def places(self, letters: int) -> Array:
        if letters not in self._places:
            chosen = self.abstract.alphabet.flags(letters)[self.abstract.letters]
            self._places[letters] = np.flatnonzero(chosen & self.open)
        return self._places[letters]

    def tree(self, places: Array) -> Tree:
        if not self._finder.knows(places):
            self._pay()
        return self._finder.tree(places)

    def entering(self, places: Array, lengths: Array) -> Tree:
        """The paths that begin with a step of that length into one of the places."""
        tolls = [toll[places].astype(float) for toll in self._tolls]
        if not lengths.any() and not any(map(np.any, tolls)):
            return self.tree(places)
        self._pay()
        return self._finder.search(places, [*tolls, lengths])

    @cached_property
    def from_start(self) -> Tree:
        starts = self.abstract.starts[self.open[self.abstract.starts]]
        return self.entering(starts, np.zeros(len(starts)))

    @cached_property
    def nearest_copies(self) -> Array:
        """For each place, the copy of it that is nearest to the start: a loop is joined at any."""
        sites, tree = self.abstract.sites, self.from_start
        if sites is None:
            return np.arange(self.roads.size)
        order = np.lexsort((*tree.costs[::-1], ~tree.reached, sites))
        return np.asarray(order[np.searchsorted(sites[order], sites)])

    @cached_property
    def standstills(self) -> Digraph:
        """The roads of length 0. A robot on a cycle of them is at rest."""
        return self.roads.with_edges(self.roads.weights == 0)

    def table(self, origins: Sequence[Array | None], sets: Sequence[Array]) -> Table:
        """From each set, or from the start for None, to the nearest place of each of `sets`."""
        shape = len(origins), len(sets)
        table = Table(np.zeros(shape), np.full(shape, np.inf))
        wide = [number for number, places in enumerate(sets) if len(places) != 1]
        nearest = np.array([places[0] if len(places) else -1 for places in sets], int)
        for row, places in enumerate(origins):
            tree = self.from_start if places is None else self.tree(places)
            for number in wide:
                found = tree.nearest(sets[number])
                nearest[number] = -1 if found is None else found
            there = (nearest >= 0) & tree.reached[nearest]
            table.exceptions[row, there] = tree.costs[EXCEPTIONS][nearest[there]]
            table.lengths[row, there] = tree.costs[LENGTH][nearest[there]]
        return table

    def joins(
        self, sets: Sequence[Array], legs: Sequence[tuple[int, int]], shortest: Shortest
    ) -> Join | None:
        """The best place to join each of some legs between the sets. None if that is too slow."""
        size, tolls = self.roads.size, self.excused.any()
        if len(legs) * size * (4 if tolls else 1) > JOIN_WORK or len(sets) * size > JOIN_PLACES:
            return None
        back = self._finder.reversed()
        two_way = not any(map(np.any, self._tolls)) and back.graph.equals(self.roads)
        onward = [self.tree(places) if two_way else back.search(places) for places in sets]
        before, _, approach = self.from_start.at(self.nearest_copies)
        columns = np.empty((4, len(legs)))
        for number, (a, b) in enumerate(legs):
            self.abstract.budget.spend(size // 1000)
            out, on = self.tree(sets[a]).costs, onward[b].costs
            length = out[LENGTH] + on[LENGTH]
            keys = [length, approach] if shortest is Shortest.LAP else [length + approach]
            exceptions = before
            if tolls:
                exceptions = out[EXCEPTIONS] + on[EXCEPTIONS]
                keys = [exceptions, before, *keys]
            entry = least(keys) if keys[1:] else int(keys[0].argmin())
            total = length[entry] + approach[entry]
            columns[:, number] = exceptions[entry], before[entry], total, entry
        return Join(columns[0], columns[1], columns[2], columns[3].astype(int))

    def through(
        self, first: Tree, sets: Sequence[Array], waits: Container[int] = ()
    ) -> Walk | None:
        """The cheapest walk from the origins of `first` through a place of each set in turn.

        It comes to the sets at the positions in `waits` by a step, if only by waiting.
        """
        trees, tree = [], first
        for number, places in enumerate(sets, 1):
            places = places[tree.reached[places]]
            if not len(places):
                return None
            trees.append(tree)
            if number < len(sets) and len(places) == 1:
                tree = self.tree(places)
            elif number < len(sets):
                self._pay()
                tree = self._finder.search(places, tree.at(places))
        visits, legs = [int(places[least(tree.at(places))])], []
        for number, tree in reversed(list(enumerate(trees))):
            begin, *leg = tree.path_to(visits[-1])
            if not leg and number in waits and self.standstills.has_edge(begin, begin):
                leg = [begin]
            visits.append(begin)
            legs.append(leg)
        return Walk([visits.pop(), *(p for leg in reversed(legs) for p in leg)], visits[::-1])

    def cycle(self, place: int) -> list[int]:
        """The best way from a place back to it, without the first step. Empty if there is none."""
        row = self.roads.row(place)
        onward = self.entering(self.roads.targets[row], self.roads.weights[row])
        return onward.path_to(place) if onward.reached[place] else []

    def _pay(self) -> None:
        self.abstract.budget.spend(len(self.roads.targets) // 50)
        self.abstract.budget.check()
