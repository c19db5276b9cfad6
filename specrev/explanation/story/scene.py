"""A revision with its plan, and the words that every part of its story uses."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from specrev.explanation.answer import Item, Plan, Revision
from specrev.explanation.plans import Written
from specrev.explanation.so_far import SoFar
from specrev.ltl.evaluate import Lasso
from specrev.ltl.roles import rules
from specrev.mission.binding import BoundMission
from specrev.mission.titles import titles
from specrev.revision.problem import Part, Problem


@dataclass(frozen=True)
class Scene:
    problem: Problem
    word: Lasso
    written: Written
    revision: Revision

    @property
    def bound(self) -> BoundMission:
        return self.problem.bound

    @property
    def plan(self) -> Plan:
        return self.written.plan

    @property
    def stands_still(self) -> bool:
        return len(set(self.plan.places)) == 1 and not self.plan.loop_length

    @cached_property
    def parts(self) -> dict[int, Part]:
        """By their occurrences."""
        return {number: part for part in self.problem.parts for number in part.occurrences}

    @cached_property
    def goals(self) -> dict[int, str]:
        """The names to go to, by their occurrences. The places that a rule allows are none."""
        ruled = {number for clause in self.bound.clauses for number in rules(clause.normal)}
        every = enumerate(self.bound.occurrences)
        return {n: one.literal.name for n, one in every if one.literal.positive and n not in ruled}

    @cached_property
    def so_far(self) -> SoFar | None:
        return SoFar.of(self.problem)

    def ever_holds(self, name: str) -> bool:
        return bool(self.word.truth(name) or (self.so_far and self.so_far.truth(name)))

    def parts_of(self, item: Item) -> list[Part]:
        if item.literal is None:
            return self.problem.parts_of(
                c for c in self.bound.clauses if c.name == item.sources[0].clause
            )
        return [self.parts[origin.occurrence] for origin in item.sources]

    def steps(self, item: Item) -> list[int]:
        """Those that need it. The past's are negative."""
        before = len(self.so_far.past) - 1 if self.so_far else 0
        return [*(step - before for step in item.past_steps), *item.steps]

    def place(self, step: int) -> str:
        if self.so_far and step < 0:
            return self.problem.map.describe(int(self.so_far.past.places[step - 1]))
        return self.problem.map.describe(self.plan.places[step])

    def clauses(self, names: Iterable[str]) -> str:
        return titles(self.bound, names, 4)
