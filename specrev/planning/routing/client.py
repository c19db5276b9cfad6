"""Ever better tours for a routing problem.

OR-Tools takes half a second to import, and heeds no signal while it searches. So it runs in a child
process, which is started only for a problem that needs it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from specrev.errors import SizeLimitError
from specrev.planning.routing import held_karp
from specrev.planning.routing.problem import ABSENT, Outcome, Routing
from specrev.runtime.budget import Budget
from specrev.runtime.child import ChildDied
from specrev.runtime.pool import Pool

WORK = 3.0  # CP-SAT's deterministic seconds for one search: about 8 s, and most tours' proof
WEAK_WORK, WEAK_FROM = 0.4, 16  # and nodes: for problems where a proof is out of reach
STEPS_PER_WORK = 1_000_000  # so that a step takes about as long as anywhere else
SHORT_LEGS_FROM = 30  # optional nodes: from here, a tour of short legs is worth having as a hint
REGIONS_FROM = 70  # nodes: a smaller problem is proved sooner than it is improved
REGION, WIDE_REGION = 40, 64  # stops: solved in a blink; and worth a try when the proof has failed
DENSE_UP_TO = 220  # nodes: past this, a search of all legs reaches no bound within its work
TIME_SHARE = 0.7  # of what is left: the tour has still to be laid on the map and checked

_pool = Pool("specrev.planning.routing.solver")


def expect(nodes: float = math.inf) -> None:
    """Let the solver load while the distances are worked out."""
    if nodes - 1 > math.log2(held_karp.QUICK_SETS + 1):
        _pool.start_early()


def outcomes(problem: Routing, budget: Budget, deciding: bool = False) -> Iterator[Outcome]:
    """Each has the best tour and bound so far.

    `deciding` asks only whether there is a tour, or with optional nodes for the best, but leaves
    the work to the budget.
    """
    sets, stage = held_karp.sets_of(problem), budget.stage
    if sets <= held_karp.QUICK_SETS:
        budget.spend(20 * problem.size + int(sets))
        yield held_karp.held_karp(problem)
        return
    best = _urgent_first(problem, budget)
    if best.tour or best.settled:
        yield best
    if not best.settled and not (deciding and best.tour):
        budget.begin(f"routing {problem.size:,} stops")
        if not deciding:
            best = _better(best, _call(budget, "first_tour", problem, best.tour))
            yield best
        if problem.before and sets <= held_karp.MOST_SETS and not deciding:
            budget.spend(4 * int(sets))
            yield _call(budget, "by_held_karp", problem)
        else:
            yield from _searches(problem, best, budget, deciding)
    budget.stage = stage


def _searches(problem: Routing, best: Outcome, budget: Budget, deciding: bool) -> Iterator[Outcome]:
    """CP-SAT, on ever more of the problem at once."""
    size = problem.size
    # Arrival times give no linear bound, so past a few stops the search only improves a tour.
    timed = problem.soft or problem.range is not None or len(set(problem.due.values())) > 1
    effort = WEAK_WORK if timed and best.tour and size > WEAK_FROM else WORK

    def search(doing: str, function: str, work: float, *more: object) -> Iterator[Outcome]:
        nonlocal best
        budget.begin(f"{doing} a tour of {size:,} stops")
        work = min(work, budget.steps_left() / STEPS_PER_WORK)
        found = _call(budget, function, problem, best.tour, *more, work)
        yield (best := _better(best, found))
        budget.spend(int(found.work * STEPS_PER_WORK) + 10 * size**2)

    if problem.optional and size > SHORT_LEGS_FROM:
        yield from search("shortening", "on_short_legs", WORK / 4)
    by_regions = bool(best.tour) and size > REGIONS_FROM and not problem.optional
    for _ in range(math.ceil(size / 250) * by_regions):
        yield from search("shortening", "region_by_region", effort, REGION)
    effort *= min(1, 100 / size)  # the same work takes longer on a larger model
    if size <= DENSE_UP_TO or not best.tour:
        work = math.inf if deciding else effort / (1 + by_regions / 2)
        yield from search("proving", "best_tour", work, deciding and not problem.optional)
    if by_regions and size <= DENSE_UP_TO and not best.settled:
        yield from search("shortening", "region_by_region", effort / 2, WIDE_REGION)


def _urgent_first(problem: Routing, budget: Budget) -> Outcome:
    """The stops with deadlines alone decide whether there is a tour. The others can follow."""
    urgent = [node for node in range(problem.size) if node in problem.due or not node]
    urgent = sorted({*urgent, *np.flatnonzero(problem.ahead[:, urgent].any(axis=1)).tolist()})
    whole = len(urgent) == problem.size or set(problem.last) & set(urgent)
    if not problem.due or whole or problem.optional or problem.range is not None:
        return Outcome(None, 0)
    *_, outcome = outcomes(problem.only(urgent), budget, deciding=True)
    if not outcome.tour:
        return outcome
    order = [urgent[node] for node in outcome.tour.order]
    costs = np.where(problem.costs == ABSENT, np.inf, problem.costs)
    while rest := sorted(set(range(problem.size)).difference(order)):
        ready = [node for node in rest if not problem.ahead[rest, node].any()] or rest
        order.append(ready[int(np.argmin(costs[order[-1], ready]))])
    return Outcome(problem.tour(order), 0)


def _better(best: Outcome, found: Outcome) -> Outcome:
    tours = filter(None, (best.tour, found.tour))
    return Outcome(
        min(tours, key=lambda tour: tour.cost, default=None), max(best.bound, found.bound)
    )


def _call(budget: Budget, function: str, *arguments: object) -> Outcome:
    while True:
        budget.check()
        seconds = budget.remaining()
        try:
            with _pool.child() as child:
                outcome: Outcome = child.call(
                    function, *arguments, seconds * TIME_SHARE, seconds=seconds
                )
            return outcome
        except TimeoutError:
            continue  # the budget raises what fits
        except (ChildDied, MemoryError) as error:
            raise SizeLimitError(f"the routing solver died while {budget.stage}: {error}") from None
