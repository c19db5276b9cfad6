"""Plans from tours. Each is checked against the whole mission, which may ask more than its job."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from specrev.abstraction.run import Run
from specrev.planning.findings import Finding, Impossible, Refusal
from specrev.planning.request import Aim, Request
from specrev.planning.routing.circuits import Circuit, Errands, Patrol, Stops
from specrev.planning.routing.endings import Ending
from specrev.planning.routing.job import Job
from specrev.planning.routing.legs import Legs, Walk
from specrev.planning.routing.loads import capacities
from specrev.planning.solvers import search
from specrev.planning.solvers.problem import Outcome, Tour
from specrev.product.monitor import Monitor

NARROWINGS = 2  # times that rooms are cut down to one cell each, and put in order again


def by_routing(request: Request) -> Iterator[Finding]:
    """The job's best tour; and if the mission refuses that, those of stricter jobs."""
    found = refused = False
    for finding in relaxed_tours(request):
        found = found or isinstance(finding, Run)
        refused = refused or isinstance(finding, Refusal)
        yield finding
    if refused and not found:
        yield from stricter_tours(request)


def relaxed_tours(request: Request) -> Iterator[Finding]:
    """The job's best tour, which is also a bound."""
    job, alphabet = request.job, request.abstract.alphabet
    if not job.size:
        return
    if any(not alphabet.with_letters(letters) & job.looping for letters in job.patrol):
        yield Impossible()
        return
    yield from _findings(request, job)
    if request.has_resources and request.workspace.legs(job.allowed).excused.any():
        # The legs with the fewest exceptions need not be those that keep a deadline.
        anyhow = alphabet.with_letters(alphabet.letters(job.allowed))
        yield from _findings(request, replace(job, allowed=anyhow))


def stricter_tours(request: Request) -> Iterator[Run]:
    """Those of jobs that ask more than the mission: they prove nothing, but may be accepted."""
    job = request.job
    if "pairs" not in request.budget.tuning.repairs:
        return
    if request.abstract.ledger.counters:
        visited = [*job.patrol, *(errand.letters for errand in job.errands)]
        loads = capacities(request.abstract, visited, job.allowed, job.looping, strict=True)
        strict = [*(one for one in job.capacities if one.added is None), *loads]
        if strict != job.capacities:
            yield from _plans(_findings(request, replace(job, capacities=strict)))
    if job.pairs:
        yield from _plans(_findings(request, job, tied=True))


def _plans(findings: Iterator[Finding]) -> Iterator[Run]:
    return (finding for finding in findings if isinstance(finding, Run))


def _findings(request: Request, job: Job, tied: bool = False) -> Iterator[Finding]:
    """If the job's pairs are `tied`, each is driven with no stop between, and nothing is proved."""
    legs, shortest = request.workspace.legs(job.allowed), request.workspace.shortest
    search.expect(job.size, request.budget)
    errands, ending = Stops.of_errands(job, legs), Ending.at_rest(job, legs)
    if tied:
        errands = replace(errands, tied=[one[:2] for one in job.before if one.if_resting])
    # A leg that spares exceptions may be too long, where a plan's own is not.
    relaxed = not (job.timed and legs.excused.any())
    if not job.patrol or len(ending.places):
        # A loop can do on its second lap what a plan at rest must have done before.
        resting = any(before.if_resting for before in job.before)
        circuit = Errands(legs, errands, ending, shortest, resting)
        found = yield from _solved(request, job, circuit, relaxed, refutes=not job.patrol)
        if found or not job.patrol:
            return

    def patrol(sets: list[int]) -> Patrol:
        stops = Stops.of_patrol(sets, job.capacities, legs)
        numbers = {errand.letters: number for number, errand in enumerate(stops.errands)}
        pairs = [(numbers[a], numbers[b]) for a, b in job.pairs if a in numbers and b in numbers]
        return Patrol(legs, replace(stops, tied=pairs if tied else ()), shortest)

    extra = [e.letters for e in job.errands if all(one & ~e.letters for one in job.patrol)]
    if extra or any(errand.timed for errand in job.errands):
        if relaxed and (job.capacities or job.timed):
            # However a plan goes on, its errands are done in some order.
            circuit = Errands(legs, errands, Ending.anywhere(legs), shortest, True)
            *_, outcome = search.outcomes(circuit.problem, request.budget, deciding=True)
            if outcome.bound == math.inf:
                yield Impossible()
                return
        # First the errands and then the patrol; or, below, the errands on every lap.
        rounds, loop = patrol(list(job.patrol)), None
        for outcome in _outcomes(request, rounds):
            yield from _proved(rounds, outcome, refutes=True) if relaxed else ()
            loop = (outcome.tour and rounds.walk(outcome.tour, legs)) or loop
        if loop:
            joins = rounds.sets[0] if rounds.stops.capacities else loop.places
            circuit = Errands(legs, errands, Ending(np.array(joins), loop=loop), shortest, True)
            yield from _solved(request, job, circuit, relaxed=False)
    yield from _solved(request, job, patrol([*job.patrol, *extra]), relaxed and not extra, True)


