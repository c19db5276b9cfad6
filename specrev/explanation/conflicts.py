"""Minimal sets of clauses that cannot hold together."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from specrev.errors import SizeLimitError
from specrev.explanation.answer import Conflict
from specrev.explanation.causes.windows import clashes
from specrev.ltl.deadlines import untimed
from specrev.mission.binding import BoundClause
from specrev.revision.problem import Problem
from specrev.subsets.ranking import ranked
from specrev.subsets.shrink import shrink

STEPS = 400_000  # conflicts only explain, so they get about a second
TIMED_STEPS = 1_500_000  # for the first conflict, among deadlines
MOST_CONFLICTS = 50  # nobody reads more


class _Found(NamedTuple):
    items: frozenset[int]
    rank: tuple[()] = ()


def first_conflict(problem: Problem, among: Sequence[BoundClause]) -> list[BoundClause]:
    """Of clauses that fail. Empty if that is too costly, as where a deadline is to blame and each
    question is a travelling salesman's."""
    if (
        not any(problem.monitor(part).timed for part in problem.parts_of(among))
        and not problem.abstract.ledger.binds
    ):
        return problem.conflict(among)
    found = []
    with problem.budget.optional(TIMED_STEPS), suppress(SizeLimitError):
        found = problem.conflict(among)
    return found


def all_conflicts(
    problem: Problem,
    first: list[BoundClause],
    among: Sequence[BoundClause],
) -> tuple[list[Conflict], bool]:
    """`first` and as many others as are cheap to find, and whether that is all of them."""
    small = _small_conflicts(problem, among)
    first = small[0] if small else first
    if not first:
        return [], False
    numbers = {clause: number for number, clause in enumerate(among)}

    def solve(forbidden: frozenset[int]) -> _Found | None:
        rest = (clause for clause in among if numbers[clause] not in forbidden)
        conflict = problem.conflict(rest) if forbidden else first
        return _Found(frozenset(numbers[clause] for clause in conflict)) if conflict else None

    found = {tuple(sorted(numbers[clause] for clause in one)) for one in [first, *small]}
    complete = False
    with problem.budget.optional(STEPS), suppress(SizeLimitError):
        for conflict, _ in ranked(solve, lambda one: one, problem.budget):
            if len(found) == MOST_CONFLICTS:
                break
            found.add(tuple(sorted(conflict.items)))
        else:
            complete = True
    in_order = sorted(found, key=lambda items: (len(items), items))
    return [_described(problem, [among[i] for i in items]) for items in in_order], complete


def _small_conflicts(problem: Problem, among: Sequence[BoundClause]) -> list[list[BoundClause]]:
    """Of one or two windows. Among many, a search would come upon larger conflicts first."""
    found: dict[frozenset[BoundClause], list[BoundClause]] = {}
    with problem.budget.optional(TIMED_STEPS), suppress(SizeLimitError):
        for suspects in islice(clashes(problem, among), MOST_CONFLICTS):
            if conflict := problem.conflict(suspects):
                found[frozenset(conflict)] = conflict
    return list(found.values())


def contradiction(problem: Problem, clauses: Sequence[BoundClause]) -> list[str]:
    """Clauses that fail together on any map. On this one, fewer of them may fail already."""

    def fail(some: Sequence[BoundClause]) -> bool:
        return problem.spot.is_unsatisfiable([untimed(clause.normal) for clause in some])

    return [clause.name for clause in shrink(clauses, fail)] if fail(clauses) else []


def _described(problem: Problem, clauses: list[BoundClause]) -> Conflict:
    on_any_map = False
    with problem.budget.optional(), suppress(SizeLimitError):
        on_any_map = problem.spot.is_unsatisfiable([untimed(clause.normal) for clause in clauses])
    return Conflict([clause.name for clause in clauses], on_any_map)
