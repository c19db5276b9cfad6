"""The choice of level, and the cheapest revision at it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from specrev import limits
from specrev.automata.automaton import Automaton
from specrev.errors import SizeLimitError
from specrev.ltl.formula import Formula, conjunction
from specrev.mission.binding import BoundMission
from specrev.revision.choice import Choice
from specrev.revision.clauses import ClauseReviser
from specrev.revision.occurrences import OccurrenceReviser
from specrev.revision.options import Level, Method, Options
from specrev.revision.problem import NOTHING, Problem
from specrev.revision.reviser import Reviser, Solution
from specrev.revision.transitions.level import TransitionReviser
from specrev.subsets.bounds import Items
from specrev.subsets.ranking import ranked
from specrev.text.numbers import plain


@dataclass(frozen=True)
class Search:
    """One level's revisions, cheapest first."""

    level: Level
    method: Method
    reviser: Reviser
    best: tuple[Solution, Choice] | None
    others: Iterator[tuple[Solution, Choice]]
    why: str = ""  # this level, when it was not named
    notes: tuple[str, ...] = ()


def level_by_rule(bound: BoundMission, options: Options) -> tuple[Level, str]:
    """The level and why, as far as the mission's text decides it. Otherwise `AUTO`."""
    preferences = bound.mission.preferences
    nodes = [node for clause in bound.clauses for node in clause.formula.walk()]
    if options.level is not Level.AUTO:
        return options.level, ""
    if bound.mission.automaton:
        return Level.TRANSITION, "an automaton has no other"
    if options.method is Method.ARPP and not any(node.deadline or node.window for node in nodes):
        return Level.AUTO, ""
    if options.method is not Method.ARPP and {one.of_clause for one in preferences} == {True}:
        return Level.CLAUSE, "only clauses have preferences"
    if any(node.due or node.window for node in nodes):
        return Level.OCCURRENCE, "the mission has a deadline or a range"
    if bound.tasks or bound.counters:
        return Level.OCCURRENCE, "the mission has tasks or counters"
    if bound.substitutes:
        return Level.OCCURRENCE, "the mission allows a substitute"
    return Level.AUTO, ""


def cheapest_revision(problem: Problem, automaton: Automaton | None) -> Search:
    """`automaton` is the mission, if it was given as one."""
    level, why = level_by_rule(problem.bound, problem.options)
    if automaton:
        return _search(TransitionReviser(problem, automaton, limits.RELAXED_EDGES), why)
    if level is Level.CLAUSE:
        return _search(ClauseReviser(problem), why)
    if level is Level.OCCURRENCE:
        return _search(OccurrenceReviser(problem), why)
    if level is Level.TRANSITION:
        return _search(_transitions(problem), why)
    occurrences = OccurrenceReviser(problem)
    try:
        search = _cheaper_of(_transitions(problem), occurrences)
        why = "no revision of the automaton's transitions opens a plan"
    except SizeLimitError as error:
        search, why = None, f"the transition level is too large: {error.problems[0].message}"
    if search:
        return search
    search = _search(occurrences, why)
    return replace(search, notes=(f"the occurrence level was used, because {why}", *search.notes))


def as_written(problem: Problem) -> Search:
    """For clauses that hold together. The level is the one that a revision would have tried."""
    level, _ = level_by_rule(problem.bound, problem.options)
    if level is Level.AUTO:
        level = Level.OCCURRENCE
        with suppress(SizeLimitError):
            _check_automaton_size(problem)
            level = Level.TRANSITION
    reviser = OccurrenceReviser(problem)
    best = reviser.solution(NOTHING, 0, True), reviser.realise(NOTHING)
    return Search(level, problem.options.method, reviser, best, iter(()))


def holds_as_written(problem: Problem, automaton: Automaton | None) -> bool:
    if not automaton:
        return not problem.failing(problem.parts)
    reviser = TransitionReviser(problem, automaton, limits.RELAXED_EDGES)
    return reviser.works(NOTHING) and reviser.confirms(NOTHING)


def plan_as_written(problem: Problem, automaton: Automaton | None) -> Choice:
    """For a mission that holds."""
    if not automaton:
        return OccurrenceReviser(problem).realise(NOTHING)
    return next(in_order(TransitionReviser(problem, automaton, limits.RELAXED_EDGES)))[1]


