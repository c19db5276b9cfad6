"""Plans from tours. Each is checked against the whole mission, which may ask more than its job."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property, reduce

import numpy as np

from specrev.abstraction.run import Run, Step
from specrev.graphs.digraph import Array
from specrev.planning.request import Bound, Finding, Impossible, Request
from specrev.planning.routing import client, tours
from specrev.planning.routing.job import Job
from specrev.planning.routing.legs import Legs
from specrev.planning.routing.problem import Tour
from specrev.planning.routing.stops import Stops, errand_stops, glued, with_visits
from specrev.planning.routing.tours import Circuit, Lasso, Patrol
from specrev.product.monitor import Monitor

NARROWINGS = 2  # times that rooms are cut down to one cell each, and put in order again


def by_routing(request: Request) -> Iterator[Finding]:
    """The job's best tour, which is also a bound."""
    router = Router(request, request.job)
    if request.job.size:
        yield from router.findings()
    job, alphabet = request.job, request.abstract.alphabet
    if job.size and request.timed and request.legs(job.allowed).excused.any():
        # The legs with the fewest exceptions need not be those that keep a deadline.
        letters = alphabet.letters(job.allowed)
        yield from Router(
            request, replace(job, allowed=letters | letters << alphabet.size)
        ).findings()
    if router.broken and not router.found and request.job.pairs:
        # With one load at a time, each is dropped before the next is picked.
        yield from Router(request, request.job, glue=True).findings()


def in_fixed_order(request: Request) -> Iterator[Finding]:
    """Plan first for the few stops whose order the rules care about, and route the rest between."""
    invariants = [m for m in request.monitors if m.ltl and m.ltl.invariant is not None]
    rules: list[Monitor] = []
    while rules != (rules := list(request.broken)):
        letters = request.noticed(rules)
        some = [m for m in request.monitors if not request.noticed([m]) & ~letters] + invariants
        run = request.plan_for(some) if set(some) < set(request.monitors) else None
        if not run:
            return
        router = Router(request, request.job, given=(run, letters))
        yield from router.findings()
        if router.found:
            return


