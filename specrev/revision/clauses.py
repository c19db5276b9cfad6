"""The clause level: a whole clause, or a later deadline."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from specrev.ltl.evaluate import Lasso
from specrev.mission.titles import titles
from specrev.revision.choice import Choice
from specrev.revision.formulas import FormulaReviser
from specrev.revision.options import Level
from specrev.revision.problem import Part, Problem
from specrev.revision.slip import settle_deadlines
from specrev.subsets.bounds import Items


class ClauseReviser(FormulaReviser):
    level = Level.CLAUSE

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._clauses = dict(enumerate(problem.bound.clauses, problem.item_count))
        self._numbers = {clause: item for item, clause in self._clauses.items()}
        prices = {
            item: problem.price(problem.bound.prices.of_clause(clause.name))
            for clause, item in self._numbers.items()
            if not clause.hard
        }
        self.set_preferences(prices | self._deadline_prices())

    def _items_of(self, part: Part) -> Items:
        return part.offers.difference(self.problem.substitute_items) | {self._numbers[part.clause]}

    def remainder(self, parts: Sequence[Part], items: Items) -> tuple[Sequence[Part], Items]:
        kept = [part for part in parts if self._numbers[part.clause] not in items]
        return kept, items.difference(self._clauses)

    def goals_in(self, item: int) -> int:
        numbers = self._clauses[item].occurrences if item in self._clauses else ()
        return sum(self.problem.bound.occurrences[number].literal.positive for number in numbers)

    def name(self, item: int) -> str:
        return f"clause {self._clauses[item].name}" if item in self._clauses else super().name(item)

    def words(self, item: int) -> str:
        if item not in self._clauses:
            return super().words(item)
        return titles(self.problem.bound, [self._clauses[item].name])

    def realise(self, items: Items) -> Choice:
        dropped = self._priced(items, self._numbers)
        # A dropped clause still steers the plan, which breaks it at as few steps as it can.
        excused = frozenset(occurrence for clause in dropped for occurrence in clause.occurrences)
        parts = [
            part for part in self.problem.parts if part.clause not in dropped or _can_hold(part)
        ]
        waived = excused | items.difference(self._clauses)
        timing = settle_deadlines(self.problem, parts, waived, dropped)
        return replace(self._planned(items, timing), clauses=dropped)


def _can_hold(part: Part) -> bool:
    """With every literal excused, only a `false` stands in the way."""
    return Lasso(1, 0, lambda name: 0).meets(part.normal, dict.fromkeys(part.occurrences, 1))
