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

WORK = 3.0  # CP-SAT's deterministic seconds for one search: about 8 s, which proves 150 stops
WEAK_WORK, WEAK_FROM = 0.4, 16  # and nodes: for problems where a proof is out of reach
STEPS_PER_WORK = 1_000_000  # so that a step takes about as long as anywhere else
SPARSE_FROM = 40  # nodes: from here, a search of the short legs alone finds the best tour sooner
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
    size = problem.size
    # Arrival times give no linear bound, so past a few stops the search only improves a tour.
    timed = problem.soft or problem.range is not None or len(set(problem.due.values())) > 1
    effort = WEAK_WORK if timed and best.tour and size > WEAK_FROM else WORK * max(1, size / 150)
    for sparse in (True, False):
        if (
            (size >= SPARSE_FROM and best.tour)
            if sparse
            else (size <= DENSE_UP_TO or not best.tour)
        ):
            budget.begin(f"{'shortening' if sparse else 'proving'} a tour of {size:,} stops")
            work = math.inf if deciding else effort
            work = min(work, budget.steps_left() / STEPS_PER_WORK)
            any_will_do = deciding and not problem.optional
            found = _call(budget, "best_tour", problem, best.tour, sparse, any_will_do, work)
            yield (best := _better(best, found))
            budget.spend(int(found.work * STEPS_PER_WORK) + 20 * size**2)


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
    return Outcome(min(tours, key=lambda tour: tour.cost, default=None), found.bound)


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
