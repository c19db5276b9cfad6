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

    Every other trial is just below the last plan's peak, and the rest halve what is open. So their
    number is bounded by the peaks that plans can have, however large the numbers are.
    """
    found = list(changes)
    for position, change in enumerate(changes):
        if not isinstance(change, Raise):
            continue
        fails, halving = change.limit // change.unit, False
        while (works := _peak(plan, change) // change.unit) > fails + 1:
            tried = (fails + works) // 2 if halving else works - 1
            found[position] = replace(change, to=tried * change.unit)
            if lower := attempt(found):
                plan = lower
            else:
                fails = tried
            halving = not halving
        found[position] = replace(change, to=_peak(plan, change))
    return found


def _peak(plan: Plan, change: Raise) -> int:
    assert plan.counters
    return max(plan.counters[change.counter])