class Router:
    def __init__(
        self, request: Request, job: Job, glue: bool = False, given: tuple[Run, int] | None = None
    ) -> None:
        """With `glue`, each of the job's pairs is driven without a stop between. `given` is a plan
        for some letters, whose visits keep their order. With either, a tour bounds nothing."""
        self._request, self._job, self._glued, self._given = request, job, glue, given
        self._legs = request.legs(job.allowed)
        self._relaxed = not glue and not given
        self.found = self.broken = False
        self._final = False  # the solver will give no better tour than its last
        self._accepted = False  # the mission has accepted a walk along that tour
        self._failures: set[Monitor] = set()  # those that have refused one

    def findings(self) -> Iterator[Finding]:
        job = self._job
        client.expect(job.size + 1)
        if not job.patrol or len(self._ends):
            yield from self._errands()
            if self.found or not job.patrol:
                return
        extra = [e.letters for e in job.errands if all(one & ~e.letters for one in job.patrol)]
        if not self._given and (extra or any(errand.dues for errand in job.errands)):
            yield from self._errands_then_patrol()
        sets = list(dict.fromkeys(job.patrol + extra))
        yield from self._patrol(self._stops(sets, looping=True), not extra)

    @cached_property
    def _ends(self) -> Array:
        """Where a plan may come to rest."""
        job, letters = self._job, self._request.abstract.alphabet.letters
        places = self._legs.places(reduce(int.__and__, job.patrol, letters(job.looping)))
        return np.asarray(places[self._legs.can_rest[places]])

    def _errands(self) -> Iterator[Finding]:
        job, ends = self._job, self._ends
        stops = self._stops([errand.letters for errand in job.errands], looping=False)
        may_circle = not job.patrol
        if not stops.sets:
            stops = replace(stops, sets=[ends])
        circuit = tours.errands(self._legs, stops, ends, may_circle)
        # A loop can do on its second lap what a plan at rest must have done before.
        resting = not may_circle or any(before.if_resting for before in job.before)
        for tour in self._solved(circuit, resting):
            if not isinstance(tour, Tour):
                yield tour
                continue
            for walk in self._walks(circuit, tour, [] if may_circle else [ends]):
                yield from self._checked(tours.endings(self._legs, walk, ends, may_circle), True)

    def _walks(self, circuit: Circuit, tour: Tour, last: list[Array]) -> Iterator[list[int]]:
        for legs in self._ways():
            for _ in range(1 + NARROWINGS):
                found = legs.through(legs.from_start, [s for _, s in circuit.sets(tour)] + last)
                if not found:
                    break
                yield found[0]
                if not (order := self._reordered(circuit, tour, found[1])):
                    break
                tour = order

    def _errands_then_patrol(self) -> Iterator[Finding]:
        job, legs = self._job, self._legs
        patrol, found = Patrol(legs, self._stops(job.patrol, looping=True)), None
        for tour in self._solved(patrol, False):
            if isinstance(tour, Tour):
                found = patrol.loop(tour, legs) or found
            else:
                yield tour
        if not found:
            return
        loop, visits = found
        stops = self._stops([errand.letters for errand in job.errands], looping=False)
        ends = np.array(loop) if stops.dock is None else stops.dock
        circuit = tours.errands(legs, stops, ends, False)
        for outcome in client.outcomes(
            circuit.problem, legs.abstract.budget, self._request.deciding
        ):
            for walk in self._walks(circuit, outcome.tour, [ends]) if outcome.tour else ():
                yield from self._checked(tours.entries(legs, loop, visits, walk))

    def _patrol(self, stops: Stops, relaxed: bool) -> Iterator[Finding]:
        """Unless it is `relaxed`, the loop has stops that the mission would let the prefix take."""
        circuit, prefix = (
            Patrol(self._legs, stops),
            self._given and self._given[0].places[: self._given[0].loop_start],
        )
        for tour in self._solved(circuit, False):
            if not isinstance(tour, Tour):
                yield from [tour] * relaxed
                continue
            for way in self._ways():
                yield from self._loops(circuit, tour, way, prefix)
                # Of the two ways round, the rules may allow one only.
                back = circuit.problem.tour([0, *tour.order[:0:-1]])
                if back and not self._accepted and not tour.by_dock and not self._given:
                    yield from self._loops(circuit, back, way, prefix)

    def _loops(
        self, circuit: Patrol, tour: Tour | None, legs: Legs, prefix: list[int] | None
    ) -> Iterator[Run]:
        for _ in range(1 + NARROWINGS):
            if not tour or not (found := circuit.loop(tour, legs)):
                return
            yield from self._checked(tours.entries(legs, *found))
            yield from self._checked(tours.entries(legs, *found, prefix)) if prefix else ()
            tour = self._reordered(circuit, tour, found[1])

    def _solved(self, circuit: Circuit, resting: bool) -> Iterator[Tour | Bound | Impossible]:
        """Each new tour, after what is known of the others."""
        legs, earlier = self._legs, None
        timed = bool(circuit.stops.due or circuit.stops.soft) or circuit.stops.dock is not None
        relaxed = self._relaxed and not (timed and legs.excused.any())
        for outcome in client.outcomes(
            circuit.problem, legs.abstract.budget, self._request.deciding
        ):
            self._final = outcome.settled or outcome.bound > 0
            if outcome.bound == math.inf:
                yield from [Impossible()] * (relaxed and self._refutes(circuit, resting))
            elif relaxed and circuit.stops.soft:
                self._request.least_delay = circuit.delay(outcome)
            elif outcome.bound and relaxed:
                exceptions, length = circuit.bound(outcome)
                yield Bound(
                    length, exceptions if legs.excused.any() else None, resting, slack=circuit.slack
                )
            if outcome.tour and (outcome.tour != earlier or self._wide(circuit)):
                yield (earlier := outcome.tour)

    def _refutes(self, circuit: Circuit, resting: bool) -> bool:
        """Whether a circuit without a tour shows that no plan exists, at rest or not."""
        # However it ends, a plan's errands are done in some order, unless it must keep charged.
        return not resting or not self._job.patrol

    def _stops(self, sets: list[int], looping: bool) -> Stops:
        job, legs = self._job, self._legs
        if job.range and looping:
            sets = list(dict.fromkeys([job.range[0], *sets]))
        stops = Stops(list(map(legs.places, sets))) if looping else errand_stops(job, legs)
        if looping and len(sets) == 1:
            stops = Stops(stops.sets * 2)  # a circuit has two nodes at least
        if self._given:
            free = [number for number, letters in enumerate(sets) if letters & ~self._given[1]]
            visits = self._visits(*self._given, looping)
            stops = with_visits(stops, free, visits, looping, job.range is not None)
        elif self._glued:
            stops = glued(job, stops, sets, looping)
        if job.range:
            return replace(stops, dock=legs.places(job.range[0]), range=job.range[1])
        return stops

    def _visits(self, run: Run, settled: int, looping: bool) -> list[int]:
        """Where the run's loop, or its prefix, comes to one of the settled letters."""
        places = run.places[run.loop_start :] if looping else run.places[: run.loop_start]
        letters = self._request.abstract.letters[places].tolist()
        changes = zip(places, letters, [None, *letters], strict=False)
        return [place for place, now, last in changes if now != last and settled >> now & 1]

    def _ways(self) -> Iterator[Legs]:
        """Shortest paths; then, if the mission refused those, paths round what its rules notice."""
        self._failures, self._accepted = set(), False
        yield self._legs
        shunned = 0
        while more := self._request.noticed(self._failures) & ~shunned:
            shunned |= more
            yield self._request.legs(self._job.allowed, shunned)

    def _checked(self, lassos: Iterable[Lasso], every: bool = False) -> Iterator[Run]:
        """The first that the mission accepts, or with `every`, each."""
        for number, (prefix, loop) in enumerate(lassos):
            outcome = self._request.checked(prefix + loop, len(prefix))
            if isinstance(outcome, Run):
                self.found = self._accepted = True
                # A rule that binds at times only has no price on the legs, and may be spared more.
                wasteful = sum(outcome.exceptions) > max(
                    1, self._legs.excused[outcome.places].sum()
                )
                self._failures = {
                    m for m in self._request.monitors if wasteful and m.takes_exceptions
                }
                yield outcome
                if not every:
                    return
            elif not number and not self._accepted:
                self.broken = True
                self._failures.update(outcome)
                if self._relaxed:
                    self._request.refused = Run(list(map(Step, prefix + loop)), len(prefix))
                self._request.broken += [m for m in outcome if m not in self._request.broken]

    def _wide(self, circuit: Circuit) -> bool:
        return len(circuit.stops.sets) > 3 and any(len(s) > 1 for s in circuit.stops.sets)

    def _reordered(self, circuit: Circuit, tour: Tour, visits: list[int]) -> Tour | None:
        """The distance between two rooms says little of the walk through them. Their cells do."""
        if not (self._final and self._accepted and self._wide(circuit)):
            return None
        stops, legs = circuit.narrowed(tour, visits), self._legs
        if isinstance(circuit, Patrol):
            narrow: Circuit = Patrol(legs, stops, with_prefix=False)
        else:
            narrow = tours.errands(legs, stops, self._ends, True)
        *_, outcome = client.outcomes(narrow.problem, legs.abstract.budget)
        return outcome.tour if outcome.tour and outcome.tour.order != tour.order else None