def _cheaper_of(transitions: TransitionReviser, occurrences: OccurrenceReviser) -> Search | None:
    """Transitions, unless occurrences cost less, or as much with more goals kept.

    None if transitions have no answer.
    """
    if transitions.method is Method.ARPP:
        search = _search(transitions, "ARPP revises transitions")
        return search if search.best else None
    first = transitions.solve(NOTHING)
    if first is None:
        return None

    def at_most(cost: Fraction) -> Solution | None:
        with suppress(SizeLimitError):
            return None if occurrences.costs_more_than(cost) else occurrences.solve(NOTHING)
        return None

    def beats(rival: Solution, best: Solution) -> bool:
        ours = rival.rank[0], _goals(occurrences, rival)
        return ours < (best.rank[0], _goals(transitions, best))

    rival, best = at_most(first.rank[0]), first
    # A cost on the merged map can only rise on the real one, so a dearer one needs no plan.
    if not rival or not beats(rival, best):
        search = _search(transitions, "the occurrence level costs no less", first)
        if not search.best:
            return None
        best = search.best[0]
        rival = rival or (at_most(best.rank[0]) if best.rank[0] > first.rank[0] else None)
        if not rival or not beats(rival, best):
            return search
    why = f"transitions, which can charge for one rule twice, cost at least {plain(best.rank[0])}"
    if rival.rank[0] == best.rank[0]:
        why = "it keeps more goals than the transition level, which costs no less"
    return _search(occurrences, why, rival)


def _goals(reviser: Reviser, solution: Solution) -> int:
    """One goal on several transitions counts once."""
    return len({reviser.name(item) for item in solution.items if reviser.goals_in(item)})


class _Losses(NamedTuple):
    items: Items
    rank: tuple[Fraction, Fraction]
    solution: Solution


def in_order(
    reviser: Reviser,
    first: Solution | None = None,
    ceiling: tuple[Fraction, Fraction] | None = None,
    planned: Solution | None = None,
) -> Iterator[tuple[Solution, Choice]]:
    """The revisions up to a rank, cheapest first, none with all the losses of an earlier one.

    `first` is the cheapest, if that is known already. `planned` is one that is not given again.
    """
    known = [first] if first else []

    def solve(forbidden: Items) -> _Losses | None:
        items = frozenset(i for i in reviser.preferences if reviser.loss_of(i) in forbidden)
        found = known.pop() if known else reviser.solve(items)
        if found is None or (ceiling and found.rank > ceiling):
            return None
        return _Losses(frozenset(map(reviser.loss_of, found.items)), found.rank, found)

    def realise(found: _Losses) -> list[Choice] | None:
        if found.solution is planned:
            return []
        choice = reviser.realise(found.solution.items)
        return [choice] if choice else None

    for found, choices in ranked(solve, realise, reviser.problem.budget):
        yield from ((found.solution, choice) for choice in choices)


def _search(reviser: Reviser, why: str, first: Solution | None = None) -> Search:
    problem, revisions = reviser.problem, in_order(reviser, first)
    best, method, notes = next(revisions, None), problem.options.method, []
    if method is Method.ARPP and reviser.level is not Level.TRANSITION:
        method = Method.EXACT
        notes.append("ARPP revises transitions only, so the exact method was used")
    if best and best[0].lower_bound >= best[0].rank[0] and not best[0].least_sum:
        notes.append("the maximum is the least, but its sum was not proved the least")
    return Search(reviser.level, method, reviser, best, revisions, why, tuple(notes))


def _transitions(problem: Problem) -> TransitionReviser:
    _check_automaton_size(problem)
    most = limits.RELAXED_EDGES if _patient(problem) else limits.AUTO_RELAXED_EDGES
    return TransitionReviser(problem, problem.spot.buchi(_soft(problem)), most)


def _check_automaton_size(problem: Problem) -> None:
    problem.budget.begin("translating the mission")
    check_countable(conjunction([clause.normal for clause in problem.bound.clauses]))
    most = limits.TRANSLATED_EDGES if _patient(problem) else limits.AUTO_TRANSLATED_EDGES
    problem.spot.check_size(_soft(problem), most)


def check_countable(normal: Formula) -> None:
    if any(node.bounds and node.bounds[1] > limits.BOUND for node in normal.walk()):
        message = f"an automaton counts no more than {limits.BOUND} steps"
        raise SizeLimitError(message, hint="Use --level occurrence, which needs no automaton.")


def _soft(problem: Problem) -> Formula:
    return conjunction([clause.normal for clause in problem.bound.clauses if not clause.hard])


def _patient(problem: Problem) -> bool:
    """Whoever names the level or the paper's method is ready to wait for it."""
    return problem.options.level is Level.TRANSITION or problem.options.method is Method.ARPP
