"""One mission on one map: what the levels share."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import count

import numpy as np

from specrev.abstraction.abstract_map import AbstractMap
from specrev.abstraction.run import Run
from specrev.automata.client import Spot
from specrev.ltl.deadlines import retimed, with_by
from specrev.ltl.evaluate import Lasso, bits, flags_of
from specrev.ltl.formula import TRUE, Formula, Literal, Op
from specrev.ltl.normal import conjuncts, occurrences_in
from specrev.ltl.weaken import simplified
from specrev.maps.survey import Survey
from specrev.mission.binding import BoundClause, BoundMission
from specrev.mission.bounds import has_deadline
from specrev.mission.model import HARD, Price
from specrev.planning.request import Workspace
from specrev.planning.satisfiability import Satisfiability
from specrev.product.monitor import Monitor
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
    offers: frozenset[int] = NOTHING  # the substitutes and the later deadline that bear on it


class Problem:
    """Things that can be given up are numbered: occurrences, then substitutes, then deadlines."""

    def __init__(
        self, bound: BoundMission, survey: Survey, options: Options, spot: Spot, budget: Budget
    ) -> None:
        self.bound, self.map, self.options = bound, survey.map, options
        self.survey, self.spot, self.budget = survey, spot, budget
        self.abstract = AbstractMap.of(survey, bound.atoms, budget, bound)
        self._translator = Translator(self.abstract.alphabet, spot, budget, self.abstract.history)
        self.workspace = Workspace(self.abstract, options.shortest)
        self.satisfiability = Satisfiability(self.workspace, self._translator)
        numbers = count(len(bound.occurrences))
        self.substitute_items = {next(numbers): one for one in bound.substitutes}
        self.deadline_items = {
            clause: next(numbers)
            for clause in bound.clauses
            if not clause.hard and bound.prices.of_deadline(clause.name) not in (None, HARD)
        }
        self.item_count = next(numbers)
        self._owners = {n: clause for clause in bound.clauses for n in clause.occurrences}
        self._parts_of = {
            clause: [self._part(clause, normal) for normal in conjuncts(clause.normal)]
            for clause in bound.clauses
        }
        self.parts = self.parts_of(bound.clauses)
        self._known: dict[tuple[Part, frozenset[int], bool, bool], Monitor] = {}

    def _part(self, clause: BoundClause, normal: Formula) -> Part:
        occurrences = frozenset(occurrences_in(normal))
        offers = {item for item in self.substitute_items if occurrences & self.stands_for(item)}
        if clause in self.deadline_items and has_deadline(normal):
            offers.add(self.deadline_items[clause])
        return Part(clause, normal, occurrences, frozenset(offers))

    def clause_of(self, occurrence: int) -> BoundClause:
        return self._owners[occurrence]

    def stands_for(self, substitute: int) -> frozenset[int]:
        """The occurrences that a substitute may stand in for."""
        goal = Literal(self.substitute_items[substitute].goal, True)
        every = enumerate(self.bound.occurrences)
        return frozenset(n for n, one in every if one.literal == goal and not self._owners[n].hard)

    def stand_ins(self, waived: Collection[int]) -> dict[int, Formula]:
        """For each occurrence that the items touch, what may hold in its place: perhaps true."""
        found: dict[int, list[Formula]] = defaultdict(list)
        for item in sorted(self.substitute_items.keys() & waived):
            for occurrence in self.stands_for(item):
                found[occurrence].append(self.substitute_items[item].normal)
        either = {n: simplified(Formula(Op.OR, tuple(formulas))) for n, formulas in found.items()}
        return either | {n: TRUE for n in waived if n < len(self.bound.occurrences)}

    def word(self, run: Run) -> Lasso:
        """The word that the past, if there is one, and a run on the abstract map spell."""
        run, abstract, history = run.written(), self.abstract, self.abstract.history
        symbols, alphabet, start = abstract.symbols(run), abstract.alphabet, run.loop_start
        lengths, timetable = abstract.lengths(run), abstract.timetable(run)
        if history:
            symbols, start = np.append(history.symbols[:-1], symbols), start + history.before
            lengths = np.append(history.lengths[:-1], lengths)
            timetable = history.followed_by(timetable)
        count = 2 * alphabet.unexcused
        truth = cache(lambda name: bits(flags_of(alphabet.holds[name], count)[symbols]))
        return Lasso(len(symbols), start, truth, lengths, timetable)

    def excused(self, word: Lasso, waived: Collection[int]) -> dict[int, int]:
        """Where each occurrence counts as true, once the items are given up."""
        return {n: word.positions(other, {}) for n, other in self.stand_ins(waived).items()}

    def price(self, preference: Price) -> Fraction | None:
        """Under the objective. None for what is never given up."""
        if preference == HARD:
            return None
        return Fraction(1 if self.options.objective is Objective.COUNT else preference)

    def parts_of(self, clauses: Iterable[BoundClause]) -> list[Part]:
        return [part for clause in clauses for part in self._parts_of[clause]]

    def monitor(
        self,
        part: Part,
        waived: frozenset[int] = NOTHING,
        excused: bool = False,
        sparing: bool = False,
    ) -> Monitor:
        own = part.occurrences & waived | part.offers & waived
        sparing = sparing and bool(own and self.abstract.history) and not self.failing([part])
        key = part, own, excused and bool(own), sparing
        if key not in self._known:
            self.budget.spend(part.normal.size)
            normal = part.normal
            if self.deadline_items.get(part.clause) in own:
                normal = with_by(retimed(normal, lambda node: None), None)
            self._known[key] = self._translator.of(
                normal, self.stand_ins(own), excused, sparing=sparing
            )
        return self._known[key]

    def broken_at(self, part: Part) -> int | None:
        """The step of the past that has broken a part for good, if one has."""
        return self._translator.broken_at(part.normal)

    def counting_monitor(self, part: Part) -> Monitor:
        """One without clocks, for a product that has no place for them."""
        return self._translator.of(part.normal, clocks=False)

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
