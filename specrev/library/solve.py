"""From a mission and a map to an answer."""

from __future__ import annotations

from contextlib import suppress
from itertools import islice

from specrev import limits
from specrev.automata.automaton import Automaton
from specrev.automata.client import Spot
from specrev.automata.reader import read_automaton
from specrev.errors import InputError, SizeLimitError, TimeLimitError
from specrev.explanation.answer import Answer, Conflict, Revision
from specrev.explanation.causes import dead_end_reason
from specrev.explanation.explain import explain, hard_clauses_reason, hard_literals_reason
from specrev.explanation.notes import notes
from specrev.ltl.formula import conjunction
from specrev.maps.roadmap import RoadMap
from specrev.maps.survey import Survey
from specrev.mission.binding import BoundMission, bind
from specrev.mission.model import Mission
from specrev.revision.formulas import ClauseReviser, FormulaReviser, OccurrenceReviser
from specrev.revision.options import Level, Method, Options
from specrev.revision.problem import NOTHING, Problem
from specrev.revision.reviser import Reviser, Solution
from specrev.revision.transitions.level import TransitionReviser
from specrev.runtime.budget import Budget
from specrev.subsets.ranking import ranked
from specrev.text.names import road_name
from specrev.text.numbers import plain


def solve(mission: Mission, road_map: RoadMap, options: Options, budget: Budget) -> Answer:
    road_map = road_map.prepared(options.start, options.wait)
    _check_request(mission, road_map, options)
    budget.begin("starting Spot")
    with Spot(budget) as spot:
        spot.check_installed()
        bound, automaton, warnings = _bind(mission, road_map, spot)
        level = Level.TRANSITION if options.level is Level.AUTO else options.level
        answer = Answer(
            "impossible",
            options.objective.value,
            level.value,
            options.method.value,
            bound,
            road_map,
        )
        answer.input_warnings = [*road_map.warnings, *warnings]
        budget.begin("surveying the map")
        survey = Survey(road_map)
        if not survey.usable.any():
            answer.reason = dead_end_reason(bound, survey)
            return answer
        try:
            _Solver(Problem(bound, survey, options, spot, budget), answer).run(automaton)
        except TimeLimitError:
            if not answer.best:
                raise
            answer.notes.append(f"the time limit was reached while {budget.stage}")
    return answer


def _check_request(mission: Mission, road_map: RoadMap, options: Options) -> None:
    if not road_map.starts:
        place = road_name(road_map.places.name(0))
        raise InputError(
            f"{road_map.name} has no start",
            hint=f"Use --start {place}, or write `start {place}` in a road file. "
            "`specrev map FILE` lists some places.",
        )
    if mission.automaton and options.level in (Level.OCCURRENCE, Level.CLAUSE):
        raise InputError(
            f"--level {options.level} needs a formula: an automaton has the transition level only",
            hint="Leave --level out, or write the mission as a formula.",
        )


def _bind(
    mission: Mission, road_map: RoadMap, spot: Spot
) -> tuple[BoundMission, Automaton | None, list[str]]:
    if not mission.automaton:
        bound = bind(mission, road_map)
        return bound, None, bound.warnings + bound.prices.warnings
    automaton, warnings = read_automaton(mission.automaton, spot)
    bound = bind(mission, road_map, automaton.atoms)
    automaton = automaton.renamed(bound.atoms)
    bound.prices.check_transitions(automaton.guards())
    return bound, automaton, warnings + bound.warnings + bound.prices.warnings


