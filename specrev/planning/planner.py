"""Which planners are asked for a plan, and which of their plans is taken."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from itertools import islice

from specrev.abstraction.run import Run
from specrev.errors import SizeLimitError
from specrev.planning import every_lasso
from specrev.planning.guided import along_tour
from specrev.planning.on_places import any_plan, on_whole_map
from specrev.planning.on_stops import on_stop_graph
from specrev.planning.request import Bound, Finding, Impossible, Planner, Request, Workspace
from specrev.planning.routing.planner import by_routing, in_fixed_order
from specrev.planning.with_clocks import any_timed_plan, shortest_timed_plan
from specrev.product.fairness import Fairness
from specrev.product.monitor import Monitor
from specrev.runtime.budget import Exhausted

SMALL_PRODUCT = 60_000  # roads times states: searched whole in less time than a job takes to read
FEW_GOALS = 22  # with more, and a plan in hand, the product of the stop graph is not worth a try
FEW_ERRANDS = 11  # each doubles the states of a search with clocks
IMPROVING_STEPS = 8_000_000  # for each planner that may better a plan in hand: some seconds
EARLIEST_STEPS = 1_500_000  # for the least delay by an exact search, before the routing solver's
FAIR_CHOICES = 8  # ways of meeting fairness clauses that are planned, to take the shortest
_ROUNDING = 1e-12  # of lengths that were added in another order


def plan(
    workspace: Workspace,
    monitors: Sequence[Monitor],
    fairness: Fairness | None = None,
    known: Run | None = None,
) -> Run | None:
    """The best run that can be afforded, on the abstract map's places. None if there is none.

    `known` is a lasso that the monitors are likely to accept.
    """
    request = _request(workspace, monitors)
    best = _Best(request)
    if known and isinstance(run := request.checked(known.places, known.loop_start), Run):
        best.ask(lambda _: iter([run]))
    if fairness and fairness.applies(request.monitors):
        choices = islice(fairness.choices(request.monitors), FAIR_CHOICES)
        best.ask(lambda _: filter(None, (plan(workspace, choice) for choice in choices)))
    else:
        for planner in _planners(request, best):
            best.ask(planner)
            if best.settled:
                break
    best.compare_with_all_lassos()
    return best.result()


def decided_by_routing(workspace: Workspace, monitors: Sequence[Monitor]) -> bool | None:
    """Whether any plan satisfies monitors with clocks, if their errands settle that."""
    request = _request(workspace, monitors, deciding=True)
    # Errands multiply the states of a product, and the stops of a patrol do not.
    return _verdict(by_routing(request)) if request.job.errands[1:] else None


def meets_deadlines(workspace: Workspace, monitors: Sequence[Monitor]) -> bool:
    return bool(_verdict(any_timed_plan(_request(workspace, monitors))))


def _verdict(findings: Iterator[Finding]) -> bool | None:
    return next((isinstance(one, Run) for one in findings if not isinstance(one, Bound)), None)


def earliest(workspace: Workspace, monitors: Sequence[Monitor]) -> tuple[list[Run], float]:
    """Plans with little delay on the soft deadlines, if any is found.

    Also a total delay that no plan is below: infinite if these plans are known to have the least.
    """
    request, budget = _request(workspace, monitors), workspace.abstract.budget
    exact = [any_timed_plan] * (len(request.job.errands) <= FEW_ERRANDS)
    for planner in (*exact, by_routing, in_fixed_order):
        runs: list[Run] = []
        steps = EARLIEST_STEPS if planner is any_timed_plan else IMPROVING_STEPS
        with budget.optional(steps), suppress(SizeLimitError):
            runs += (finding for finding in planner(request) if isinstance(finding, Run))
        if runs:
            return runs, math.inf if planner is any_timed_plan else request.least_delay
    return [], 0


def _planners(request: Request, best: _Best) -> Iterator[Planner]:
    """In the order to ask them. Each is chosen once those before it have had their say."""
    size = len(request.abstract.roads.targets) * math.prod(m.states for m in request.monitors)
    small = not request.timed and size << sum(m.sets for m in request.monitors) <= SMALL_PRODUCT
    if small or (not request.timed and request.abstract.roads.size <= every_lasso.MOST_PLACES):
        yield on_whole_map
    if request.abstract.roads.size <= every_lasso.MOST_PLACES and best.final:
        return
    yield by_routing
    if best.final:
        return
    if request.job.size <= FEW_GOALS:
        yield from [shortest_timed_plan] if request.timed else [on_stop_graph, on_whole_map]
    if not best.run:
        yield from (in_fixed_order, along_tour)
    if not best.run:
        yield shortest_timed_plan if request.timed else on_stop_graph
    if not best.run:
        yield any_timed_plan if request.timed else any_plan


def _request(workspace: Workspace, monitors: Sequence[Monitor], deciding: bool = False) -> Request:
    unique = list(dict.fromkeys(monitors))
    return Request(workspace, unique, lambda some: plan(workspace, some), deciding)


class _Best:
    """The best plan and the bounds so far."""

    def __init__(self, request: Request) -> None:
        self._request, self._abstract = request, request.abstract
        self.run: Run | None = None
        self._rank: tuple[int, int, float] = (0, 0, math.inf)
        self._bounds: list[Bound] = []
        self._impossible = self._beaten = False
        self._asked: list[Planner] = []

    @property
    def final(self) -> bool:
        return any(bound.final for bound in self._bounds)

    @property
    def settled(self) -> bool:
        if self._impossible or (self.run and self._abstract.budget.interrupted):
            return True
        return self._shortest and self._fewest_exceptions

    @property
    def _fewest_exceptions(self) -> bool:
        """Whether that is known. A revision that a plan could do without would not be minimal."""
        used = self._rank[:2]
        counted = (bound.exceptions for bound in self._bounds if bound.exceptions is not None)
        if used <= (0, 1) or any(sum(used) <= least for least in counted):
            return True
        return used == (1, 0) and self._request.job.excused_every_lap

    def ask(self, planner: Planner) -> None:
        """With a plan in hand, a limit or Ctrl-C only ends the search for a better one."""
        if planner in self._asked:
            return
        self._asked.append(planner)
        budget, last_resort = self._abstract.budget, planner in (any_plan, any_timed_plan)
        steps = math.inf if planner is by_routing else IMPROVING_STEPS * (1 if self.run else 3)
        try:
            with nullcontext() if last_resort else budget.optional(steps, share=0.85):
                for finding in planner(self._request):
                    self._take(finding)
                    if self.settled:
                        break
        except (Exhausted, SizeLimitError):
            if last_resort:
                raise
        except KeyboardInterrupt:
            if not self.run:
                raise
            budget.interrupted = True

    def compare_with_all_lassos(self) -> None:
        """A plan that comes to rest is kept, but is not called the shortest if another is."""
        most = every_lasso.MOST_PLACES if self._resting else every_lasso.MOST_PLACES_TRIED
        if (
            not self.run
            or self._abstract.roads.size > most
            or (self._shortest and not self._resting)
        ):
            return
        for finding in every_lasso.among_all_lassos(self._request, self.run):
            if isinstance(finding, Run) and self._resting and self._drives_on(finding):
                self._beaten = self._beaten or self._shortest
                self._bounds = [bound for bound in self._bounds if not bound.resting]
            else:
                self._take(finding)

    def result(self) -> Run | None:
        bound = None if self._shortest else max(one.length for one in self._applicable)
        return self.run and replace(
            self.run,
            shortest=self._shortest,
            length_bound=bound or None,
            shortest_at_rest=self._beaten,
        )

    def _take(self, finding: Finding) -> None:
        if isinstance(finding, Impossible):
            self._impossible = True
        elif isinstance(finding, Bound):
            self._bounds.append(finding)
        else:
            rank = *finding.exceptions, self._abstract.length(finding)
            tied = rank[:2] == self._rank[:2] and math.isclose(rank[2], self._rank[2], rel_tol=1e-9)
            if not self.run or (not self._drives_on(finding) if tied else rank < self._rank):
                self.run, self._rank = finding, rank

    def _drives_on(self, run: Run) -> bool:
        return bool(self._abstract.lengths(run)[run.loop_start :].any())

    @property
    def _resting(self) -> bool:
        return self.run is not None and not self._drives_on(self.run)

    @property
    def _applicable(self) -> list[Bound]:
        resting, exceptions = self._resting, sum(self._rank[:2])
        return [
            bound
            for bound in [Bound(0.0), *self._bounds]
            if (resting or not bound.resting)
            and (bound.exceptions is None or exceptions <= bound.exceptions)
        ]

    @property
    def _shortest(self) -> bool:
        length = self._rank[2] * (1 - _ROUNDING)
        return any(length <= bound.length + bound.slack for bound in self._applicable)
