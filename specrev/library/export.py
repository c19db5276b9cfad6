"""The revision as a file: the user's mission rewritten, or an automaton."""

from __future__ import annotations

from specrev import limits
from specrev.automata.client import Spot
from specrev.automata.hoa import hoa_text
from specrev.errors import InputError, SizeLimitError
from specrev.explanation.answer import Answer, Revision
from specrev.ltl.formula import conjunction
from specrev.ltl.normal import normal_form
from specrev.mission.model import Mission
from specrev.mission.rewrite import rewritten
from specrev.runtime.budget import Budget


def check_rewritable(mission: Mission) -> None:
    if mission.automaton:
        hint = "Use --save-automaton."
        raise InputError("this mission is an automaton, so it has no clauses to rewrite", hint=hint)


def mission_file(answer: Answer) -> str:
    check_rewritable(answer.bound.mission)
    return rewritten(answer.bound, _best(answer).clauses)


def automaton_file(answer: Answer, budget: Budget) -> str:
    """The revised automaton, times the hard clauses; at other levels, the revised mission's."""
    best = _best(answer)
    clauses = [c for c in answer.bound.clauses if c.hard or not best.automaton]
    if best.automaton and not clauses:
        return hoa_text(best.automaton)
    formula = normal_form(conjunction([best.clauses.get(c, c.formula) for c in clauses]), [])
    budget.begin("translating the revised mission")
    with Spot(budget) as spot:
        try:
            spot.check_size(formula, limits.TRANSLATED_EDGES)
        except SizeLimitError as error:
            message = f"the automaton was not saved: {error.problems[0].message}"
            raise SizeLimitError(message, hint="Use --write-mission.") from None
        if best.automaton:
            return hoa_text(spot.intersection(best.automaton, formula))
        return hoa_text(spot.buchi(formula))


def _best(answer: Answer) -> Revision:
    if answer.best is None:
        raise InputError("no revision helps, so there is nothing to write")
    return answer.best