def _outcomes(request: Request, circuit: Circuit) -> Iterator[Outcome]:
    return search.outcomes(circuit.problem, request.budget, deciding=request.aim is Aim.ANY)


def _proved(circuit: Circuit, outcome: Outcome, refutes: bool) -> Iterator[Finding]:
    if outcome.bound == math.inf:
        if refutes:
            yield Impossible()
    elif (outcome.bound or outcome.settled) and (bound := circuit.bound(outcome.bound)):
        yield bound


def _solved(
    request: Request, job: Job, circuit: Circuit, relaxed: bool, refutes: bool = False
) -> Generator[Finding, None, bool]:
    """What each outcome proves if the circuit is `relaxed`, and its plans. Returns whether it had
    any. If it `refutes`, a circuit without a tour shows that there is no plan."""
    tour, walk = None, None
    for outcome in _outcomes(request, circuit):
        yield from _proved(circuit, outcome, refutes) if relaxed else ()
        if outcome.tour and outcome.tour != tour:
            tour = outcome.tour
            walk = (yield from _lifted(request, job, circuit, tour)) or walk
    found = walk is not None
    for _ in range(NARROWINGS):
        narrow = circuit.narrowed(*walk) if walk else None
        if not narrow:
            break
        *_, outcome = _outcomes(request, narrow)
        if not outcome.tour or (walk and outcome.tour.order == walk[0].order):
            break
        walk = yield from _lifted(request, job, circuit, outcome.tour)
    return found


def _lifted(
    request: Request, job: Job, circuit: Circuit, tour: Tour
) -> Generator[Finding, None, tuple[Tour, Walk] | None]:
    """Plans along shortest paths; then, while rules object, along paths round what they notice.

    Returns the last walk that the mission accepted.
    """
    legs, avoided, accepted = circuit.legs, 0, None
    while walk := circuit.walk(tour, legs):
        found, objecting = yield from _checked(request, circuit, walk, legs)
        accepted = (tour, walk) if found else accepted
        more = request.workspace.noticed(objecting) & ~avoided
        if not more or "detour" not in request.budget.tuning.repairs:
            break
        avoided |= more
        legs = request.workspace.legs(job.allowed, avoided)
    return accepted


def _checked(
    request: Request, circuit: Circuit, walk: Walk, legs: Legs
) -> Generator[Finding, None, tuple[bool, list[Monitor]]]:
    """Returns whether the mission accepts the walk, and the monitors that a detour could please."""
    found, objecting = False, list[Monitor]()
    for number, lasso in enumerate(circuit.lassos(walk, legs)):
        outcome = request.checked(lasso)
        if isinstance(outcome, Run):
            yield outcome
            # A rule that binds at times only has no price on the legs, and may be spared more.
            priced = max(1, int(circuit.legs.excused[outcome.places].sum()))
            wasteful = sum(step.excused for step in outcome.steps) > priced
            found, objecting = (
                True,
                [m for m in request.monitors if wasteful and m.takes_exceptions],
            )
            if isinstance(circuit, Patrol):
                break  # its later entries are further off
        elif not number:
            yield outcome
            objecting = list(outcome.monitors)
    return found, objecting
