"""On a small map, the shortest of all plans, and not merely the shortest run of a product.

A run's loop must begin and end in one state, so it begins only once the errands are done. A plan's
loop may begin sooner, and do them on its first laps. To find those, a loop is known by its
*profile*: for each monitor, from which state it leads to which, with which marks. That says whether
it is accepted when driven for ever, and loops with one profile are searched once.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from functools import cache
from itertools import count, repeat
from typing import NamedTuple

from specrev.abstraction.run import Run, Step
from specrev.graphs.digraph import Array, strong_components
from specrev.planning.request import Bound, Finding, Request
from specrev.product.language import Language

MOST_PLACES = 64  # up to this, the search mostly ends within its steps
MOST_PLACES_TRIED = 400  # for a plan that drives on, and has no other proof
STEPS = 150_000  # a few tenths of a second, which is enough for the paper's example

Profile = frozenset[tuple[int, int, int]]  # from a state, to a state, with marks
States = frozenset[int]


class _Reader:
    """One monitor's sets of states and profiles, each with a number."""

    def __init__(self, language: Language, sets: int, request: Request) -> None:
        self._edges, self._all = language.edges, (1 << sets) - 1
        self._budget = request.abstract.budget
        self.read, self.extend = cache(self._read), cache(self._extend)
        self.accepts = cache(self._accepts)
        self.empty: Profile = frozenset((state, state, 0) for state in range(len(self._edges)))

    def _read(self, states: States, symbol: int) -> States:
        self._budget.spend(len(states))
        rows = (self._edges[state] for state in states)
        return frozenset(to for row in rows for symbols, to, _ in row if symbols >> symbol & 1)

    def _extend(self, profile: Profile, symbol: int) -> Profile:
        self._budget.spend(len(profile) // 4)
        gathered: dict[tuple[int, int], int] = {}
        for first, state, marks in profile:
            for symbols, to, more in self._edges[state]:
                if symbols >> symbol & 1:
                    # A cycle of laps can take each way between two states in turn.
                    gathered[first, to] = gathered.get((first, to), 0) | marks | more
        return frozenset((*ends, marks) for ends, marks in gathered.items())

    def _accepts(self, states: States, profile: Profile) -> bool:
        self._budget.spend(len(profile))
        rows: dict[int, list[tuple[int, int]]] = {}
        for first, to, marks in profile:
            rows.setdefault(first, []).append((to, marks))
        order, offsets, targets = list(states), [0], []
        numbers = {state: number for number, state in enumerate(order)}
        for state in order:
            for to, _ in rows.get(state, ()):
                if numbers.setdefault(to, len(order)) == len(order):
                    order.append(to)
                targets.append(numbers[to])
            offsets.append(len(targets))
        components, gathered = strong_components(offsets, targets), dict[int, int]()
        for state, own in zip(order, components, strict=True):
            for to, marks in rows.get(state, ()):
                if components[numbers[to]] == own:
                    gathered[own] = gathered.get(own, 0) | marks
        return self._all in gathered.values()


def among_all_lassos(request: Request, best: Run) -> Iterator[Finding]:
    """The shortest plan with no more exceptions than `best`, if that is found within `STEPS`."""
    abstract, findings = request.abstract, []
    with abstract.budget.optional(STEPS):
        languages = [Language.of(monitor, abstract.budget) for monitor in request.monitors]
        readers = [
            _Reader(language, monitor.sets, request)
            for language, monitor in zip(languages, request.monitors, strict=True)
            if language
        ]
        if len(readers) == len(languages):
            findings = list(_search(request, readers, best))
    yield from findings


class _Loop(NamedTuple):
    entry: int  # a place
    states: tuple[States, ...]  # there
    profiles: tuple[Profile, ...]


class _Walk(NamedTuple):
    steps: tuple[Step, ...]
    length: float
    exceptions: tuple[int, int]  # in the loop, and in the prefix
    states: tuple[States, ...]
    loop: _Loop | None = None
    loop_start: int = 0


def _search(request: Request, readers: list[_Reader], best: Run) -> Iterator[Finding]:
    """A*, by the length so far and the way back to the loop's entry."""
    abstract, timed, most = request.abstract, request.timed, best.exceptions
    roads, size, letters = abstract.roads, abstract.alphabet.size, abstract.letters.tolist()
    sites, back = list(map(abstract.site, range(roads.size))), roads.reversed()
    ways = [
        list(zip(roads.targets[row].tolist(), roads.weights[row].tolist(), strict=True))
        for row in map(roads.row, range(roads.size))
    ]
    ways.append([(start, 0.0) for start in abstract.starts.tolist()])  # out of place -1
    lower, serial, seen = abstract.length(best), count(), set()
    ceiling = lower * (1 - 1e-9)

    @cache
    def back_to(entry: int) -> Array:
        return back.distances([p for p, site in enumerate(sites) if site == sites[entry]])[0]

    def extended(walk: _Walk, place: int, length: float, excused: bool) -> _Walk | None:
        loop, (looping, before) = walk.loop, walk.exceptions
        used = (looping + excused, before) if loop else (0, before + excused)
        if used[0] > most[0] or used[1] > most[1]:
            return None
        abstract.budget.spend(2 + len(readers))
        symbols = repeat(letters[place] + size * excused)
        states = tuple(r.read(*one) for r, *one in zip(readers, walk.states, symbols, strict=False))
        if not all(states):
            return None
        if loop:
            profiles = zip(readers, loop.profiles, symbols, strict=False)
            loop = loop._replace(profiles=tuple(r.extend(*one) for r, *one in profiles))
        steps = (*walk.steps, Step(place, excused))
        return _Walk(steps, length, used, states, loop, walk.loop_start)

    heap = [(0.0, -1, _Walk((), 0.0, (0, 0), (frozenset([0]),) * len(readers)))]
    while heap:
        least, _, walk = heapq.heappop(heap)
        place, loop = walk.steps[-1].place if walk.steps else -1, walk.loop
        begun = len(walk.steps) > walk.loop_start
        # Clocks tell apart loops with one profile. Their lengths show some of those, not all.
        key = place, walk.exceptions, walk.states, loop, begun, timed and walk.length
        if key in seen:
            continue
        seen.add(key)
        if loop and begun and sites[place] == sites[loop.entry]:
            laps = zip(readers, loop.states, loop.profiles, strict=True)
            if all(reader.accepts(*lap) for reader, *lap in laps):
                lower, run = min(lower, walk.length), Run(list(walk.steps), walk.loop_start)
                checked = request.checked(run.places, run.loop_start) if timed else run
                if isinstance(checked, Run):
                    yield checked
                    break
        if walk.steps and not loop:
            entered = _Loop(place, walk.states, tuple(reader.empty for reader in readers))
            looping = walk._replace(loop=entered, loop_start=len(walk.steps))
            heapq.heappush(heap, (least, next(serial), looping))
        for there, road in ways[place]:
            least = walk.length + road + (back_to(loop.entry)[there] if loop else 0)
            for excused in (False, True) if least < ceiling else ():
                if longer := extended(walk, there, walk.length + road, excused):
                    heapq.heappush(heap, (least, next(serial), longer))
    yield Bound(lower, sum(most))
