"""The choice of level, and the cheapest revision at it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from specrev import limits
from specrev.automata.automaton import Automaton
from specrev.errors import SizeLimitError
from specrev.ltl.formula import Formula, conjunction
from specrev.revision.choice import Choice
from specrev.revision.formulas import ClauseReviser, OccurrenceReviser
from specrev.revision.options import Level, Method
from specrev.revision.problem import NOTHING, Problem
from specrev.revision.reviser import Reviser, Solution
from specrev.revision.transitions.level import TransitionReviser
from specrev.subsets.ranking import ranked


@dataclass(frozen=True)
class Search:
    """One level's revisions, cheapest first."""

    level: Level
    method: Method
    reviser: Reviser
    best: tuple[Solution, Choice] | None
    others: Iterator[tuple[Solution, Choice]]
    notes: tuple[str, ...] = ()


def cheapest_revision(problem: Problem, automaton: Automaton | None) -> Search:
    """`automaton` is the mission, if it was given as one."""
    level = problem.options.level
    if automaton:
        return _search(TransitionReviser(problem, automaton, limits.RELAXED_EDGES))
    if level is Level.CLAUSE:
        return _search(ClauseReviser(problem))
    if level is Level.OCCURRENCE:
        return _search(OccurrenceReviser(problem))
    if level is Level.TRANSITION:
        return _search(_transitions(problem))
    try:
        search = _search(_transitions(problem))
    except SizeLimitError as error:
        return _instead(problem, f"the transition level is too large: {error.problems[0].message}")
    why = "no revision of the automaton's transitions opens a plan"
    return search if search.best else _instead(problem, why)


def as_written(problem: Problem) -> Search:
    """For clauses that hold together. The level is the one that a revision would have had."""
    level = problem.options.level
    if level is Level.AUTO:
        try:
            _check_automaton_size(problem)
            level = Level.TRANSITION
        except SizeLimitError:
            level = Level.OCCURRENCE
    reviser = OccurrenceReviser(problem)
    best = reviser.solution(NOTHING, 0, True), reviser.realise(NOTHING)
    return Search(level, problem.options.method, reviser, best, iter(()))


def _search(reviser: Reviser) -> Search:
    problem = reviser.problem
    revisions = ranked(reviser.solve, lambda found: reviser.realise(found.items), problem.budget)
    best = next(revisions, None)
    doubtful = best and best[0].lower_bound >= best[0].rank[0] and not best[0].least_sum
    notes = ("the maximum is the least, but its sum was not proved the least",) * bool(doubtful)
    return Search(reviser.level, problem.options.method, reviser, best, revisions, notes)


def _instead(problem: Problem, why: str) -> Search:
    search = _search(OccurrenceReviser(problem))
    notes = (f"the occurrence level was used, because {why}", *search.notes)
    if search.method is not Method.ARPP:
        return replace(search, notes=notes)
    exact = "ARPP revises transitions only, so the exact method was used"
    return replace(search, method=Method.EXACT, notes=(*notes, exact))


def _transitions(problem: Problem) -> TransitionReviser:
    _check_automaton_size(problem)
    most = limits.RELAXED_EDGES if _patient(problem) else limits.AUTO_RELAXED_EDGES
    return TransitionReviser(problem, problem.spot.buchi(_soft(problem)), most)


def _check_automaton_size(problem: Problem) -> None:
    problem.budget.begin("translating the mission")
    most = limits.TRANSLATED_EDGES if _patient(problem) else limits.AUTO_TRANSLATED_EDGES
    problem.spot.check_size(_soft(problem), most)


def _soft(problem: Problem) -> Formula:
    return conjunction([clause.normal for clause in problem.bound.clauses if not clause.hard])


def _patient(problem: Problem) -> bool:
    """Whoever names the level or the paper's method is ready to wait for it."""
    return problem.options.level is Level.TRANSITION or problem.options.method is Method.ARPP
