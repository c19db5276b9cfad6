"""The occurrence level: one literal where it is written, a substitute, or a later deadline."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from specrev.ltl.printing import literal_text
from specrev.revision.choice import Choice
from specrev.revision.formulas import FormulaReviser
from specrev.revision.options import Level
from specrev.revision.problem import Part, Problem
from specrev.revision.slip import settle_deadlines
from specrev.subsets.bounds import Items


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
        prices |= {item: problem.price(one.price) for item, one in problem.substitute_items.items()}
        self.set_preferences(prices | self._deadline_prices())

    def _items_of(self, part: Part) -> Items:
        return part.occurrences | part.offers

    def remainder(self, parts: Sequence[Part], items: Items) -> tuple[Sequence[Part], Items]:
        return parts, items

    def goals_in(self, item: int) -> int:
        occurrences = self.problem.bound.occurrences
        return int(item < len(occurrences) and occurrences[item].literal.positive)

    def name(self, item: int) -> str:
        occurrences = self.problem.bound.occurrences
        if item >= len(occurrences):
            return super().name(item)
        return f"{literal_text(occurrences[item].literal)} in {self.problem.clause_of(item).name}"

    def realise(self, items: Items) -> Choice:
        problem = self.problem
        return replace(
            self._planned(items, settle_deadlines(problem, problem.parts, items)),
            occurrences=self._priced(items, {n: n for n in range(len(problem.bound.occurrences))}),
            substitutes=self._priced(items, {n: n for n in problem.substitute_items}),
        )
