"""The revision as a file: the user's mission rewritten, or an automaton."""

from __future__ import annotations

from specrev import limits
from specrev.automata.client import Spot
from specrev.automata.hoa import hoa_text
from specrev.errors import InputError, SizeLimitError
from specrev.explanation.answer import Answer, Revision
from specrev.ltl.deadlines import unmeasured
from specrev.ltl.formula import conjunction
from specrev.ltl.normal import normal_form
from specrev.mission.binding import bind
from specrev.mission.load import parse_mission
from specrev.mission.model import Mission
from specrev.mission.rewrite import commented_out, rewritten
from specrev.revision.levels import check_countable
from specrev.runtime.budget import Budget

WITHOUT_BOUNDS = "an automaton has no bound on length, so this one leaves those bounds out"
WITHOUT_TIMES = (
    "an automaton has no bound on time or length, so this one leaves those bounds out, "
    "with every `by` and `after`"
)
WITHOUT_TASKS = (
    "an automaton has no tasks or counters, so in this one tasks and comparisons are plain "
    "propositions, without their places, `once`, `needs`, effects and limits"
)


def check_rewritable(mission: Mission) -> None:
    if mission.automaton:
        hint = "Use --save-automaton."
        raise InputError("this mission is an automaton, so it has no clauses to rewrite", hint=hint)


def mission_file(answer: Answer) -> str:
    check_rewritable(answer.bound.mission)
    text = rewritten(answer.bound, _best(answer).narrowed)
    mission = answer.bound.mission
    while mission.substitutes or any(one.of_deadline for one in mission.preferences):
        # A price for a deadline that is gone is an error, as is a substitute for an unknown name.
        try:
            bind(parse_mission(text), answer.road_map)
            break
        except InputError as error:
            stale = {problem.location.line for problem in error.problems if problem.location}
            if text == (text := commented_out(text, stale)):
                raise
    return text


def automaton_file(answer: Answer, budget: Budget) -> str:
    """The revised automaton, times the hard clauses; at other levels, the revised mission's."""
    best = _best(answer)
    clauses = [c for c in answer.bound.clauses if c.hard or not best.automaton]
    if best.automaton and not clauses:
        return hoa_text(best.automaton)
    formula = normal_form(conjunction([best.clauses.get(c, c.formula) for c in clauses]), [])
    formula = unmeasured(formula)
    budget.begin("translating the revised mission")
    with Spot(budget) as spot:
        try:
            check_countable(formula)
            spot.check_size(formula, limits.TRANSLATED_EDGES)
        except SizeLimitError as error:
            message = f"the automaton was not saved: {error.problems[0].message}"
            raise SizeLimitError(message, hint="Use --write-mission.") from None
        if best.automaton:
            return hoa_text(spot.intersection(best.automaton, formula))
        text = hoa_text(spot.buchi(formula))
    note = "".join(f"/* {words} */\n" for words in left_out(answer))
    return text.replace("\n--BODY--", f"\n{note}--BODY--")


def left_out(answer: Answer) -> list[str]:
    """What the mission says and its automaton cannot."""
    bound = answer.bound
    notes = [WITHOUT_BOUNDS] if has_length_bounds(answer) else []
    if any(clause.formula.scheduled for clause in bound.clauses):
        notes = [WITHOUT_TIMES]
    return [*notes, WITHOUT_TASKS] if bound.tasks or bound.counters else notes


def has_length_bounds(answer: Answer) -> bool:
    nodes = (node for clause in answer.bound.clauses for node in clause.normal.walk())
    return any(node.deadline or node.window for node in nodes)


def _best(answer: Answer) -> Revision:
    if answer.best is None:
        raise InputError("no revision helps, so there is nothing to write")
    return answer.best
