"""Finding, changing and measuring the deadlines of a formula."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Mapping

import numpy as np

from specrev.ltl.evaluate import Lasso
from specrev.ltl.formula import Deadline, Formula, Op

COUNTED_DOWN = 8  # steps: an `F[0:n]` this short is cheaper in an automaton than on a clock


def timed_nodes(formula: Formula) -> list[Formula]:
    return [node for node in formula.walk() if node.due]


def with_deadline(node: Formula, deadline: Deadline | None) -> Formula:
    """An `F` with another deadline, or none. One in steps is written `F[0:n]` where it can be."""
    if deadline and deadline.steps and not deadline.soft:
        return Formula(Op.EVENTUALLY, node.args, bounds=(0, int(deadline.bound)))
    return Formula(Op.EVENTUALLY, node.args, deadline=deadline)


def retimed(formula: Formula, change: Callable[[Formula], Deadline | None]) -> Formula:
    """`change` gives the new deadline of each node that has one."""
    if formula.boolean:
        return formula
    if formula.due:
        deadline = change(formula)
        return formula if deadline == formula.due else with_deadline(formula, deadline)
    return formula.with_args([retimed(arg, change) for arg in formula.args])


def needs_clock(node: Formula) -> bool:
    due = node.due
    return due is not None and (node.deadline is not None or due.bound > COUNTED_DOWN)


def untimed(normal: Formula) -> Formula:
    """Weaker, and within Spot's reach: without the deadlines that need a clock."""
    return retimed(normal, lambda node: None if needs_clock(node) else node.due)


def least_bound(
    word: Lasso, normal: Formula, node: Formula, excused: Mapping[int, int]
) -> float | None:
    """The least bound for one deadline with which the word meets the formula. There must be one.

    None if the word does without that `F` altogether.
    """
    due = node.due or Deadline(0)

    def enough(bound: float) -> bool:
        deadline = due._replace(bound=bound, soft=False)
        timed = Formula(Op.EVENTUALLY, node.args, deadline=deadline)
        return word.meets(_replaced(normal, node, timed), excused)

    if enough(-1):
        return None
    waits = word.waits(word.positions(node.args[0], excused), due)
    candidates = np.unique(waits[~np.isnan(waits)]).tolist()
    least = float(candidates[bisect_left(candidates, True, key=enough)])
    return least if least.is_integer() else float(f"{least:.13g}")


def _replaced(formula: Formula, old: Formula, new: Formula) -> Formula:
    if formula is old or formula.boolean:
        return new if formula is old else formula
    return formula.with_args([_replaced(arg, old, new) for arg in formula.args])
