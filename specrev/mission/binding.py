"""A mission on a map: its words resolved, its clauses in normal form, everything priced."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from specrev.errors import SpecrevError, raise_together
from specrev.ltl.formula import Formula, Op
from specrev.ltl.normal import Occurrence, normal_form
from specrev.mission.model import HARD, Clause, Mission
from specrev.mission.prices import Prices
from specrev.mission.words import Resolver, Vocabulary


@dataclass(frozen=True, eq=False)
class BoundClause:
    written: Clause
    formula: Formula
    normal: Formula
    occurrences: range
    hard: bool

    @property
    def name(self) -> str:
        return self.written.name


@dataclass(frozen=True)
class BoundMission:
    mission: Mission
    clauses: list[BoundClause]
    occurrences: list[Occurrence]
    atoms: list[str]  # for an automaton, in the order of its own
    prices: Prices
    warnings: list[str]


def bind(mission: Mission, vocabulary: Vocabulary, words: Sequence[str] = ()) -> BoundMission:
    """`words` are the propositions of the mission's automaton, if it has one."""
    resolver = Resolver(mission, vocabulary)
    formulas = _resolved(mission, resolver)
    atoms = [resolver.proposition(word, None) for word in words]
    used = dict(zip(words, atoms, strict=True)) | {atom: atom for atom in atoms}
    for formula in formulas:
        used |= {node.name: node.name for node in formula.walk() if node.op in (Op.ATOM, Op.LET)}
    warnings = mission.warnings + resolver.warnings
    prices = Prices(mission, resolver, used)
    occurrences: list[Occurrence] = []
    clauses = []
    for clause, formula in zip(mission.clauses, formulas, strict=True):
        first = len(occurrences)
        normal = normal_form(formula, occurrences)
        hard = clause.hard or prices.of_clause(clause.name) == HARD
        clauses.append(BoundClause(clause, formula, normal, range(first, len(occurrences)), hard))
    atoms = atoms or sorted({occurrence.literal.name for occurrence in occurrences})
    return BoundMission(mission, clauses, occurrences, atoms, prices, warnings)


def check_alone(mission: Mission) -> None:
    """Raise the errors that the mission would have on every map."""
    resolver = Resolver(mission, _EveryName())
    _resolved(mission, resolver)
    for name, let in mission.lets.items():
        resolver.body(name, let.span)
    Prices(mission, resolver, {p.name: p.name for p in mission.preferences if p.name})


def _resolved(mission: Mission, resolver: Resolver) -> list[Formula]:
    formulas: list[Formula] = []
    errors = []
    size = 0
    for clause in mission.clauses:
        try:
            formulas.append(resolver.resolve(clause.formula))
        except SpecrevError as error:
            errors.append(error)
        else:
            size += formulas[-1].size
            resolver.check_size(size, clause.span)
    raise_together(errors)
    return formulas


class _EveryName:
    def defines(self, name: str) -> bool:
        return True

    def other_cases(self, name: str) -> list[str]:
        return []

    def nearest(self, name: str) -> str | None:
        return name
