"""Adding remedies to an answer. Whatever goes wrong here, the answer stands."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from specrev.abstraction.task_steps import with_steps
from specrev.automata.automaton import Automaton
from specrev.automata.client import Spot
from specrev.errors import InputError, InternalError, LimitError
from specrev.explanation.answer import Answer
from specrev.explanation.causes.demands import with_needs
from specrev.explanation.remedies.changes import Remedy, Reopen, Setting
from specrev.explanation.remedies.search import fewest_changes
from specrev.explanation.remedies.trials import Trials, trial_steps
from specrev.explanation.wording import TASK, verbs
from specrev.maps.survey import Survey
from specrev.mission.titles import titles
from specrev.revision.options import Options
from specrev.runtime.budget import Budget
from specrev.subsets.shrink import shrink
from specrev.text.names import listing

STEPS = 300_000  # remedies only advise, so the search for them gets a fraction of a second
ENOUGH_STEPS = 25_000  # with one remedy in hand, for better ones and others
ENOUGH_TRIALS = 100  # and the map's share of this many trials
CLOSED_TRIALS = 8  # more on a map with closures, which are the likeliest thing to blame
CLOSED_STEPS = 6_000_000  # but no more than it takes to read a million cells and try them, twice
CHECKING_STEPS = 1_000_000  # more for the plan that confirms a remedy
MOST_BLAMED = 3  # conflicts


def with_remedies(
    answer: Answer,
    given: Setting,
    automaton: Automaton | None,
    options: Options,
    spot: Spot,
    budget: Budget,
) -> Answer:
    steps, enough = STEPS, ENOUGH_STEPS + ENOUGH_TRIALS * trial_steps(given.road_map)
    if given.road_map.closures:
        steps += min(CLOSED_TRIALS * trial_steps(given.road_map), CLOSED_STEPS)
    trials = Trials(given, automaton, answer.conflicts, options, spot, budget)
    remedies: list[Remedy] = []
    causes: list[str] = []
    try:
        # Reading the map again fails if a reopened road is slowed past the greatest length.
        with suppress(LimitError, InputError, MemoryError):
            budget.begin("looking for remedies")
            found, finished = fewest_changes(trials, budget, steps, enough)
            for items in found:
                with budget.optional(steps + CHECKING_STEPS):
                    remedies.append(trials.checked(items))
            if not remedies:
                with budget.optional(steps if finished else STEPS):
                    for cause in _closures_to_blame(trials, answer):
                        causes.append(cause)  # one by one, since a limit may end the loop
    except InternalError as error:
        answer = replace(answer, notes=[*answer.notes, f"a remedy was left out: {error}"])
    except KeyboardInterrupt:
        answer = replace(answer, interrupted=True)
    return replace(answer, remedies=remedies, causes=[*answer.causes, *dict.fromkeys(causes)])


def _closures_to_blame(trials: Trials, answer: Answer) -> Iterator[str]:
    """For a mission that no remedy saves whole: the conflicts that reopening would resolve, or
    else their goals that it would bring within reach."""
    closures = {n: one for n, one in enumerate(trials.changes) if isinstance(one, Reopen)}
    if not closures:
        return

    def fewest(enough: Callable[[list[int]], bool]) -> str:
        return listing([closures[n].quoted() for n in shrink(list(closures), enough)], 4)

    bound, road_map = answer.bound, answer.road_map
    survey = Survey(with_steps(road_map, bound))
    for conflict in answer.conflicts[:MOST_BLAMED]:
        if trials.resolves(closures, conflict):
            needed = fewest(partial(trials.resolves, conflict=conflict))
            yield f"without {needed}, {titles(answer.bound, conflict, 4)} could be met"
            continue
        goals = with_needs(bound, (clause for clause in bound.clauses if clause.name in conflict))
        for goal in (name for name in goals if name not in road_map.road_labels):
            if not survey.usable[survey.map.where(goal)].any() and trials.reaches(closures, goal):
                needed = fewest(partial(trials.reaches, name=goal))
                where = "where it does " if verbs(bound, goal) is TASK else ""
                yield f"without {needed}, the robot could go to {where}`{goal}`"
