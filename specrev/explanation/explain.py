"""Why a mission fails as written: its conflicts, their plain causes, and why nothing helps."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from specrev.errors import SizeLimitError
from specrev.explanation.answer import Conflict
from specrev.explanation.arrivals import least_that_works, too_far
from specrev.explanation.causes import causes, wanted_names
from specrev.explanation.conflicts import all_conflicts, contradiction, first_conflict
from specrev.explanation.notes import hard_literals
from specrev.mission.binding import BoundClause, BoundMission
from specrev.revision.levels import Search
from specrev.revision.options import Level
from specrev.revision.problem import NOTHING, Problem
from specrev.text.names import listing

_MOST_EXPLAINED = 10  # conflicts


@dataclass(frozen=True)
class Why:
    conflicts: list[Conflict] = field(default_factory=list)
    complete: bool = True
    causes: list[str] = field(default_factory=list)
    reason: str | None = None  # why no revision helps


def why_revised(problem: Problem, conflict: list[BoundClause]) -> Why:
    return _explain(problem, conflict, problem.bound.clauses)


def why_hard_clauses_fail(problem: Problem, hard: list[BoundClause]) -> Why:
    conflict = first_conflict(problem, hard)
    least = least_that_works(problem, hard, conflict or hard, NOTHING)
    reason = f"{_cannot_hold(conflict or hard, 'hard clause')} on this map{least}"
    return replace(_explain(problem, conflict, hard), reason=reason)


def why_impossible(problem: Problem, search: Search, conflict: list[BoundClause]) -> Why:
    """For a level that has no revision, though the hard clauses hold together."""
    clauses = problem.bound.clauses
    if not clauses:
        reason = "whichever literals are given up, the automaton accepts no walk on this map"
        return Why(reason=reason)
    if search.level is Level.TRANSITION:
        reason = (
            "no literal that may be given up on a transition of the mission's automaton opens "
            "a plan. Try --level occurrence."
        )
    else:
        everything = frozenset(search.reviser.preferences)
        stubborn = problem.conflict(clauses, everything)
        conflict = problem.conflict(stubborn)
        least = least_that_works(problem, clauses, stubborn, everything)
        reason = _hard_literals_reason(problem.bound, stubborn, least)
    return replace(_explain(problem, conflict, clauses), reason=reason)


def _explain(problem: Problem, first: list[BoundClause], among: Sequence[BoundClause]) -> Why:
    """`first` is one conflict."""
    problem.budget.begin("looking for conflicts")
    every, complete = all_conflicts(problem, first, among)
    by_name = {clause.name: clause for clause in among}
    conflicts = every[:_MOST_EXPLAINED]
    contradictions = [conflict.clauses for conflict in conflicts if conflict.on_any_map]
    found: list[str] = []
    with problem.budget.optional(), suppress(SizeLimitError):
        for names in filter(None, contradictions or [contradiction(problem, among)]):
            found.append(f"no map could meet {_named(names)}")
        for conflict in conflicts:
            problem.budget.check()
            if not conflict.on_any_map:
                clauses = [by_name[name] for name in conflict.clauses]
                found += causes(problem.survey, clauses)
                found += too_far(problem, clauses, wanted_names(clauses), conflict in conflicts[:2])
        if not conflicts:
            found += too_far(problem, among, wanted_names(among), search=True)
    return Why(every, complete, list(dict.fromkeys(found)))


def _hard_literals_reason(bound: BoundMission, conflict: Sequence[BoundClause], least: str) -> str:
    kept = hard_literals(bound, (clause for clause in conflict if not clause.hard))
    obstacle = f"the hard preference on {listing(kept)}" if kept else "`false`"
    way_out = "Price a deadline with `prefer deadline`." if least else "Try --level clause."
    return (
        f"{_cannot_hold(conflict, 'clause')} on this map, even with all that is not hard given "
        f"up: {obstacle} stands in the way{least}. {way_out}"
    )


def _cannot_hold(clauses: Sequence[BoundClause], noun: str) -> str:
    names = _named([clause.name for clause in clauses])
    if clauses[1:]:
        return f"the {noun}s {names} cannot hold together"
    return f"the {noun} {names} cannot hold"


def _named(names: list[str]) -> str:
    return listing([f"`{name}`" for name in names], most=50)
