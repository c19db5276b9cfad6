"""Why a mission fails as written: its conflicts, their plain causes, and why nothing helps."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice

from specrev.errors import SizeLimitError
from specrev.explanation.answer import Conflict
from specrev.explanation.arrivals import least_that_works, too_far
from specrev.explanation.causes.barriers import fenced_off, locked_out
from specrev.explanation.causes.demands import wanted
from specrev.explanation.causes.ledger import never_true, out_of_range, ruled_out, too_heavy
from specrev.explanation.causes.reach import out_of_reach
from specrev.explanation.causes.windows import no_time
from specrev.explanation.conflicts import all_conflicts, contradiction, first_conflict
from specrev.explanation.notes import hard_literals
from specrev.explanation.so_far import SoFar, log_line, origin
from specrev.ltl.deadlines import retimed, with_by
from specrev.ltl.formula import TRUE
from specrev.mission.binding import BoundClause, BoundMission
from specrev.mission.titles import titles
from specrev.past.model import past_of
from specrev.revision.levels import Search
from specrev.revision.occurrences import OccurrenceReviser
from specrev.revision.options import Level
from specrev.revision.problem import NOTHING, Part, Problem
from specrev.subsets.bounds import Items
from specrev.text.names import listing

_MOST_EXPLAINED = 10  # conflicts
_MOST_SEARCHED = 2  # conflicts of several clauses whose causes are searched for
_MOST_CAUSES = 12  # of one conflict
# Each takes the problem and the clauses of one conflict, and yields what it can tell.
_CAUSES = (out_of_reach, fenced_off, locked_out, never_true, too_heavy)


@dataclass(frozen=True)
class Why:
    conflicts: list[Conflict] = field(default_factory=list)
    complete: bool = True
    causes: list[str] = field(default_factory=list)
    reason: str | None = None  # why no revision helps


def why_revised(problem: Problem, conflict: list[BoundClause]) -> Why:
    return _explain(problem, conflict, problem.bound.clauses)


def why_hard_clauses_fail(problem: Problem, hard: list[BoundClause]) -> Why:
    if why := _broken_for_good(problem, hard) or why_counters_run_out(problem):
        return why
    conflict = first_conflict(problem, hard)
    least = least_that_works(problem, hard, conflict or hard, NOTHING)
    reason = f"{_cannot_hold(problem.bound, conflict or hard, 'hard clause')} on this map{least}"
    return replace(_explain(problem, conflict, hard), reason=reason)


def why_impossible(problem: Problem, search: Search, conflict: list[BoundClause]) -> Why:
    """For a level that has no revision, though the hard clauses hold together."""
    clauses = problem.bound.clauses
    if not clauses:
        reason = "whichever literals are given up, the automaton accepts no walk on this map"
        return Why(reason=reason)
    if search.level is Level.TRANSITION:
        # Dropping clauses always helps, since the hard ones hold together.
        occurrences = OccurrenceReviser(problem)
        level = Level.CLAUSE
        with problem.budget.optional(), suppress(SizeLimitError):
            if occurrences.works(frozenset(occurrences.preferences)):
                level = Level.OCCURRENCE
        reason = (
            "no literal that may be given up on a transition of the mission's automaton opens "
            f"a plan. There is one with --level {level}."
        )
    else:
        everything = frozenset(search.reviser.preferences)
        stubborn = problem.conflict(clauses, everything)
        conflict = problem.conflict(stubborn)
        least = least_that_works(problem, clauses, stubborn, everything)
        reason = _hard_literals_reason(problem.bound, stubborn, least)
        if least and _holds_late(problem, everything):
            reason += " There is a plan if deadlines may move, at a price set by `prefer deadline`."
        else:
            reason += " There is a plan with --level clause, which may drop whole clauses."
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
            found.append(f"no map could meet {titles(problem.bound, names, 50)}")
        for conflict in conflicts:
            problem.budget.check()
            if not conflict.on_any_map:
                clauses = [by_name[name] for name in conflict.clauses]
                found += _causes(problem, clauses, conflict in conflicts[:_MOST_SEARCHED])
        if not conflicts:
            found += too_far(problem, among, list(wanted(among)), search=True)
    return Why(every, complete, list(dict.fromkeys(found)))


def _causes(problem: Problem, conflict: list[BoundClause], search: bool) -> list[str]:
    if broken := _first_broken(problem, conflict):
        return [f"the past has broken {titles(problem.bound, [broken[0].name])}, at {broken[1]}"]
    plain = (cause for find in _CAUSES for cause in find(problem, conflict))
    found = list(islice(plain, _MOST_CAUSES))
    if search or len(conflict) == 1:
        found += no_time(problem, conflict)
    found += too_far(problem, conflict, list(wanted(conflict)), search and not found)
    if found or (not search and conflict[1:]):
        return found
    return _no_way_back(problem, conflict) or ruled_out(problem, conflict)[:_MOST_CAUSES]


def _no_way_back(problem: Problem, conflict: list[BoundClause]) -> list[str]:
    """For a clause that the past has made hopeless, though it has broken none of it yet."""
    past = past_of(problem.bound)
    for part in problem.parts_of(conflict) if past else ():
        if past and (step := problem.broken_at(part)):  # at 0, it never had a chance
            title, where = (
                titles(problem.bound, [part.clause.name]),
                log_line(past, problem.map, step),
            )
            return [f"after {where}, {title} could no longer be met"]
    return []


def _broken_for_good(problem: Problem, hard: list[BoundClause]) -> Why | None:
    if not (broken := _first_broken(problem, hard)):
        return None
    clause, where = broken
    title = titles(problem.bound, [clause.name])
    reason = f"the past has broken the hard clause {title}, at {where}"
    return Why([Conflict([clause.name], False)], len(hard) == 1, reason=reason)


def _first_broken(
    problem: Problem, clauses: Sequence[BoundClause]
) -> tuple[BoundClause, str] | None:
    """The clause that the past broke first, and where."""
    so_far = SoFar.of(problem)
    if not so_far:
        return None
    found = {}
    for clause in clauses:
        if (step := so_far.first_break(problem.parts_of([clause]))) is not None:
            found[clause] = step
    if not found:
        return None
    first = min(found, key=found.__getitem__)
    return first, log_line(so_far.past, problem.map, found[first])


def why_counters_run_out(problem: Problem) -> Why | None:
    """For counters that let no walk go on for ever, whatever the clauses say."""
    bound = problem.bound
    counters = sorted({effect.counter for on in bound.triggers for effect in on.effects})
    if not counters or not bound.clauses:
        return None
    if not problem.failing([Part(bound.clauses[0], TRUE, NOTHING)]):
        return None
    ways = " or ".join(out_of_range(bound, counter) for counter in counters[:4])
    every = f"every way from {origin(bound)}"
    return Why(reason=f"a plan goes on for ever, but {every} would take {ways}")


def _holds_late(problem: Problem, waived: Items) -> bool:
    """Whether there is a plan once the deadlines of the clauses that are not hard are gone."""

    def free(part: Part) -> Part:
        return replace(part, normal=with_by(retimed(part.normal, lambda _: None), None))

    parts = [part if part.clause.hard else free(part) for part in problem.parts]
    with problem.budget.optional(), suppress(SizeLimitError):
        return not problem.failing(parts, waived)
    return False


def _hard_literals_reason(bound: BoundMission, conflict: Sequence[BoundClause], least: str) -> str:
    kept = hard_literals(bound, (clause for clause in conflict if not clause.hard))
    obstacle = f"the hard preference on {listing(kept)}" if kept else "`false`"
    return (
        f"{_cannot_hold(bound, conflict, 'clause')} on this map, even with all that is not hard "
        f"given up: {obstacle} stands in the way{least}."
    )


def _cannot_hold(bound: BoundMission, clauses: Sequence[BoundClause], noun: str) -> str:
    names = titles(bound, (clause.name for clause in clauses), 50)
    if clauses[1:]:
        return f"the {noun}s {names} cannot hold together"
    return f"the {noun} {names} cannot hold"