class _Solver:
    """Fills in the answer, which begins as `impossible`."""

    def __init__(self, problem: Problem, answer: Answer) -> None:
        self._problem, self._answer = problem, answer
        self._options, self._budget = problem.options, problem.budget
        self._clauses = problem.bound.clauses
        self._soft = conjunction([clause.normal for clause in self._clauses if not clause.hard])
        # Whoever names the level or the paper's method is ready to wait for it.
        self._patient = (
            self._options.level is Level.TRANSITION or self._options.method is Method.ARPP
        )

    def run(self, automaton: Automaton | None) -> None:
        if automaton:
            if not self._revise(TransitionReviser(self._problem, automaton, limits.RELAXED_EDGES)):
                self._answer.reason = (
                    "whichever literals are given up, the automaton accepts no walk on this map"
                )
            return
        self._budget.begin("checking the mission as written")
        conflict = self._problem.conflict(self._clauses)
        if not conflict:
            self._satisfiable()
            return
        # Kept even if the time runs out once there is a revision.
        self._answer.found_conflicts = [Conflict([clause.name for clause in conflict], False)]
        self._answer.all_conflicts = False
        hard = [clause for clause in self._clauses if clause.hard]
        if hard_conflict := self._problem.conflict(hard):
            explain(self._problem, self._answer, hard_conflict, hard)
            self._answer.reason = hard_clauses_reason(hard_conflict)
        elif self._revise_at_some_level():
            explain(self._problem, self._answer, conflict, self._clauses)
            self._answer.notes += notes(self._answer)
        elif self._answer.level == Level.TRANSITION:
            explain(self._problem, self._answer, conflict, self._clauses)
            self._answer.reason = (
                "no literal that may be given up on a transition of the mission's automaton opens "
                "a plan. Try --level occurrence."
            )

    def _satisfiable(self) -> None:
        answer = self._answer
        if self._options.level is Level.AUTO:
            try:
                self._check_automaton_size()
            except SizeLimitError:
                answer.level = Level.OCCURRENCE.value
        answer.status, answer.optimal, answer.lower_bound = "satisfiable", True, 0
        answer.best = OccurrenceReviser(self._problem).realise(NOTHING)

    def _revise_at_some_level(self) -> bool:
        level, answer = self._options.level, self._answer
        if level is Level.CLAUSE:
            return self._revise_formula(ClauseReviser(self._problem))
        if level is Level.TRANSITION:
            return self._revise_transitions()
        if level is Level.AUTO:
            try:
                if self._revise_transitions():
                    return True
                why = "no revision of the automaton's transitions opens a plan"
            except SizeLimitError as error:
                why = f"the transition level is too large: {error.problems[0].message}"
            answer.level, answer.product_size = Level.OCCURRENCE.value, None
            answer.notes.append(f"the occurrence level was used, because {why}")
            if self._options.method is Method.ARPP:
                answer.method = Method.EXACT.value
                answer.notes.append("ARPP revises transitions only, so the exact method was used")
        return self._revise_formula(OccurrenceReviser(self._problem))

    def _check_automaton_size(self) -> None:
        self._budget.begin("translating the mission")
        most = limits.TRANSLATED_EDGES if self._patient else limits.AUTO_TRANSLATED_EDGES
        self._problem.spot.check_size(self._soft, most)

    def _revise_transitions(self) -> bool:
        self._check_automaton_size()
        automaton = self._problem.spot.buchi(self._soft)
        most = limits.RELAXED_EDGES if self._patient else limits.AUTO_RELAXED_EDGES
        return self._revise(TransitionReviser(self._problem, automaton, most))

    def _revise_formula(self, reviser: FormulaReviser) -> bool:
        if self._revise(reviser):
            return True
        everything = frozenset(reviser.preferences)
        conflict = self._problem.conflict(self._clauses, everything)
        explain(self._problem, self._answer, self._problem.conflict(conflict), self._clauses)
        self._answer.reason = hard_literals_reason(self._problem.bound, conflict)
        return False

    def _revise(self, reviser: Reviser) -> bool:
        answer = self._answer
        revisions = ranked(reviser.solve, lambda found: reviser.realise(found.items), self._budget)
        first = next(revisions, None)
        if first is None:
            return False
        solution, best = first
        answer.status = "revised" if solution.items else "satisfiable"
        answer.optimal = solution.lower_bound >= solution.rank[0]
        answer.lower_bound = plain(solution.lower_bound)
        answer.best = best
        if isinstance(reviser, TransitionReviser):
            answer.product_size = len(reviser.product.edges) - 1, reviser.product.size
        if answer.optimal and not solution.least_sum:
            answer.notes.append("the maximum is the least, but its sum was not proved the least")
        others: list[tuple[Solution, Revision]] = []
        finished = False
        with self._budget.optional(), suppress(SizeLimitError):
            others += islice(revisions, self._options.alternatives)
            finished = True
        if not finished:
            answer.notes.append("a limit was reached before all the alternatives were found")
        answer.alternatives = [revision for _, revision in sorted(others, key=lambda o: o[0].rank)]
        return True
