"""Why a mission fails as written: its conflicts, their plain causes, and why nothing helps."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from specrev.errors import SizeLimitError
from specrev.explanation.answer import Answer
from specrev.explanation.causes import causes
from specrev.explanation.conflicts import all_conflicts, contradiction
from specrev.explanation.notes import hard_literals
from specrev.mission.binding import BoundClause, BoundMission
from specrev.revision.problem import Problem
from specrev.text.names import listing

_MOST_EXPLAINED = 10  # conflicts


def explain(
    problem: Problem, answer: Answer, first: list[BoundClause], among: Sequence[BoundClause]
) -> None:
    """Fill in the answer's conflicts and causes. `first` is one conflict."""
    problem.budget.begin("looking for conflicts")
    answer.found_conflicts, answer.all_conflicts = all_conflicts(problem, first, among)
    by_name = {clause.name: clause for clause in among}
    conflicts = answer.found_conflicts[:_MOST_EXPLAINED]
    contradictions = [conflict.clauses for conflict in conflicts if conflict.on_any_map]
    found: list[str] = []
    with problem.budget.optional(), suppress(SizeLimitError):
        for names in filter(None, contradictions or [contradiction(problem, among)]):
            found.append(f"no map could meet {_named(names)}")
        for conflict in conflicts:
            problem.budget.check()
            if not conflict.on_any_map:
                found += causes(problem.survey, [by_name[name] for name in conflict.clauses])
    answer.causes = list(dict.fromkeys(found))


def hard_clauses_reason(conflict: Sequence[BoundClause]) -> str:
    return f"{_cannot_hold(conflict, 'hard clause')} on this map"


def hard_literals_reason(bound: BoundMission, conflict: Sequence[BoundClause]) -> str:
    kept = hard_literals(bound, (clause for clause in conflict if not clause.hard))
    obstacle = f"the hard preference on {listing(kept)}" if kept else "`false`"
    return (
        f"{_cannot_hold(conflict, 'clause')} on this map, even with all that is not hard given "
        f"up: {obstacle} stands in the way. Try --level clause."
    )


def _cannot_hold(clauses: Sequence[BoundClause], noun: str) -> str:
    names = _named([clause.name for clause in clauses])
    if clauses[1:]:
        return f"the {noun}s {names} cannot hold together"
    return f"the {noun} {names} cannot hold"


def _named(names: list[str]) -> str:
    return listing([f"`{name}`" for name in names], most=50)
