"""Ever better tours and bounds for a routing problem: which back ends are asked, and in what order.

OR-Tools takes half a second to import, and heeds no signal while it searches. So it runs in a child
process, which is started only for a problem that needs it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from specrev.errors import SizeLimitError
from specrev.planning.solvers import local_search
from specrev.planning.solvers.held_karp import held_karp, sets_of
from specrev.planning.solvers.labels import by_labels, reordered
from specrev.planning.solvers.one_tree import by_one_trees
from specrev.planning.solvers.problem import ABSENT, UNLIMITED, Outcome, Routing
from specrev.runtime.budget import Budget
from specrev.runtime.child import ChildDied
from specrev.runtime.pool import Pool

STEPS_PER_WORK = 1_000_000  # so that a step takes about as long as anywhere else
FEW_STOPS = 16  # labels take this many, whatever binds them
SHORT_LEGS_FROM = 30  # optional stops: from here, a tour of short legs is worth having as a hint
REGION, WIDE_REGION = 40, 64  # stops: solved in a blink; and worth a try when the proof has failed
GAIN = 0.02  # that a round of regions must make, for a long tour to get another
WEAK_SHARE = 0.15  # of the solver's work, where its linear bound is too weak for a proof
TIME_SHARE = 0.7  # of what is left: the tour has still to be lifted to the map and checked

_pool = Pool("specrev.planning.solvers.cp_sat")


def expect(stops: int, budget: Budget) -> None:
    """Let CP-SAT load while the distances between that many stops are worked out."""
    if stops > math.log2(budget.tuning.quick_sets + 1):
        _pool.start_early()


def outcomes(problem: Routing, budget: Budget, deciding: bool = False) -> Iterator[Outcome]:
    """Each has the best tour and bound so far.

    `deciding` asks only whether there is a tour, or with optional stops for the best, but leaves
    the work to the budget.
    """
    search, stage = _Search(problem, budget, deciding), budget.stage
    for found in search.attempts():
        tours = filter(None, (search.best.tour, found.tour))
        tour = min(tours, key=lambda tour: tour.cost, default=None)
        search.best = Outcome(tour, max(search.best.bound, found.bound))
        yield search.best
        if search.best.settled or (deciding and tour and not problem.optional):
            break
    budget.stage = stage


class _Search:
    def __init__(self, problem: Routing, budget: Budget, deciding: bool) -> None:
        self._problem, self._budget, self._deciding = problem, budget, deciding
        self._tuning = budget.tuning
        self.best = Outcome(None, 0)
        limits = (set(one.latest[1 : problem.stops].tolist()) for one in problem.resources)
        windows = any(len(values - {UNLIMITED}) > 1 for values in limits)
        self._timed = (
            windows or problem.by_delay or any(r.earliest.any() for r in problem.resources)
        )

    def attempts(self) -> Iterator[Outcome]:
        problem, budget, tuning = self._problem, self._budget, self._tuning
        sets = sets_of(problem)
        if sets <= tuning.quick_sets:
            yield held_karp(problem, budget)
        budget.begin(f"routing {problem.stops:,} stops")
        searchable = local_search.applies(problem)
        bound_by_resources = bool(problem.resources or problem.optional)
        if tuning.narrow_beam and (not searchable or self._timed or self._few or problem.ordered):
            yield by_labels(problem, None, tuning.narrow_beam, budget)
        if not self.best.tour:
            yield self._urgent_first()
        if sets <= tuning.most_sets and problem.ordered:
            yield held_karp(problem, budget)
        tight = bound_by_resources and (self._timed or self._few or problem.ordered)
        if tight and self.best.tour:
            yield by_labels(problem, self.best.tour, tuning.wide_beam // 10, budget, beam=False)
        rounds = tuning.local_search_rounds * problem.stops
        if searchable and not self._few:
            # Where CP-SAT is likely to do the rest, it wants only a start.
            long = problem.stops > tuning.regions_from and not problem.optional
            yield local_search.by_local_search(problem, rounds if long else rounds // 4, budget)
        if tight:
            yield by_labels(problem, self.best.tour, tuning.wide_beam, budget, beam=False)
        if not searchable and self.best.tour and not problem.optional and not self._small:
            yield reordered(problem, self.best.tour, budget)
        yield from self._by_cp_sat()
        if searchable and (bound_by_resources or problem.ordered):
            yield local_search.by_local_search(problem, 5 * rounds, budget)
        if self.best.tour and problem.stops > 2 and not problem.optional and not problem.by_delay:
            yield by_one_trees(problem, self.best.tour, budget)

    @property
    def _few(self) -> bool:
        return bool(self._tuning.wide_beam) and self._problem.stops <= FEW_STOPS

    @property
    def _small(self) -> bool:
        """Whether CP-SAT is likely to prove it unaided."""
        return not self._problem.resources and self._problem.stops <= SHORT_LEGS_FROM

    def _by_cp_sat(self) -> Iterator[Outcome]:
        """CP-SAT, on ever more of the problem at once."""
        problem, tuning, stops = self._problem, self._tuning, self._problem.stops
        ranged = any(one.refills and (one.use != one.use[0]).any() for one in problem.resources)
        weak = (self._timed or ranged) and self.best.tour
        effort = tuning.solver_work * (WEAK_SHARE if weak else 1)
        plain = not problem.stations and not problem.optional
        if problem.optional and not problem.stations and stops > SHORT_LEGS_FROM:
            yield self._call("shortening", "on_short_legs", tuning.solver_work / 4)
        by_regions = plain and bool(self.best.tour) and stops > tuning.regions_from
        for _ in range(math.ceil(stops / 250) if by_regions else 0):
            earlier = self.best.tour
            yield self._call("shortening", "region_by_region", effort, REGION)
            if earlier and self.best.tour and self.best.tour.cost > (1 - GAIN) * earlier.cost:
                break
        effort *= min(1, 100 / stops)  # the same work takes longer on a larger model
        dense = stops <= (tuning.dense_up_to // 4 if problem.stations else tuning.dense_up_to)
        if dense or not self.best.tour:
            work = math.inf if self._deciding else effort / (1.5 if by_regions else 1)
            yield self._call("proving", "best_tour", work, self._deciding and not problem.optional)
        if by_regions and dense:
            yield self._call("shortening", "region_by_region", effort / 2, WIDE_REGION)

    def _call(self, doing: str, function: str, work: float, *more: object) -> Outcome:
        budget = self._budget
        budget.begin(f"{doing} a tour of {self._problem.stops:,} stops")
        work = min(work, budget.steps_left() / STEPS_PER_WORK)
        while True:
            budget.check()
            seconds = budget.remaining()
            arguments = self._problem, self.best.tour, *more, work, seconds * TIME_SHARE
            try:
                with _pool.child() as child:
                    outcome: Outcome = child.call(function, *arguments, seconds=seconds)
            except TimeoutError:
                continue  # the budget raises what fits
            except (ChildDied, MemoryError) as error:
                message = f"the routing solver died while {budget.stage}: {error}"
                raise SizeLimitError(message) from None
            budget.affords(int(outcome.work * STEPS_PER_WORK) + 10 * self._problem.stops**2)
            return outcome

    def _urgent_first(self) -> Outcome:
        """The stops with deadlines alone decide whether there is a tour. The others can follow."""
        problem = self._problem
        due = np.arange(problem.stops) == 0
        for resource in problem.resources:
            if resource.only_grows:
                due |= resource.latest[: problem.stops] < UNLIMITED
        due |= problem.ahead[: problem.stops, np.flatnonzero(due)].any(axis=1)
        urgent = np.flatnonzero(due).tolist()
        if due.all() or not urgent[1:] or problem.optional:
            return Outcome(None, 0)
        *_, outcome = outcomes(problem.only(urgent), self._budget, deciding=True)
        if not outcome.tour:
            return outcome
        order = [urgent[node] for node in outcome.tour.order]
        costs = np.where(problem.costs == ABSENT, np.inf, problem.costs)
        while rest := sorted(set(range(problem.stops)).difference(order)):
            ready = [node for node in rest if not problem.ahead[rest, node].any()] or rest
            order.append(ready[int(np.argmin(costs[order[-1], ready]))])
        return Outcome(problem.tour(order), 0)
