"""A revision with its plan, and the words that every part of its story uses."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from specrev.explanation.answer import Plan, Revision
from specrev.explanation.plans import Written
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

    def place(self, step: int) -> str:
        return self.problem.map.describe(self.plan.places[step])

    def clauses(self, names: Iterable[str]) -> str:
        return titles(self.bound, names, 4)
