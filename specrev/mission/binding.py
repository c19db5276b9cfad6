"""A mission on a map: its words resolved, its clauses in normal form, everything priced."""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from specrev.errors import SpecrevError, raise_together
from specrev.ltl.formula import Formula, Op, Window
from specrev.ltl.normal import Occurrence, normal_form
from specrev.mission.bounds import (
    check_speed,
    doubtful_bounds,
    has_deadline,
    misplaced_bounds,
    time_limits,
)
from specrev.mission.comparisons import check_combinations
from specrev.mission.declared import Declared, check_declarations
from specrev.mission.model import Clause, Mission, Site
from specrev.mission.parsing.parser import settled
from specrev.mission.prices import Prices
from specrev.mission.substitutes import BoundSubstitute, bind_substitutes, idle_substitutes
from specrev.mission.tasks import Comparison, Counter, Task, Trigger
from specrev.mission.words import Resolver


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

    @property
    def window(self) -> Window | None:
        """Its `by` and `after`. If it has any, `formula` is a `WITHIN` node."""
        return self.formula.window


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
    counters: list[Counter] = field(default_factory=list)
    tasks: list[Task] = field(default_factory=list)
    triggers: list[Trigger] = field(default_factory=list)
    comparisons: dict[str, Comparison] = field(default_factory=dict)  # by their atoms' names

    @property
    def begin(self) -> Fraction | None:
        """The clock at the start, in seconds since midnight."""
        return self.mission.begin

    @property
    def bounds_time(self) -> bool:
        """Whether a clause has a bound in seconds, a `by` that is a time, or an `after`."""
        return any(time_limits(clause.formula) for clause in self.clauses)


def bind(
    mission: Mission, site: Site, words: Sequence[str] = (), strict: bool = False
) -> BoundMission:
    """`words` are the propositions of the mission's automaton, if it has one.

    With `strict`, a name that holds nowhere is an error.
    """
    mission = settled(mission, site.defines)
    check_declarations(mission)
    declared = Declared(mission, site)
    resolver = Resolver(mission, site)
    formulas = _resolved(mission, resolver)
    if site.speed is None:
        check_speed(mission, formulas)
    atoms = [resolver.proposition(word, None) for word in words]
    used = dict(zip(words, atoms, strict=True)) | {atom: atom for atom in atoms}
    for formula in formulas:
        used |= {node.name: node.name for node in formula.walk() if node.op in (Op.ATOM, Op.LET)}
    substitutes = bind_substitutes(mission, resolver, used)
    if strict:
        raise_together(resolver.unknown_errors())
    warnings, unknown = mission.warnings + resolver.warnings, list(resolver.unknown.items())
    warnings += declared.warnings + doubtful_bounds(mission, formulas, site)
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
    names = {occurrence.literal.name for occurrence in occurrences} | stand_ins
    names |= mission.tasks.keys() | {trigger.label for trigger in declared.triggers}
    return BoundMission(
        mission,
        clauses,
        occurrences,
        atoms or sorted(names),
        prices,
        warnings,
        substitutes,
        unknown,
        list(mission.counters.values()),
        declared.tasks,
        declared.triggers,
        _comparisons(mission, resolver, site, names),
    )


def _comparisons(
    mission: Mission, resolver: Resolver, site: Site, atoms: Container[str]
) -> dict[str, Comparison]:
    for word, span in resolver.compared_at.items():
        if site.defines(word) or word in mission.tasks or word in mission.lets:
            message = f"`{word}` is both a comparison and a name"
            raise mission.source.error(span, message, "Rename the counter.")
    comparisons = {name: one for name, one in resolver.comparisons.items() if name in atoms}
    check_combinations(mission, comparisons)
    return comparisons


def check_alone(mission: Mission) -> None:
    """Raise the errors that the mission would have on every map."""
    if mission.provisional:
        return
    check_declarations(mission)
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
