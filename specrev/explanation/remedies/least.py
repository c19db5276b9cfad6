"""The least limit that will do, for each counter that a remedy raises."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from specrev.explanation.answer import Plan
from specrev.explanation.remedies.changes import Change, Raise


def least_limits(
    changes: Sequence[Change], plan: Plan, attempt: Callable[[Sequence[Change]], Plan | None]
) -> list[Change]:
    """`plan` is one under the changes, and `attempt` gives one under others, if there is one.

    Every other trial is just below the last plan's peak, so their number is bounded by the peaks
    that plans can have, however large the numbers are. The rest come from below: the largest
    effect, and then twice what fails, up to half of what is open.
    """
    found = list(changes)
    for position, change in enumerate(changes):
        if not isinstance(change, Raise):
            continue
        fails, largest = change.limit // change.unit, change.largest // change.unit
        from_below = True
        while (works := _peak(plan, change) // change.unit) > fails + 1:
            guess = largest if fails < largest < works else 2 * fails + 1
            tried = min(guess, (fails + works) // 2) if from_below else works - 1
            found[position] = replace(change, to=tried * change.unit)
            if lower := attempt(found):
                plan = lower
            else:
                fails = tried
            from_below = not from_below
        found[position] = replace(change, to=_peak(plan, change))
    return found


def _peak(plan: Plan, change: Raise) -> int:
    assert plan.counters
    return max(plan.counters[change.counter])
