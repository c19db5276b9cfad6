"""One mission on one map: what the levels share."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from specrev.abstraction.abstract_map import AbstractMap
from specrev.automata.client import Spot
from specrev.ltl.formula import Formula
from specrev.ltl.normal import conjuncts, occurrences_in
from specrev.maps.survey import Survey
from specrev.mission.binding import BoundClause, BoundMission
from specrev.mission.model import HARD, Price
from specrev.product.monitor import Monitor
from specrev.product.satisfiability import Satisfiability
from specrev.product.translation import Translator
from specrev.revision.options import Objective, Options
from specrev.runtime.budget import Budget
from specrev.subsets.shrink import shrink

NOTHING: frozenset[int] = frozenset()


@dataclass(frozen=True, eq=False)
class Part:
    """A conjunct of a clause. Each is translated alone."""

    clause: BoundClause
    normal: Formula
    occurrences: frozenset[int]


class Problem:
    def __init__(
        self, bound: BoundMission, survey: Survey, options: Options, spot: Spot, budget: Budget
    ) -> None:
        self.bound, self.map, self.options = bound, survey.map, options
        self.survey, self.spot, self.budget = survey, spot, budget
        self.abstract = AbstractMap.of(survey, bound.atoms, budget)
        self.satisfiability = Satisfiability(self.abstract)
        self.parts = [
            Part(clause, normal, frozenset(occurrences_in(normal)))
            for clause in bound.clauses
            for normal in conjuncts(clause.normal)
        ]
        self._parts_of = defaultdict(list)
        for part in self.parts:
            self._parts_of[part.clause].append(part)
        self._translator = Translator(self.abstract.alphabet, spot, budget)
        self._known: dict[tuple[Part, frozenset[int], bool], Monitor] = {}

    def price(self, preference: Price) -> Fraction | None:
        """Under the objective. None for what is never given up."""
        if preference == HARD:
            return None
        return Fraction(1 if self.options.objective is Objective.COUNT else preference)

    def parts_of(self, clauses: Iterable[BoundClause]) -> list[Part]:
        return [part for clause in clauses for part in self._parts_of[clause]]

    def monitor(
        self, part: Part, waived: frozenset[int] = NOTHING, excused: bool = False
    ) -> Monitor:
        own = part.occurrences & waived
        key = part, own, excused and bool(own)
        if key not in self._known:
            self.budget.spend(part.normal.size)
            self._known[key] = self._translator.of(part.normal, own, excused)
        return self._known[key]

    def failing(self, parts: Iterable[Part], waived: frozenset[int] = NOTHING) -> list[Part]:
        """Some of the parts that cannot hold together. Empty if all can."""
        owners: dict[Monitor, Part] = {}
        for part in parts:
            owners.setdefault(self.monitor(part, waived), part)
        return [owners[monitor] for monitor in self.satisfiability.failing(owners)]

    def conflict(
        self, clauses: Iterable[BoundClause], waived: frozenset[int] = NOTHING
    ) -> list[BoundClause]:
        """A minimal set of the clauses that cannot hold together. Empty if all can."""
        failing = self.failing(self.parts_of(clauses), waived)
        suspects = list(dict.fromkeys(part.clause for part in failing))
        return shrink(suspects, lambda some: bool(self.failing(self.parts_of(some), waived)))
