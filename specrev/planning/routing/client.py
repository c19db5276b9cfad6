"""Ever better tours for a routing problem.

OR-Tools takes half a second to import, and heeds no signal while it searches. So it runs in a child
process, which is started only for a problem that needs it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from specrev.errors import SizeLimitError
from specrev.planning.routing import held_karp
from specrev.planning.routing.problem import Outcome, Routing
from specrev.runtime.budget import Budget
from specrev.runtime.child import ChildDied
from specrev.runtime.pool import Pool

WORK = 3.0  # CP-SAT's deterministic seconds for one search: about 8 s, which proves 150 stops
STEPS_PER_WORK = 1_000_000  # so that a step takes about as long as anywhere else
SPARSE_FROM = 40  # nodes: from here, a search of the short legs alone finds the best tour sooner
DENSE_UP_TO = 220  # nodes: past this, a search of all legs reaches no bound within its work
TIME_SHARE = 0.7  # of what is left: the tour has still to be laid on the map and checked

_pool = Pool("specrev.planning.routing.solver")


def expect(nodes: float = math.inf) -> None:
    """Let the solver load while the distances are worked out."""
    if nodes > held_karp.MOST_NODES:
        _pool.start_early()


def outcomes(problem: Routing, budget: Budget, deciding: bool = False) -> Iterator[Outcome]:
    """Each has the best tour and bound so far.

    `deciding` asks only whether there is a tour, or with optional nodes for the best, but leaves
    the work to the budget.
    """
    if held_karp.fits(problem):
        budget.spend(20 * problem.size + (1 << problem.size))
        yield held_karp.held_karp(problem)
        return
    stage = budget.stage
    budget.begin(f"routing {problem.size:,} stops")
    best = Outcome(None, 0) if deciding else _call(budget, "first_tour", problem)
    if best.tour:
        yield best
    for sparse in (True, False):
        if best.tour and (problem.size < SPARSE_FROM if sparse else problem.size > DENSE_UP_TO):
            continue
        if best.tour or not sparse:
            budget.begin(
                f"{'shortening' if sparse else 'proving'} a tour of {problem.size:,} stops"
            )
            work = math.inf if deciding else WORK * max(1, problem.size / 150)
            work = min(work, budget.steps_left() / STEPS_PER_WORK)
            any_will_do = deciding and not problem.optional
            found = _call(budget, "best_tour", problem, best.tour, sparse, any_will_do, work)
            tours = filter(None, (best.tour, found.tour))
            best = Outcome(min(tours, key=lambda tour: tour.cost, default=None), found.bound)
            yield best
            budget.spend(int(found.work * STEPS_PER_WORK) + 20 * problem.size**2)
    budget.stage = stage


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
