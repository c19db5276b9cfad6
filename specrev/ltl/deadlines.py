"""Finding, changing and measuring the deadlines and windows of a formula."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from specrev.graphs.digraph import Array
from specrev.ltl.evaluate import Lasso
from specrev.ltl.formula import EVENTUALITIES, Deadline, Formula, Op, Window

COUNTED_DOWN = 8  # steps: an `F[0:n]` this short is cheaper in an automaton than on a clock


def timed_nodes(formula: Formula) -> list[Formula]:
    return [node for node in formula.walk() if node.due]


def with_deadline(node: Formula, deadline: Deadline | None) -> Formula:
    """An `F` with another deadline, or none. One in steps is written `F[0:n]` where it can be."""
    if deadline and deadline.steps and not deadline.soft:
        return replace(node, bounds=(0, int(deadline.bound)), deadline=None)
    return replace(node, bounds=None, deadline=deadline)


def retimed(formula: Formula, change: Callable[[Formula], Deadline | None]) -> Formula:
    """`change` gives the new deadline of each node that has one."""
    if formula.boolean:
        return formula
    if formula.due:
        deadline = change(formula)
        return formula if deadline == formula.due else with_deadline(formula, deadline)
    return formula.with_args([retimed(arg, change) for arg in formula.args])


def rewindowed(normal: Formula, window: Window | None) -> Formula:
    """With this window on each `F`, `U` and `M`, or with none. Untouched parts are shared."""
    if normal.boolean or not (window or normal.scheduled):
        return normal
    node = normal.with_args([rewindowed(arg, window) for arg in normal.args])
    if node.op is Op.WITHIN and not window:
        return node.args[0]
    changes = node.op in EVENTUALITIES and node.window != window
    return replace(node, window=window) if changes else node


def with_by(normal: Formula, by: Deadline | None) -> Formula:
    """With another `by` in its window, or none. Its `after` stays."""
    window = window_of(normal)
    if window is None:
        return normal
    return rewindowed(normal, Window(window.after, by) if window.after or by else None)


def bound_of(node: Formula) -> Deadline | None:
    """The deadline of an `F`, or the `by` of a whole clause."""
    return node.window.by if node.op is Op.WITHIN and node.window else node.due


def window_of(normal: Formula) -> Window | None:
    """The window of one clause, or of a part of one."""
    return next((node.window for node in normal.walk() if node.window), None)


def unmeasured(formula: Formula) -> Formula:
    """Weaker, for a word without lengths or times: only bounds written in steps are left."""
    return retimed(rewindowed(formula, None), lambda node: None if node.deadline else node.due)


def needs_clock(node: Formula) -> bool:
    due = node.due
    return due is not None and (node.deadline is not None or due.bound > COUNTED_DOWN)


def untimed(normal: Formula) -> Formula:
    """Weaker, and within Spot's reach: without windows, or the deadlines that need a clock."""
    return retimed(rewindowed(normal, None), lambda node: None if needs_clock(node) else node.due)


def least_bound(
    word: Lasso, normal: Formula, node: Formula, excused: Mapping[int, int]
) -> float | None:
    """The least bound for one deadline with which the word meets the formula. There must be one.

    None if the word does without that `F` altogether.
    """
    due = node.due or Deadline(0)

    def enough(bound: float) -> bool:
        deadline = due._replace(bound=bound, soft=False)
        timed = replace(node, bounds=None, deadline=deadline)
        return word.meets(_replaced(normal, node, timed), excused)

    if enough(-1):
        return None
    least = _least(word.waits_for(node, excused), enough)
    # A difference of two late times has fewer good digits than a sum of lengths.
    shorter = float(f"{least:.8g}")
    if due.seconds and abs(shorter - least) < 1e-13 * word.elapsed(True)[-1] and enough(shorter):
        return shorter
    return least


def least_by(word: Lasso, normal: Formula, excused: Mapping[int, int]) -> float | None:
    """The least `by` with which the word meets a formula with a window; infinite if none will do.

    None if the word relies on none of its `F`, `U` and `M`. It is a time, unless `by` is a length.
    """
    window = window_of(normal)
    if window is None:
        return None
    seconds = window.by is None or window.by.seconds

    def enough(bound: float) -> bool:
        by = Deadline(bound, seconds=seconds)
        return word.meets(rewindowed(normal, window._replace(by=by)), excused)

    return None if enough(-1) else _least(word.elapsed(seconds), enough)


def _least(bounds: Array, enough: Callable[[float], bool]) -> float:
    candidates = [*np.unique(bounds).tolist(), math.inf]
    least = float(candidates[bisect_left(candidates, True, hi=len(candidates) - 1, key=enough)])
    return least if least.is_integer() else float(f"{least:.13g}")


def _replaced(formula: Formula, old: Formula, new: Formula) -> Formula:
    if formula is old or formula.boolean:
        return new if formula is old else formula
    return formula.with_args([_replaced(arg, old, new) for arg in formula.args])


def step_at(word: Lasso, formula: Formula, elapsed: float, seconds: bool) -> int:
    """Of the steps at one time, as an arrival and its task are, the one that a formula means."""
    gaps = np.abs(word.elapsed(seconds) - elapsed)
    then: list[int] = np.flatnonzero(gaps <= gaps.min()).tolist()
    named = [[step for step in then if word.truth(name) >> step & 1] for name in formula.atoms()]
    return max((steps[0] for steps in named if steps), default=then[0])
