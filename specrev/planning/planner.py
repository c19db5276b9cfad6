"""Which planners are asked for a plan, and in what order."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from specrev.abstraction.cost import Cost
from specrev.abstraction.run import Run
from specrev.errors import SizeLimitError
from specrev.planning.all_lassos import among_all_lassos
from specrev.planning.by_product import on_blocks, on_places, on_stops
from specrev.planning.by_resources import with_resources
from specrev.planning.findings import Bound, Evidence, Finding, Impossible
from specrev.planning.pauses import with_pauses_placed
from specrev.planning.request import Aim, Planner, Request, Workspace
from specrev.planning.routing.guide import guided, rerouted
from specrev.planning.routing.planner import by_routing, relaxed_tours, stricter_tours
from specrev.product.monitor import Monitor

PRODUCT, RESOURCES, ROUTING, LASSOS = "product search", "resource search", "routing", "all lassos"


def plan(workspace: Workspace, monitors: Sequence[Monitor], known: Run | None = None) -> Run | None:
    """The best run that can be afforded, on the abstract map's places. None if there is none.

    `known` is a lasso that the monitors are likely to accept.
    """
    run = _Planning(Request.of(workspace, monitors)).best(known)
    return run and with_pauses_placed(workspace.abstract, monitors, run)


def best_of(workspace: Workspace, monitors: Sequence[Monitor], runs: Iterable[Run]) -> Run | None:
    """The best of plans that were made for stricter monitors, without the bounds that they had."""
    return _Planning(Request.of(workspace, monitors)).best_of(runs)


def decided_by_routing(workspace: Workspace, monitors: Sequence[Monitor]) -> bool | None:
    """Whether any plan satisfies monitors with resources, if their errands settle that."""
    request = Request.of(workspace, monitors, Aim.ANY)
    # Errands multiply the states of a product, and the stops of a patrol do not.
    return _verdict(by_routing(request)) if request.job.errands[1:] else None


def decided_with_resources(workspace: Workspace, monitors: Sequence[Monitor]) -> bool:
    return bool(_verdict(with_resources(Request.of(workspace, monitors, Aim.ANY))))


def _verdict(findings: Iterator[Finding]) -> bool | None:
    decisive = (one for one in findings if isinstance(one, Run | Impossible))
    return next((isinstance(one, Run) for one in decisive), None)


def earliest(workspace: Workspace, monitors: Sequence[Monitor]) -> Iterator[tuple[list[Run], Cost]]:
    """From each planner in turn: plans with little delay on the soft deadlines, and a bound."""
    request = Request.of(workspace, monitors, Aim.EARLIEST)
    budget, tuning = request.budget, request.budget.tuning
    attempts = [(with_resources, tuning.earliest_steps), (by_routing, tuning.improving_steps)]
    few = len(request.job.errands) <= tuning.few_errands
    for planner, steps in attempts if few else reversed(attempts):
        runs, delay = [], 0.0
        with budget.optional(steps), suppress(SizeLimitError):
            for finding in planner(request):
                if isinstance(finding, Run):
                    runs.append(finding)
                elif isinstance(finding, Bound):
                    delay = max(delay, finding.cost.delay)
        yield runs, Cost(delay=delay + sum(one.ltl.delay for one in request.monitors if one.ltl))


class _Planning:
    """One request's planners, each asked only if those before it have left something open."""

    def __init__(self, request: Request) -> None:
        self._request, self._budget, self._tuning = request, request.budget, request.budget.tuning
        self._evidence = Evidence(request.abstract, request.workspace.shortest)
        self._fallback: Run | None = None

    def best(self, known: Run | None) -> Run | None:
        request, evidence = self._request, self._evidence
        if known and isinstance(run := request.checked(known), Run):
            self._fallback = run
        self._search()
        if self._fallback and known:
            evidence.add(self._fallback, known.planner or RESOURCES)
        if not evidence.best and not evidence.refuted:
            self._decide()
            if evidence.best:
                self._ask(ROUTING, rerouted(request, evidence.best.run))
        self._compare_with_all_lassos()
        return evidence.result()

    def best_of(self, runs: Iterable[Run]) -> Run | None:
        runs = iter(runs)
        for run in islice(runs, 1):
            self._evidence.add(run, "")
        self._ask("", runs)
        self._compare_with_all_lassos()
        return self._evidence.result()

    def _search(self) -> None:
        request, evidence, tuning = self._request, self._evidence, self._tuning
        roads, monitors = request.abstract.roads, request.monitors
        size = len(roads.targets) * math.prod(m.states for m in monitors)
        tiny_map = roads.size <= tuning.lasso_places
        small = tiny_map or size << sum(m.sets for m in monitors) <= tuning.small_product
        few_tasks = 0 < len(request.abstract.ledger.tasks) <= tuning.few_tasks
        if tiny_map and few_tasks and request.has_resources:
            # Only an exact search knows that no plan as short has fewer tasks.
            self._ask(RESOURCES, with_resources(request), tuning.lasso_steps * 4)
        if small and not request.has_resources:
            self._ask(PRODUCT, on_places(request))
            if tiny_map and evidence.final:
                return
        self._ask(ROUTING, relaxed_tours(request), math.inf)
        refused = bool(evidence.refusals) and not evidence.best
        if refused:
            self._ask(ROUTING, stricter_tours(request), math.inf)
        if self._settled or evidence.final:
            return
        few_goals = request.job.size <= tuning.few_goals
        many_tasks = len(request.abstract.ledger.tasks) > tuning.many_tasks
        if few_goals and (evidence.best or not many_tasks):
            self._search_exactly(whole_map=not small)
        searched = evidence.best is not None and evidence.best.run.planner != ROUTING
        if refused and not searched and "guide" in tuning.repairs:
            self._ask(ROUTING, guided(request, evidence.refusals))
        if not evidence.best and not few_goals and not many_tasks and not self._fallback:
            self._search_exactly(whole_map=False)

    def _search_exactly(self, whole_map: bool) -> None:
        if self._request.has_resources:
            self._ask(RESOURCES, with_resources(self._request))
        elif not self._settled:
            self._ask(PRODUCT, on_stops(self._request))
            if whole_map:
                self._ask(PRODUCT, on_places(self._request))

    def _decide(self) -> None:
        """The last resort, which may take all the time that is left."""
        request = replace(self._request, aim=Aim.ANY)
        attempts: list[tuple[str, Planner]] = [(PRODUCT, on_blocks)]
        if request.has_resources:
            attempts = [(ROUTING, by_routing), (RESOURCES, with_resources)]
        for name, planner in attempts:
            for finding in planner(request):
                self._evidence.add(finding, name)
                if self._evidence.best or self._evidence.refuted:
                    return

    def _compare_with_all_lassos(self) -> None:
        """A plan that comes to rest is kept, but is not called the shortest if another is."""
        best, tuning = self._evidence.best, self._tuning
        if not best or self._budget.interrupted or (self._evidence.proved and not best.rests):
            return
        most = tuning.lasso_places if best.rests else tuning.lasso_places_tried
        if self._request.abstract.roads.size <= most and best.cost.length:
            with self._budget.optional(tuning.lasso_steps):
                # A run's loop may be several laps, so only its first exception is a plan's too.
                fewest = min(1, best.cost.loop_exceptions) if self._evidence.final else 0
                for finding in among_all_lassos(self._request, best.cost, fewest):
                    self._evidence.add(finding, LASSOS, keep_rest=True)

    @property
    def _settled(self) -> bool:
        evidence = self._evidence
        if self._budget.interrupted and (evidence.best or self._fallback):
            return True
        # Reading the job takes time, and matters only to a plan that is proved.
        excused = bool(evidence.best and evidence.best.cost.loop_exceptions) and evidence.proved
        return evidence.settled(excused and self._request.job.excused_every_lap)

    def _ask(self, name: str, findings: Iterator[Finding], steps: float | None = None) -> None:
        """With a plan in hand, a limit or Ctrl-C only ends the search for a better one."""
        if self._settled:
            return
        in_hand = self._evidence.best or self._fallback
        steps = steps or self._tuning.improving_steps * (1 if in_hand else 3)
        try:
            with self._budget.optional(steps, share=0.85), suppress(SizeLimitError):
                for finding in findings:
                    self._evidence.add(finding, name)
                    if self._settled:
                        break
        except KeyboardInterrupt:
            if not self._evidence.best and not self._fallback:
                raise
            self._budget.interrupted = True
