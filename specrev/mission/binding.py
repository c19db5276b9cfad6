"""A mission on a map: its words resolved, its clauses in normal form, everything priced."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from specrev.errors import SpecrevError, raise_together
from specrev.ltl.formula import Formula, Op
from specrev.ltl.normal import Occurrence, normal_form
from specrev.mission.bounds import has_deadline, misplaced_bounds
from specrev.mission.model import Clause, Mission
from specrev.mission.parsing.parser import settled
from specrev.mission.prices import Prices
from specrev.mission.substitutes import BoundSubstitute, bind_substitutes, idle_substitutes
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
    substitutes: list[BoundSubstitute]
    unknown: list[tuple[str, str | None]]  # names that hold nowhere, each with the nearest name


def bind(
    mission: Mission, vocabulary: Vocabulary, words: Sequence[str] = (), strict: bool = False
) -> BoundMission:
    """`words` are the propositions of the mission's automaton, if it has one.

    With `strict`, a name that holds nowhere is an error.
    """
    mission = settled(mission, vocabulary.defines)
    resolver = Resolver(mission, vocabulary)
    formulas = _resolved(mission, resolver)
    atoms = [resolver.proposition(word, None) for word in words]
    used = dict(zip(words, atoms, strict=True)) | {atom: atom for atom in atoms}
    for formula in formulas:
        used |= {node.name: node.name for node in formula.walk() if node.op in (Op.ATOM, Op.LET)}
    substitutes = bind_substitutes(mission, resolver, used)
    if strict:
        raise_together(resolver.unknown_errors())
    warnings, unknown = mission.warnings + resolver.warnings, list(resolver.unknown.items())
    occurrences: list[Occurrence] = []
    forms = []
    for clause, formula in zip(mission.clauses, formulas, strict=True):
        first = len(occurrences)
        normal = normal_form(formula, occurrences)
        forms.append((clause, formula, normal, range(first, len(occurrences))))
    timed = [clause.name for clause, _, normal, _ in forms if has_deadline(normal)]
    prices = Prices(mission, resolver, used, timed)
    clauses = [BoundClause(*form, hard=prices.is_hard(form[0])) for form in forms]
    revisable = {occurrences[n].literal for c in clauses if not c.hard for n in c.occurrences}
    warnings += idle_substitutes(mission.source, substitutes, revisable)
    stand_ins = {atom for substitute in substitutes for atom in substitute.normal.atoms()}
    atoms = atoms or sorted({occurrence.literal.name for occurrence in occurrences} | stand_ins)
    return BoundMission(
        mission, clauses, occurrences, atoms, prices, warnings, substitutes, unknown
    )


def check_alone(mission: Mission) -> None:
    """Raise the errors that the mission would have on every map."""
    if mission.provisional:
        return
    resolver = Resolver(mission, _EveryName())
    formulas = _resolved(mission, resolver)
    for name, let in mission.lets.items():
        resolver.body(name, let.span)
    bind_substitutes(mission, resolver, ())
    # Only a map tells whether `Gx` is a name, or `G` before a `let` that holds a deadline.
    timed = [
        clause.name
        for clause, formula in zip(mission.clauses, formulas, strict=True)
        if mission.lets or any(node.bounded for node in formula.walk())
    ]
    Prices(mission, resolver, {p.name: p.name for p in mission.preferences if p.name}, timed)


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
            errors += misplaced_bounds(mission.source, formulas[-1])
    raise_together(errors)
    return formulas


class _EveryName:
    def defines(self, name: str) -> bool:
        return True

    def other_cases(self, name: str) -> list[str]:
        return []

    def nearest(self, name: str) -> str | None:
        return name
