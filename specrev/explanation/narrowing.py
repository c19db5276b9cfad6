"""The clauses after a revision: without what is given up, or with narrow exceptions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

from specrev.ltl.formula import TEMPORAL, TRUE, Formula, Op
from specrev.ltl.normal import Path, occurrences_in, unfold
from specrev.ltl.roles import rules
from specrev.ltl.weaken import simplified, weaken
from specrev.mission.binding import BoundClause
from specrev.revision.problem import Problem
from specrev.text.numbers import length_text

MOST_PLACES = 10  # an exception at more is no longer something that its owner can read


def exception(problem: Problem, occurrence: int, places: Sequence[str], for_good: bool) -> Formula:
    """What may hold in place of an occurrence that is needed at these places: one of them, if it
    is part of a rule and they are few; else true. `for_good` is whether the whole loop needs it."""
    bound = problem.bound
    literal = bound.occurrences[occurrence].literal
    hidden = any(place in bound.mission.lets for place in places)
    if not places or len(places) > MOST_PLACES or hidden or _is_idle(problem, occurrence, places):
        return TRUE
    # A goal is dropped, and never moved to wherever the robot happens to be.
    if occurrence not in rules(problem.clause_of(occurrence).normal) or (
        literal.positive and for_good
    ):
        return TRUE
    return simplified(Formula(Op.OR, tuple(Formula(Op.ATOM, name=place) for place in places)))


def _is_idle(problem: Problem, occurrence: int, places: Sequence[str]) -> bool:
    """Whether the exception would only look like a rule, as `G(!yard | yard)` does."""
    bound = problem.bound
    name, positive = bound.occurrences[occurrence].literal
    if str(name) in places:
        return True
    if name in bound.mission.tasks and not positive:
        return len(places) == len(problem.map.where(name))
    choices = (node for node in problem.clause_of(occurrence).normal.walk() if node.op is Op.OR)
    beside = (node.args for node in choices if any(a.occurrence == occurrence for a in node.args))
    return any(arg.op is Op.NOT and arg.args[0].name in places for args in beside for arg in args)


def rewritten(
    problem: Problem, others: Mapping[int, Formula], later: Mapping[Formula, float]
) -> dict[BoundClause, Formula]:
    """The clauses that change, with each occurrence joined by "or" to what `others` has for it,
    and each deadline of the normal form in `later` moved."""
    literals: dict[BoundClause, dict[Path, Formula]] = defaultdict(dict)
    bounds: dict[BoundClause, dict[Path, Fraction]] = defaultdict(dict)
    for number, other in others.items():
        literals[problem.clause_of(number)][problem.bound.occurrences[number].path] = other
    for node, bound in later.items():
        for clause in problem.bound.clauses if node.op is Op.WITHIN else ():
            if clause.formula is node:
                bounds[clause][()] = Fraction(repr(bound))
        for number in occurrences_in(node)[:1]:
            clause = problem.clause_of(number)
            path = _deadline_above(clause.formula, problem.bound.occurrences[number].path)
            bounds[clause][path] = Fraction(repr(bound))
    return {
        clause: weaken(clause.formula, literals[clause], bounds[clause])
        for clause in problem.bound.clauses
        if clause in literals or clause in bounds
    }


def readable(bound: float) -> float:
    """A bound that nobody could have typed, such as a sum of diagonals, rounded up."""
    return bound if round(bound, 3) == bound else float(length_text(bound, up=True))


def without_lets(formula: Formula) -> Formula:
    args = list(map(without_lets, formula.args))
    return args[0] if formula.op is Op.LET else formula.with_args(args)


def _deadline_above(formula: Formula, path: Path) -> Path:
    depth = 0
    for level, position in enumerate(path):
        depth = level if formula.op in TEMPORAL else depth
        formula = unfold(formula).args[position]
    return path[:depth]
