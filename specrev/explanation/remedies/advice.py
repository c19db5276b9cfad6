"""Adding remedies to an answer. Whatever goes wrong here, the answer stands."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from specrev.automata.automaton import Automaton
from specrev.automata.client import Spot
from specrev.errors import InputError, InternalError, LimitError
from specrev.explanation.answer import Answer
from specrev.explanation.remedies.changes import Remedy, Reopen, Setting
from specrev.explanation.remedies.search import fewest_changes
from specrev.explanation.remedies.trials import Trials, trial_steps
from specrev.mission.titles import titles
from specrev.revision.options import Options
from specrev.runtime.budget import Budget
from specrev.subsets.shrink import shrink
from specrev.text.names import listing

STEPS = 300_000  # remedies only advise, so the search for them gets a fraction of a second
CLOSED_TRIALS = 8  # more on a map with closures, which are the likeliest thing to blame
CLOSED_STEPS = 3_500_000  # but no more than it takes to read the largest maps and try them once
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
    steps = STEPS
    if given.road_map.closures:
        steps += min(CLOSED_TRIALS * trial_steps(given.road_map), CLOSED_STEPS)
    trials = Trials(given, automaton, answer.conflicts, options, spot, budget)
    remedies: list[Remedy] = []
    causes: list[str] = []
    try:
        # Reading the map again fails if a reopened road is slowed past the greatest length.
        with suppress(LimitError, InputError, MemoryError):
            budget.begin("looking for remedies")
            for items in fewest_changes(trials, budget, steps):
                with budget.optional(steps + CHECKING_STEPS):
                    remedies.append(trials.checked(items))
            if not remedies:
                with budget.optional(steps):
                    for cause in _closures_to_blame(trials, answer):
                        causes.append(cause)  # one by one, since a limit may end the loop
    except InternalError as error:
        answer = replace(answer, notes=[*answer.notes, f"a remedy was left out: {error}"])
    except KeyboardInterrupt:
        answer = replace(answer, interrupted=True)
    return replace(answer, remedies=remedies, causes=[*answer.causes, *causes])


def _closures_to_blame(trials: Trials, answer: Answer) -> Iterator[str]:
    """For a mission that no remedy saves whole: the conflicts that reopening would resolve."""
    closures = {n: one for n, one in enumerate(trials.changes) if isinstance(one, Reopen)}
    for conflict in answer.conflicts[:MOST_BLAMED] if closures else ():
        if trials.resolves(closures, conflict):
            needed = shrink(list(closures), partial(trials.resolves, conflict=conflict))
            yield (
                f"without {listing([closures[number].quoted() for number in needed], 4)}, "
                f"{titles(answer.bound, conflict, 4)} could be met"
            )
