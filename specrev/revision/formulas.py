"""What the occurrence and clause levels share: the search by implicit hitting sets.

A core is a set of items of which every revision has one. Take a cheapest set that hits the known
cores. If it works it is optimal; if not, its failure gives another core.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import TypeVar

from specrev.abstraction.run import Run
from specrev.errors import InternalError, SizeLimitError
from specrev.revision.choice import Choice
from specrev.revision.options import Level, Method
from specrev.revision.orienteering import Owners, cheapest_to_drop
from specrev.revision.problem import NOTHING, Part, Problem
from specrev.revision.reviser import Reviser
from specrev.revision.slip import Timing
from specrev.subsets.bounds import Bounds, Items
from specrev.subsets.hitting import cheapest_hitting_set, cheapest_of
from specrev.subsets.shrink import shrink
from specrev.text.names import mission_name

T = TypeVar("T")


class FormulaReviser(Reviser):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._cores: list[Items] = []

    @abstractmethod
    def _items_of(self, part: Part) -> Items: ...

    @abstractmethod
    def remainder(self, parts: Sequence[Part], items: Items) -> tuple[Sequence[Part], Items]:
        """The parts that still count once the items are given up, and the occurrences waived."""

    def works(self, items: Items) -> bool:
        return not self._failing(self.problem.parts, items)

    def least_sum(self, allowed: Items) -> Bounds:
        budget = self.problem.budget
        budget.begin("looking for the cheapest revision")
        bounds, steps = Bounds(self.prices, allowed), budget.tuning.core_steps
        with (
            budget.optional(steps if self.method is Method.AUTO else math.inf),
            suppress(SizeLimitError),
        ):
            owners = partial(self._owners, allowed)
            cheapest_to_drop(self.problem, owners, self.works, bounds)
        if bounds.best == allowed and not bounds.closed:
            bounds.offer(self._repaired(self._free(allowed), allowed))
        else:
            steps = budget.tuning.cores_after_routing
        with budget.optional(steps if self.method is Method.AUTO else math.inf):
            self.prove(allowed, bounds)
        return bounds

    def prove(self, allowed: Items, bounds: Bounds) -> None:
        free = self._free(allowed)
        while not bounds.closed:
            cores = dict.fromkeys(core & allowed for core in self._cores if not core & free)
            self.problem.budget.spend(20 * sum(map(len, cores)))
            candidate = free | cheapest_hitting_set(cores, self.prices)
            bounds.at_least(bounds.cost(candidate))
            if not bounds.closed:
                bounds.offer(self._repaired(candidate, allowed))

    def costs_more_than(self, cost: Fraction) -> bool:
        """True only when proved. It is quicker than finding the cheapest revision."""
        allowed, budget = self.up_to(cost), self.problem.budget
        if not self.works(allowed):
            return True
        free = self._free(allowed)
        with budget.optional(0 if self.by_maximum else budget.tuning.cores_after_routing):
            cores: list[Items] = []
            while self.cost(candidate := free | cheapest_hitting_set(cores, self.prices)) <= cost:
                if not (failing := self._failing(self.problem.parts, candidate)):
                    return False
                cores.append(self._core(failing, candidate, allowed))
            return True
        return False

    def name(self, item: int) -> str:
        problem = self.problem
        if substitute := problem.substitute_items.get(item):
            return f"{mission_name(substitute.name)} for {mission_name(substitute.goal)}"
        clause = next(clause for clause, own in problem.deadline_items.items() if own == item)
        return f"the deadline of {clause.name}"

    def _free(self, allowed: Items) -> Items:
        return frozenset(item for item in allowed if not self.prices[item])

    def _owners(self, allowed: Items, items: Items) -> Owners:
        parts, waived = self.remainder(self.problem.parts, items)
        owners: Owners = {}
        for part in parts:
            monitor = self.problem.monitor(part, waived)
            owners[monitor] = owners.get(monitor, NOTHING) | self._items_of(part) & allowed
        return owners

    def _deadline_prices(self) -> dict[int, Fraction | None]:
        problem = self.problem
        return {
            item: problem.price(problem.bound.prices.of_deadline(clause.name) or Fraction(0))
            for clause, item in problem.deadline_items.items()
        }

    def _priced(self, items: Items, numbers: Mapping[T, int]) -> dict[T, Fraction]:
        return {thing: self.preferences[item] for thing, item in numbers.items() if item in items}

    def _repaired(self, items: Items, allowed: Items) -> Items:
        """Made to work by greed. The cores found on the way are kept."""
        while cores := list(self._new_cores(items)):
            self._cores += cores
            items |= {cheapest_of(core & allowed, self.prices) for core in cores}
        return items

    def _new_cores(self, items: Items) -> Iterator[Items]:
        problem = self.problem
        parts, waived = self.remainder(problem.parts, items)
        alone = [
            [p] for p in parts if problem.satisfiability.fails_alone(problem.monitor(p, waived))
        ]
        for failing in alone or filter(None, [problem.failing(parts, waived)]):
            yield self._core(failing, items, self.preferences)

    def _core(self, failing: list[Part], items: Items, allowed: Container[int]) -> Items:
        """Give up all that can be while the parts still fail: what is left is a core."""
        parts = shrink(failing, lambda some: bool(self._failing(some, items)))
        own = frozenset().union(*map(self._items_of, parts))
        open_items = frozenset(item for item in own if item in allowed)
        dearest_first = sorted(open_items - items, key=lambda item: (-self.prices[item], item))
        return frozenset(
            shrink(dearest_first, lambda kept: bool(self._failing(parts, open_items - set(kept))))
        )

    def _failing(self, parts: Sequence[Part], items: Items) -> list[Part]:
        return self.problem.failing(*self.remainder(parts, items))

    def _planned(self, items: Items, timing: Timing) -> Choice:
        problem, excused = self.problem, timing.waived
        problem.budget.begin("planning")

        def attempt(counting: bool) -> Run | None:
            # What can still be done of a dropped clause is not left to the past.
            sparing = counting and self.level is Level.CLAUSE
            monitors = [problem.monitor(part, excused, counting, sparing) for part in timing.parts]
            return problem.satisfiability.plan(monitors, timing.run)

        run = None
        if excused:
            steps = problem.budget.tuning.counting_steps
            with problem.budget.optional(steps, share=0.8), suppress(SizeLimitError):
                run = attempt(counting=True)
        if run is None and (run := attempt(counting=False)) and excused:
            # Counting exceptions made the product too large. Allow one at any step instead.
            run = Run(
                [step._replace(excused=True) for step in run.steps], run.loop_start, run.times
            )
        if run is None:
            raise InternalError("a revision that was found to work has no plan")
        deadlines = self._priced(items, problem.deadline_items)
        run = run.at(problem.abstract.places)
        return Choice(self.cost(items), run, deadlines=deadlines, timing=timing)
