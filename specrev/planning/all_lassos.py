"""On a small map, the shortest of all plans, and not merely the shortest run of a product.

A run's loop must begin and end in one state, so it begins only once the errands are done. A plan's
loop may begin sooner, and do them on its first laps. To find those, a loop is known by its
*profile*: for each monitor, from which state it leads to which, with which marks. That says whether
it is accepted when driven for ever, and loops with one profile are searched once.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from functools import cache
from itertools import count
from typing import NamedTuple

from specrev.abstraction.cost import UNREACHABLE, Cost, Shortest, Stretch
from specrev.abstraction.facts.ledger import NO_TASK, Entry
from specrev.abstraction.run import Run, Step
from specrev.abstraction.system import BEFORE_START
from specrev.graphs.paths import ROUNDING
from specrev.graphs.rows import accepting_components, explored
from specrev.planning.findings import Bound, Finding
from specrev.planning.request import Request
from specrev.product.language import Language

Profile = frozenset[tuple[int, int, int]]  # from a state, to a state, with marks
States = frozenset[int]
_Least = tuple[float, float]  # the length and the approach, as in a `Cost`, that a walk leads to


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
        laps: dict[int, list[tuple[int, int, int]]] = {}
        for first, to, marks in profile:
            laps.setdefault(first, []).append((0, to, marks))
        rows = explored(states, lambda state: laps.get(state, ()))[1]
        return bool(accepting_components(rows, self._all)[1])


class _Loop(NamedTuple):
    entry: int  # a place
    states: tuple[States, ...]  # there
    profiles: tuple[Profile, ...]
    values: tuple[int, ...]  # of the counters, there


class _Walk(NamedTuple):
    steps: tuple[Step, ...]
    prefix: Stretch
    lap: Stretch
    states: tuple[States, ...]
    entry: Entry
    loop: _Loop | None = None
    loop_start: int = 0


def among_all_lassos(
    request: Request, best: Cost = UNREACHABLE, fewest: float = 0
) -> Iterator[Finding]:
    """The shortest plan with as few exceptions as `best`. No loop has fewer than `fewest`.

    It is A*, by the length so far and the way back to the loop's entry.
    """
    languages = list(map(request.workspace.jobs.language, request.monitors))
    readers = [
        _Reader(language, monitor.sets, request)
        for language, monitor in zip(languages, request.monitors, strict=True)
        if language
    ]
    if len(readers) == len(languages):
        yield from _Search(request, readers, best, fewest).findings()


class _Search:
    def __init__(self, request: Request, readers: list[_Reader], best: Cost, fewest: float) -> None:
        self._request, self._readers, self._best = request, readers, best
        self._abstract, self._shortest = request.abstract, request.workspace.shortest
        self._ceiling, self._most = best.length * (1 - ROUNDING), best.exceptions
        self._fewest = fewest
        self._sites = list(map(self._abstract.site, range(self._abstract.roads.size)))
        self._back = self._abstract.roads.reversed()
        self._back_to = cache(self._distances_to)

    def findings(self) -> Iterator[Finding]:
        first = _Walk(
            (),
            Stretch(),
            Stretch(),
            (frozenset([0]),) * len(self._readers),
            self._abstract.ledger.initial,
        )
        heap, serial, seen = [((0.0, 0.0), -1, first)], count(), set()
        lower, timed = self._best.length, any(m.timed for m in self._request.monitors)
        while heap:
            least, _, walk = heapq.heappop(heap)
            place, loop = walk.steps[-1].place if walk.steps else BEFORE_START, walk.loop
            begun = len(walk.steps) > walk.loop_start
            # Clocks tell apart loops with one profile. Their lengths show some of those, not all.
            lengths = (walk.prefix.length, walk.lap.length) if timed else None
            exceptions = walk.lap.exceptions, min(walk.prefix.exceptions, self._most[1] + 1)
            key = place, exceptions, walk.states, walk.entry, loop, begun, lengths
            if key in seen:
                continue
            seen.add(key)
            if loop and begun and loop.values == walk.entry.values and self._closes(loop, place):
                lower, run = min(lower, least[0]), Run(list(walk.steps), walk.loop_start)
                checked = self._request.checked(run) if timed else run
                if isinstance(checked, Run):
                    yield checked
                    break
            if walk.steps and not loop:
                entered = _Loop(
                    place, walk.states, tuple(r.empty for r in self._readers), walk.entry.values
                )
                looping = walk._replace(loop=entered, loop_start=len(walk.steps))
                heapq.heappush(heap, (least, next(serial), looping))
            for least, longer in self._continuations(walk, place):
                heapq.heappush(heap, (least, next(serial), longer))
        if lower < math.inf:
            yield Bound(Cost(length=lower), up_to=self._best.exceptions)

    def _closes(self, loop: _Loop, place: int) -> bool:
        laps = zip(self._readers, loop.states, loop.profiles, strict=True)
        at_entry = self._sites[place] == self._sites[loop.entry]
        return at_entry and all(reader.accepts(*lap) for reader, *lap in laps)

    def _continuations(self, walk: _Walk, place: int) -> Iterator[tuple[_Least, _Walk]]:
        """The walk after each step that the monitors allow, if it could still be the shortest."""
        readers, loop, abstract = self._readers, walk.loop, self._abstract
        alphabet, ledger = abstract.alphabet, abstract.ledger
        spent, back = (walk.lap, self._back_to(loop.entry)) if loop else (walk.prefix, None)
        for there, _, length, _ in abstract.whole.links(place):
            letter = abstract.whole.letters[there]
            task, entry = int(ledger.task_at[letter]), ledger.after(walk.entry, letter)
            if entry is None or (loop and task != NO_TASK and ledger.tasks[task].once):
                continue
            valuation = ledger.valuations.of(entry.values)
            length += spent.length
            least = (
                self._least(walk.prefix.length, length + back[there])
                if back
                else self._least(length, 0)
            )
            for excused in (False, True) if least[0] < self._ceiling else ():
                more = Stretch(spent.exceptions + excused, length)
                prefix, lap = (walk.prefix, more) if loop else (more, walk.lap)
                if (max(lap.exceptions, self._fewest), prefix.exceptions) > self._most:
                    break
                abstract.budget.spend(2 + len(readers))
                symbol = letter + alphabet.size * valuation + alphabet.unexcused * excused
                states = tuple(
                    [r.read(s, symbol) for r, s in zip(readers, walk.states, strict=True)]
                )
                if all(states):
                    laps = zip(readers, loop.profiles, strict=True) if loop else ()
                    profiles = tuple([reader.extend(profile, symbol) for reader, profile in laps])
                    after = loop and _Loop(loop.entry, loop.states, profiles, loop.values)
                    steps = (*walk.steps, Step(there, excused, valuation, entry.values))
                    yield least, _Walk(steps, prefix, lap, states, entry, after, walk.loop_start)

    def _least(self, prefix: float, lap: float) -> _Least:
        return (lap, prefix) if self._shortest is Shortest.LAP else (prefix + lap, 0.0)

    def _distances_to(self, entry: int) -> list[float]:
        copies = [place for place, site in enumerate(self._sites) if site == self._sites[entry]]
        return list(self._back.distances(copies)[0].tolist())
