"""The occurrence level: one literal where it is written, a substitute, or a later deadline."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from specrev.errors import SizeLimitError
from specrev.ltl.deadlines import retimed, timed_nodes
from specrev.ltl.formula import Formula
from specrev.ltl.normal import occurrences_in
from specrev.ltl.printing import literal_text
from specrev.ltl.roles import antecedents, triggers
from specrev.mission.model import HARD
from specrev.mission.titles import titles
from specrev.revision.choice import Choice
from specrev.revision.formulas import FormulaReviser
from specrev.revision.options import Level
from specrev.revision.problem import Part, Problem
from specrev.revision.reviser import Solution
from specrev.revision.slip import settle_deadlines
from specrev.subsets.bounds import Bounds, Items
from specrev.subsets.ranking import ranked
from specrev.text.names import mission_name

SLIP_STEPS = 2_000_000  # for a tie that moves deadlines: it changes no cost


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

    def words(self, item: int) -> str:
        bound = self.problem.bound
        if item >= len(bound.occurrences):
            return super().words(item)
        clause, literal = self.problem.clause_of(item), bound.occurrences[item].literal
        title = titles(bound, [clause.name])
        if any(item in triggers(part.normal) for part in self.problem.parts_of([clause])):
            return f"what {title} asks after `{mission_name(literal.name)}`"
        return title if len(clause.occurrences) == 1 else f"`{literal_text(literal)}` in {title}"

    def solve(self, forbidden: Items) -> Solution | None:
        """Of revisions that tie, one that moves deadlines wins over one that gives up a trigger."""
        found = super().solve(forbidden)
        if found and any(timed_nodes(part.normal) for part in self.problem.parts):
            every = {
                n for p in self.problem.parts for n in triggers(p.normal) | antecedents(p.normal)
            }
            with self.problem.budget.optional(SLIP_STEPS), suppress(SizeLimitError):
                lost = sorted(found.items & every)
                for replaced in [found.items, *(frozenset([n]) for n in lost)] if lost else []:
                    if replaced <= found.items:
                        found = self._later_instead(found, replaced, forbidden) or found
        return found

    def _later_instead(self, found: Solution, replaced: Items, forbidden: Items) -> Solution | None:
        """A revision of the same rank that moves deadlines in place of some items."""
        kept = found.items - replaced
        open_items = self.up_to(found.rank[0]) - forbidden - kept
        moves = {item: nodes for item, nodes in self._moves().items() if item in open_items}

        def holds_later(items: Items) -> bool:
            nodes = {node for item in items - kept for node in moves[item]}
            parts = [
                replace(part, normal=retimed(part.normal, lambda n: None if n in nodes else n.due))
                for part in self.problem.parts
            ]
            return not self.problem.failing(parts, items & kept)

        def solve(without: Items) -> Solution | None:
            if not self.works(allowed := kept.union(moves) - without):
                return None
            bounds = Bounds(self.prices, allowed)
            self.prove(allowed, bounds)
            rival = self.solution(self._trimmed(bounds), 0, True)
            return rival if rival.rank <= found.rank else None

        # A goal that cannot be reached, however late, would be dropped and not moved.
        ties = ranked(solve, lambda rival: rival, self.problem.budget)
        rival = next((one for one, _ in ties if holds_later(one.items)), None)
        return rival and replace(found, items=rival.items, rank=rival.rank)

    def _moves(self) -> dict[int, list[Formula]]:
        """The items that can be had by moving deadlines, with those deadlines."""
        problem = self.problem
        moves: dict[int, list[Formula]] = defaultdict(list)
        for part in problem.parts:
            fixed = problem.bound.prices.of_deadline(part.clause.name) == HARD
            for node in () if fixed else timed_nodes(part.normal):
                for item in occurrences_in(node):
                    moves[item].append(node)
                if part.clause in problem.deadline_items:
                    moves[problem.deadline_items[part.clause]].append(node)
        return moves

    def realise(self, items: Items) -> Choice:
        problem = self.problem
        return replace(
            self._planned(items, settle_deadlines(problem, problem.parts, items)),
            occurrences=self._priced(items, {n: n for n in range(len(problem.bound.occurrences))}),
            substitutes=self._priced(items, {n: n for n in problem.substitute_items}),
        )
