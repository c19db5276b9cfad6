"""What planners give back, and what their findings prove together."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from specrev.abstraction.abstract_map import AbstractMap
from specrev.abstraction.cost import Cost, Shortest, same
from specrev.abstraction.run import Run
from specrev.product.monitor import Monitor


class Bound(NamedTuple):
    """No plan costs less than `cost`. So none with as few exceptions is shorter."""

    cost: Cost
    resting: bool = False  # it speaks only of the plans that come to rest
    up_to: tuple[float, float] | None = None  # its length holds for plans with these exceptions too
    slack: float = 0.0  # what rounding may have taken off its length
    final: bool = False  # no search of a product will find a better plan than its planner did


class Impossible(NamedTuple):
    """There is no plan."""


class Refusal(NamedTuple):
    """A lasso that some monitors do not accept, even with every exception that they allow."""

    run: Run
    monitors: tuple[Monitor, ...]


Finding = Run | Bound | Impossible | Refusal


class _Plan(NamedTuple):
    run: Run
    cost: Cost
    rests: bool


@dataclass
class Evidence:
    """The best plan so far, and the bounds that no plan has contradicted."""

    abstract: AbstractMap
    shortest: Shortest
    best: _Plan | None = None
    refuted: bool = False
    refusals: list[Refusal] = field(default_factory=list)
    _plans: list[_Plan] = field(default_factory=list)
    _bounds: list[tuple[Bound, str]] = field(default_factory=list)

    def add(self, finding: Finding, planner: str, keep_rest: bool = False) -> None:
        """With `keep_rest`, a plan that drives on does not replace one that comes to rest."""
        if isinstance(finding, Impossible):
            self.refuted = True
        elif isinstance(finding, Refusal):
            self.refusals.append(finding)
        elif isinstance(finding, Bound):
            self._bounds.append((finding, planner))
        else:
            prefix, loop = self.abstract.stretches(finding)
            cost = Cost.of(prefix, loop, self.shortest)
            run = replace(finding, planner=planner or finding.planner)
            plan, best = _Plan(run, cost, not loop.length), self.best
            self._plans.append(plan)
            if not best or (_better(plan, best) and (plan.rests or not (keep_rest and best.rests))):
                self.best = plan

    @property
    def final(self) -> bool:
        return any(bound.final for bound, _ in self._bounds)

    @property
    def proved(self) -> bool:
        """Whether no plan with as few exceptions is shorter; or, if it rests, none that does."""
        return self._length_bound(resting=True)[2]

    def settled(self, excused_every_lap: bool) -> bool:
        """Whether no planner could find a better plan."""
        if not self.best:
            return self.refuted
        cost, bounds = self.best.cost, [bound.cost for bound, _ in self._applicable(True)]
        # A revision that neither the past nor the plan needs would not be minimal.
        needed = (0, 0) if self.abstract.history else (0, 1)
        fewest = max([(1, 0) if excused_every_lap else needed, *(b.exceptions for b in bounds)])
        nearest = not cost.approach or self.final or any(not b.below(cost) for b in bounds)
        return self.proved and cost.exceptions <= fewest and nearest

    def result(self) -> Run | None:
        if not self.best:
            return None
        cost = self.best.cost
        beaten = any(
            plan.cost.exceptions <= cost.exceptions and _shorter(plan.cost.length, cost.length)
            for plan in self._plans
        )
        length, planner, proved = self._length_bound(resting=not beaten)
        return replace(
            self.best.run,
            shortest=proved,
            length_bound=None if proved else length or None,
            shortest_at_rest=beaten and self.proved,
            by_lap=self.shortest is Shortest.LAP,
            bound_by=planner,
        )

    def _length_bound(self, resting: bool) -> tuple[float, str, bool]:
        """The highest bound for the best plan, its planner, and whether the plan meets it."""
        if not self.best:
            return 0.0, "", False
        cost = self.best.cost
        bounds = [
            (bound.cost.length + bound.slack, bound.cost.length, planner)
            for bound, planner in self._applicable(resting)
            if cost.exceptions <= (bound.up_to or bound.cost.exceptions)
        ]
        reach, length, planner = max(bounds, key=lambda one: one[0], default=(0.0, 0.0, ""))
        return length, planner, not _shorter(reach, cost.length)

    def _applicable(self, resting: bool) -> list[tuple[Bound, str]]:
        """A bound that is above a checked plan is a planner's mistake, and proves nothing."""
        resting = resting and self.best is not None and self.best.rests
        return [
            (bound, planner)
            for bound, planner in self._bounds
            if (resting or not bound.resting)
            and not any(_contradicts(plan, bound) for plan in self._plans)
        ]


def _shorter(length: float, other: float) -> bool:
    return length < other and not same(length, other)


def _better(plan: _Plan, other: _Plan) -> bool:
    """Of two that are as long, one that comes to rest is the better."""
    as_few = plan.cost.exceptions == other.cost.exceptions
    if plan.rests != other.rests and as_few and same(plan.cost.length, other.cost.length):
        return plan.rests
    return plan.cost.below(other.cost)


def _contradicts(plan: _Plan, bound: Bound) -> bool:
    if bound.resting and not plan.rests:
        return False
    covered = plan.cost.exceptions <= (bound.up_to or bound.cost.exceptions)
    fewer = plan.cost.exceptions < bound.cost.exceptions
    return fewer or (covered and _shorter(plan.cost.length, bound.cost.length))
