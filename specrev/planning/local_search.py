"""Shortening a plan by local search, where the shortest is a travelling salesman's problem.

The plan is cut down to its stops, joined by shortest paths. Stops are dropped, and reordered by
2-opt and Or-opt moves, for as long as the plan gets shorter and still meets every formula.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from specrev.abstraction.abstract_map import AbstractMap
from specrev.abstraction.run import Folded, Run, Step
from specrev.graphs.digraph import Array, Digraph, path_to
from specrev.product.monitor import Monitor

_MOST_STOPS = 1000
_MOST_REORDERED = 100
_MOST_PATH_WORK = 200_000_000  # roads, over the Dijkstra runs from all stops
_STEPS = 3_000_000


class _Tour(NamedTuple):
    stops: list[int]  # twice the index of a site, plus 1 if the step there uses an exception
    split: int  # where the loop begins; never 0


def shorten(abstract: AbstractMap, monitors: Sequence[Monitor], run: Run) -> Run:
    positions = _stops(abstract, run)
    sites = list(dict.fromkeys(run.steps[i].place for i in positions))
    too_much = (
        len(positions) > _MOST_STOPS or len(sites) * len(abstract.roads.targets) > _MOST_PATH_WORK
    )
    if too_much or not all(monitor.ltl for monitor in monitors):
        return run
    best = run
    with abstract.budget.optional(_STEPS):
        search = _Search(abstract, monitors, sites)
        stops = [2 * sites.index(run.steps[i].place) + run.steps[i].excused for i in positions]
        for found in search.improvements(_Tour(stops, positions.index(run.loop_start))):
            best = found
        best = next(filter(search.accepts, _joined_sooner(best)), best)
    return min(run, best, key=lambda one: _rank(abstract.roads, one))


def _stops(abstract: AbstractMap, run: Run) -> list[int]:
    places = np.array(run.places)
    letters = abstract.letters[places]
    changes = np.diff(letters, prepend=-1, append=-1) != 0
    stop = (changes[:-1] | changes[1:]) & (letters != np.bincount(abstract.letters).argmax())
    stop |= [step.excused for step in run.steps]
    stop[1:] |= places[1:] == places[:-1]
    stop[[0, run.loop_start]] = True
    return [int(position) for position in np.flatnonzero(stop)]


def _joined_sooner(run: Run) -> Iterator[Run]:
    """The same loop, entered where the prefix already crosses it."""
    loop = run.steps[run.loop_start :]
    entries = {step.place: position for position, step in enumerate(loop)}
    for end, step in enumerate(run.steps[: run.loop_start]):
        if (entry := entries.get(step.place)) is not None:
            yield Run(run.steps[:end] + loop[entry:] + loop[:entry], end)


def _rank(roads: Digraph, run: Run) -> tuple[int, int, float]:
    excused = [step.excused for step in run.steps]
    length = float(Folded.of(run).lengths(roads).sum())
    return sum(excused[run.loop_start :]), sum(excused[: run.loop_start]), length


class _Search:
    def __init__(
        self, abstract: AbstractMap, monitors: Sequence[Monitor], sites: list[int]
    ) -> None:
        self._abstract, self._sites = abstract, sites
        self._formulas = [monitor.ltl for monitor in monitors if monitor.ltl]
        roads = abstract.roads
        longest = float(roads.weights.max()) or 1.0
        detour = 2.0 ** np.ceil(np.log2(2 * longest * roads.size))
        weights = (
            roads.weights + detour * _risks(abstract, monitors)[abstract.letters[roads.targets]]
        )
        graph = Digraph(roads.offsets, roads.targets, weights)
        self._before: list[Array] = []
        self._last: list[int] = []  # before each site, on the shortest cycle through it
        lengths = np.empty((len(sites), len(sites)))
        for index, site in enumerate(sites):
            abstract.budget.check()
            distance, before = graph.distances([site])
            into = np.flatnonzero(roads.targets == site)
            sources = np.searchsorted(roads.offsets, into, side="right") - 1
            cycles = np.append(distance[sources] + weights[into], np.inf)
            self._before.append(before.astype(np.int32))
            self._last.append(int(np.append(sources, -1)[np.argmin(cycles)]))
            lengths[index] = distance[sites]
            lengths[index, index] = cycles.min()
        np.fmod(lengths, detour, out=lengths, where=np.isfinite(lengths))
        self._lengths = lengths.repeat(2, axis=0).repeat(2, axis=1)
        self._exception = (float(lengths[np.isfinite(lengths)].max(initial=0)) + 1) * _MOST_STOPS
        self._legs: dict[tuple[int, int], list[int]] = {}
        self._slack = 1e-6 * longest

    def improvements(self, tour: _Tour) -> Iterator[Run]:
        if self._meets(tour):
            yield self._run(tour)
        while True:
            start = tour
            # From the end, so that the positions still to be tried stay where they are.
            for position in range(len(tour.stops) - 1, 0, -1):
                ceiling = self._cost(tour) + self._slack
                options = (one for one in _without(tour, position) if self._cost(one) <= ceiling)
                if found := next(filter(self._meets, options), None):
                    tour = found
                    yield self._run(tour)
            while found := next(filter(self._meets, self._shorter_orders(tour)), None):
                tour = found
                yield self._run(tour)
            if tour is start:
                return

    def _shorter_orders(self, tour: _Tour) -> Iterator[_Tour]:
        if not 2 < len(tour.stops) <= _MOST_REORDERED:
            return
        orders = np.array(tour.stops, np.int16)[_moves(len(tour.stops), tour.split)]
        self._abstract.budget.spend(orders.size // 100)
        costs = self._costs(orders, tour.split)
        better = np.flatnonzero(costs < self._cost(tour) - self._slack)
        for move in better[np.argsort(costs[better], kind="stable")]:
            yield _Tour(orders[move].tolist(), tour.split)

    def _cost(self, tour: _Tour) -> float:
        return float(self._costs(np.array([tour.stops]), tour.split)[0])

    def _costs(self, orders: Array, split: int) -> Array:
        lengths = self._lengths[orders[:, :-1], orders[:, 1:]].sum(axis=1)
        lengths += self._lengths[orders[:, -1], orders[:, split]]
        # One in the loop counts twice: with their number fixed, that is order enough.
        exceptions = (orders & 1).sum(axis=1) + (orders[:, split:] & 1).sum(axis=1)
        return np.asarray(lengths + self._exception * exceptions)

    def _meets(self, tour: _Tour) -> bool:
        return self._cost(tour) < np.inf and self._holds(*self._walk(tour))

    def accepts(self, run: Run) -> bool:
        excused = [position for position, step in enumerate(run.steps) if step.excused]
        return self._holds(run.places, excused, run.loop_start)

    def _holds(self, places: list[int], excused: list[int], loop_start: int) -> bool:
        self._abstract.budget.spend(len(places) // 4 + 10 * len(self._formulas))
        symbols = self._abstract.letters[places]
        symbols[excused] += self._abstract.alphabet.size
        return all(ltl.holds_on(symbols, loop_start) for ltl in self._formulas)

    def _run(self, tour: _Tour) -> Run:
        places, excused, loop_start = self._walk(tour)
        flagged = set(excused)
        return Run([Step(place, (), i in flagged) for i, place in enumerate(places)], loop_start)

    def _walk(self, tour: _Tour) -> tuple[list[int], list[int], int]:
        places, arrivals = [self._sites[tour.stops[0] // 2]], [0]
        for here, there in pairwise([*tour.stops, tour.stops[tour.split]]):
            places += self._leg(here // 2, there // 2)
            arrivals.append(len(places) - 1)
        excused = [at for at, stop in zip(arrivals, tour.stops, strict=False) if stop & 1]
        return places[:-1], excused, arrivals[tour.split]

    def _leg(self, here: int, there: int) -> list[int]:
        if (here, there) not in self._legs:
            end = self._last[here] if here == there else self._sites[there]
            path = path_to(self._before[here], end)[1:]
            self._legs[here, there] = [*path, self._sites[there]] if here == there else path
        return self._legs[here, there]


def _without(tour: _Tour, position: int) -> Iterator[_Tour]:
    """The tour less one stop; then with that stop's exception handed to a neighbour."""
    stops = tour.stops[:position] + tour.stops[position + 1 :]
    split = min(tour.split - (position < tour.split), len(stops) - 1)
    if split < 1:
        return
    yield _Tour(stops, split)
    for heir in (position - 1, position):
        if tour.stops[position] & 1 and heir < len(stops):
            yield _Tour([stop | (i == heir) for i, stop in enumerate(stops)], split)


@lru_cache(maxsize=1)
def _moves(size: int, split: int) -> Array:
    """Permutations that keep the first stop: reverse or rotate a stretch, or rotate the loop."""
    first, last = (ends[:, None] + 1 for ends in np.triu_indices(size - 1, 1))
    index = np.arange(size)
    inside = (first <= index) & (index <= last)
    moved = [first + last - index]
    moved += [first + (index - first + by) % (last - first + 1) for by in (1, 2, 3, -1, -2, -3)]
    turns = split + (index - split + np.arange(size - split)[:, None]) % (size - split)
    stretches = [np.where(inside, order, index).astype(np.int8) for order in moved]
    return np.concatenate([*stretches, np.where(index < split, index, turns).astype(np.int8)])


def _risks(abstract: AbstractMap, monitors: Sequence[Monitor]) -> Array:
    """For each letter, whether it stops more monitors at their outset than the commonest does."""
    letters = range(abstract.alphabet.size)
    abstract.budget.spend(len(letters) * len(monitors))
    stopped = np.array(
        [sum(not m.moves(m.initial, letter) for m in monitors) for letter in letters]
    )
    return np.asarray(stopped > stopped[np.bincount(abstract.letters).argmax()])
