"""The occurrence and clause levels, by implicit hitting sets.

A core is a set of items of which every revision has one. Take a cheapest set that hits the known
cores. If it works it is optimal; if not, its failure gives another core.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import suppress

from specrev.abstraction.run import Run
from specrev.errors import InternalError, SizeLimitError
from specrev.ltl.evaluate import Lasso
from specrev.planning.planner import plan
from specrev.revision.choice import Choice
from specrev.revision.options import Level, Method
from specrev.revision.problem import NOTHING, Part, Problem
from specrev.revision.reviser import Reviser
from specrev.subsets.bounds import Bounds, Items
from specrev.subsets.hitting import cheapest_hitting_set, cheapest_of
from specrev.subsets.shrink import shrink

AUTO_STEPS = 20_000_000  # for a proof, under --method auto: about half a minute
PLANNING_STEPS = 10_000_000  # for a plan that counts its exceptions, before one that does not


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
        free = frozenset(item for item in allowed if not self.prices[item])
        bounds = Bounds(self.prices, self._repaired(free, allowed))
        with budget.optional(AUTO_STEPS if self.method is Method.AUTO else math.inf):
            while not bounds.closed:
                cores = dict.fromkeys(core & allowed for core in self._cores if not core & free)
                budget.spend(20 * sum(map(len, cores)))
                candidate = free | cheapest_hitting_set(cores, self.prices)
                bounds.at_least(bounds.cost(candidate))
                if not bounds.closed:
                    bounds.offer(self._repaired(candidate, allowed))
        return bounds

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
            yield self._core(failing, items)

    def _core(self, failing: list[Part], items: Items) -> Items:
        """Give up all that can be while the parts still fail: what is left is a core."""
        parts = shrink(failing, lambda some: bool(self._failing(some, items)))
        own = frozenset().union(*map(self._items_of, parts))
        open_items = frozenset(item for item in own if item in self.preferences)
        dearest_first = sorted(open_items - items, key=lambda item: (-self.prices[item], item))
        return frozenset(
            shrink(dearest_first, lambda kept: bool(self._failing(parts, open_items - set(kept))))
        )

    def _failing(self, parts: Sequence[Part], items: Items) -> list[Part]:
        return self.problem.failing(*self.remainder(parts, items))

    def _plan(self, parts: Sequence[Part], excused: Items) -> Run:
        problem = self.problem
        problem.budget.begin("planning")

        def attempt(counting: bool) -> Run | None:
            monitors = [problem.monitor(part, excused, counting) for part in parts]
            return plan(problem.abstract, problem.satisfiability.concretizer, monitors)

        run = None
        if excused:
            with problem.budget.optional(PLANNING_STEPS, share=0.8), suppress(SizeLimitError):
                run = attempt(counting=True)
        if run is None and (run := attempt(counting=False)) and excused:
            # Counting exceptions made the product too large. Allow one at any step instead.
            run = Run([step._replace(excused=True) for step in run.steps], run.loop_start)
        if run is None:
            raise InternalError("a revision that was found to work has no plan")
        return run.at(problem.abstract.places)


class OccurrenceReviser(FormulaReviser):
    level = Level.OCCURRENCE

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        bound = problem.bound
        prices = {
            item: problem.price(bound.prices.of_literal(bound.occurrences[item].literal))
            for clause in bound.clauses
            if not clause.hard
            for item in clause.occurrences
        }
        self.set_preferences(prices)

    def _items_of(self, part: Part) -> Items:
        return part.occurrences

    def remainder(self, parts: Sequence[Part], items: Items) -> tuple[Sequence[Part], Items]:
        return parts, items

    def realise(self, items: Items) -> Choice:
        run = self._plan(self.problem.parts, items)
        preferences = {item: self.preferences[item] for item in sorted(items)}
        return Choice(self.cost(items), run, occurrences=preferences)


class ClauseReviser(FormulaReviser):
    level = Level.CLAUSE

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._numbers = {clause: item for item, clause in enumerate(problem.bound.clauses)}
        self.set_preferences(
            {
                item: problem.price(problem.bound.prices.of_clause(clause.name))
                for clause, item in self._numbers.items()
                if not clause.hard
            }
        )

    def _items_of(self, part: Part) -> Items:
        return frozenset([self._numbers[part.clause]])

    def remainder(self, parts: Sequence[Part], items: Items) -> tuple[Sequence[Part], Items]:
        return [part for part in parts if self._numbers[part.clause] not in items], NOTHING

    def realise(self, items: Items) -> Choice:
        dropped = {
            self.problem.bound.clauses[item]: self.preferences[item] for item in sorted(items)
        }
        # A dropped clause still steers the plan, which breaks it at as few steps as it can.
        excused = frozenset(occurrence for clause in dropped for occurrence in clause.occurrences)
        parts = [
            part for part in self.problem.parts if part.clause not in dropped or _can_hold(part)
        ]
        return Choice(self.cost(items), self._plan(parts, excused), clauses=dropped)


def _can_hold(part: Part) -> bool:
    """With every literal excused, only a `false` stands in the way."""
    return Lasso(1, 0, lambda name: 0).meets(part.normal, dict.fromkeys(part.occurrences, 1))
