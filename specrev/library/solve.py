"""From a mission and a map to an answer, in the seven steps of docs/architecture.md."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from specrev.automata.automaton import Automaton
from specrev.automata.client import Spot
from specrev.automata.reader import read_automaton
from specrev.errors import InputError, TimeLimitError
from specrev.explanation.alternatives import Tie, alternatives, tie
from specrev.explanation.answer import Answer, Conflict, Revision
from specrev.explanation.assemble import assemble
from specrev.explanation.causes.reach import dead_end_reason
from specrev.explanation.conflicts import first_conflict
from specrev.explanation.explain import (
    Why,
    why_counters_run_out,
    why_hard_clauses_fail,
    why_impossible,
    why_revised,
)
from specrev.explanation.notes import notes, steps_for_lengths, unused_starts
from specrev.explanation.remedies.advice import with_remedies
from specrev.explanation.remedies.changes import Setting
from specrev.maps.roadmap import RoadMap
from specrev.mission.binding import BoundClause, BoundMission, bind
from specrev.mission.model import Mission
from specrev.past.model import under_way
from specrev.past.reader import read_past
from specrev.revision.choice import Choice
from specrev.revision.levels import Search, as_written, cheapest_revision, level_by_rule
from specrev.revision.options import Level, Method, Options
from specrev.revision.problem import Problem
from specrev.runtime.budget import Budget
from specrev.text.files import DISK, Files
from specrev.text.names import road_name
from specrev.text.numbers import plain


@dataclass(frozen=True)
class _Outcome:
    why: Why
    search: Search | None = None
    revisions: list[Revision] = field(default_factory=list)  # the best, then its alternatives
    notes: list[str] = field(default_factory=list)
    tie: Tie = field(default_factory=Tie)
    interrupted: bool = False
    all_alternatives: bool = False


def solve(
    mission: Mission, road_map: RoadMap, options: Options, budget: Budget, files: Files = DISK
) -> Answer:
    """`files` has the past, if the options name one."""
    road_map = road_map.prepared(options.start, options.wait)
    _check_request(mission, road_map, options)
    budget.begin("starting Spot")
    with Spot(budget) as spot:
        spot.check_installed()
        # 1. Give the mission's words their meaning on this map.
        bound, automaton, warnings = _bind(mission, road_map, spot, options.strict)
        _check_level(bound, options)
        warnings += steps_for_lengths(bound, road_map)
        if options.done is not None:
            budget.begin("reading the past")
            past = read_past(options.done, bound, road_map, files)
            bound, warnings = under_way(bound, past), warnings + past.warnings
            road_map = replace(road_map, starts=(int(past.places[-1]),))
        given = Setting(bound, road_map)
        answer = _answered(given, automaton, warnings, options, spot, budget)
        if answer.status == "satisfiable" or answer.interrupted:
            return answer
        # 7. Look for changes to the site under which nothing need be given up.
        return with_remedies(answer, given, automaton, options, spot, budget)


def _answered(
    given: Setting,
    automaton: Automaton | None,
    warnings: list[str],
    options: Options,
    spot: Spot,
    budget: Budget,
) -> Answer:
    """Nothing of the searches outlives this call, so the next step has their memory."""
    # 2. Keep the places that a plan can use, and merge those that look alike.
    budget.begin("surveying the map")
    seen, survey = given.surveyed(automaton, spot)
    if survey.usable.any():
        outcome = _revise(Problem(seen.bound, survey, options, spot, budget), automaton)
    else:
        outcome = _Outcome(Why(reason=dead_end_reason(seen.bound, survey)))
    return _answer(options, seen.bound, seen.road_map, warnings, outcome)


def _revise(problem: Problem, automaton: Automaton | None) -> _Outcome:
    # 3. Decide whether the clauses hold together.
    problem.budget.begin("checking the mission as written")
    clauses = problem.bound.clauses
    fails = bool(problem.failing(problem.parts))
    hard = [clause for clause in clauses if clause.hard]
    if fails and problem.failing(problem.parts_of(hard)):
        return _Outcome(why_hard_clauses_fail(problem, hard))
    if fails and (stuck := why_counters_run_out(problem)):
        return _Outcome(stuck)
    conflict = first_conflict(problem, clauses) if fails else []
    # 4 and 5. Choose a level and its cheapest revision, which a plan on the real map confirms.
    search = cheapest_revision(problem, automaton) if fails or automaton else as_written(problem)
    if search.best is None:
        return _Outcome(why_impossible(problem, search, conflict), search)
    # 6. Trace it to the user's words, check it, and explain it.
    best = assemble(problem, search.best[1])
    others, finished = alternatives(problem, search, best)
    unfinished = [] if finished else ["a limit was reached before all the alternatives were found"]
    tied = tie(problem, search, search.best[0], best)
    why, unexplained = _why_revised(problem, conflict) if fails else (Why(), [])
    surprises = notes(problem.bound, search.level, [best, *others]) if fails else ()
    remarks = [*unfinished, *unexplained, *_doubts(problem, search.best[1]), *surprises]
    return _Outcome(
        why, search, [best, *others], remarks, tied, problem.budget.interrupted, finished
    )


def _check_level(bound: BoundMission, options: Options) -> None:
    if options.level is Level.TRANSITION and (declared := bound.mission.first_declaration()):
        message = "tasks and counters do not go with --level transition"
        raise bound.mission.source.error(declared, message, "Leave --level out.")
    for clause in bound.clauses if options.level is Level.TRANSITION else ():
        for node in clause.formula.walk():
            if node.deadline or node.window:
                raise bound.mission.source.error(
                    node.span or clause.written.span,
                    "an automaton has no bound on length or time, so this does not go with "
                    "--level transition",
                    "Leave --level out, or use --level occurrence. `F[0:n]` counts steps instead.",
                )


def _check_request(mission: Mission, road_map: RoadMap, options: Options) -> None:
    if not road_map.starts and options.done is None:
        place = road_name(road_map.places.name(0))
        raise InputError(
            f"{road_map.name} has no start",
            hint=f"Use --start {place}, or write `start {place}` in a road file. "
            "`specrev map FILE` lists some places.",
        )
    if options.method is Method.ARPP and (declared := mission.first_declaration()):
        message = "tasks and counters do not go with --method arpp"
        raise mission.source.error(declared, message, "Leave --method out.")
    if mission.automaton and options.level in (Level.OCCURRENCE, Level.CLAUSE):
        raise InputError(
            f"--level {options.level} needs a formula: an automaton has the transition level only",
            hint="Leave --level out, or write the mission as a formula.",
        )


def _bind(
    mission: Mission, road_map: RoadMap, spot: Spot, strict: bool
) -> tuple[BoundMission, Automaton | None, list[str]]:
    if not mission.automaton:
        bound = bind(mission, road_map, strict=strict)
        return bound, None, bound.warnings + bound.prices.warnings
    automaton, warnings = read_automaton(mission.automaton, spot)
    bound = bind(mission, road_map, automaton.atoms, strict)
    automaton = automaton.renamed(bound.atoms)
    bound.prices.check_transitions(automaton.guards())
    return bound, automaton, warnings + bound.warnings + bound.prices.warnings


def _doubts(problem: Problem, choice: Choice) -> Iterator[str]:
    if problem.budget.interrupted:
        yield "the search for a shorter plan was interrupted"
    if choice.timing and not choice.timing.least:
        yield "the later deadlines are the earliest found, but were not proved the earliest"


def _why_revised(problem: Problem, conflict: list[BoundClause]) -> tuple[Why, list[str]]:
    """An answer in hand outlives the time limit."""
    try:
        return why_revised(problem, conflict), []
    except TimeLimitError:
        first = [Conflict([clause.name for clause in conflict], False)] if conflict else []
        return Why(first, False), [f"the time limit was reached while {problem.budget.stage}"]


def _answer(
    options: Options, bound: BoundMission, road_map: RoadMap, warnings: list[str], found: _Outcome
) -> Answer:
    why, search, revisions = found.why, found.search, found.revisions
    asked, _ = level_by_rule(bound, options)
    asked = Level.TRANSITION if asked is Level.AUTO else asked
    solution = search.best[0] if search and search.best else None
    if revisions:
        plan = revisions[0].plan
        warnings = warnings + road_map.passthrough_warnings(
            [*plan.places, plan.places[len(plan.prefix)]]
        )
    starts = unused_starts(road_map, revisions[0].plan) if revisions else ()
    technical = options.level is Level.TRANSITION or options.method is Method.ARPP
    return Answer(
        status="impossible" if not solution else "revised" if solution.items else "satisfiable",
        objective=options.objective.value,
        level=(search.level if search else asked).value,
        method=(search.method if search else options.method).value,
        bound=bound,
        road_map=road_map,
        best=revisions[0] if revisions else None,
        optimal=solution is not None and solution.lower_bound >= solution.rank[0],
        lower_bound=plain(solution.lower_bound) if solution else None,
        alternatives=revisions[1:],
        found_conflicts=why.conflicts,
        all_conflicts=why.complete,
        reason=why.reason,
        causes=why.causes,
        notes=[*(search.notes if search else ()), *found.notes, *starts],
        input_warnings=[*road_map.warnings, *warnings],
        product_size=search.reviser.product_size if search and solution else None,
        level_reason=search.why if search else "",
        tied=found.tie.tied,
        rival=found.tie.rival,
        no_more_alternatives=found.all_alternatives and len(revisions) <= options.alternatives,
        interrupted=found.interrupted,
        verbose=options.verbose or technical or bound.mission.automaton is not None,
    )
