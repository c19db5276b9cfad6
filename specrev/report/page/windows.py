"""The stretches of time that the clauses allow, and when a plan meets each."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache, reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from specrev.explanation.answer import Answer, Plan, Revision
from specrev.graphs.digraph import Array
from specrev.ltl.deadlines import least_by, step_at, with_by
from specrev.ltl.evaluate import Lasso, Timetable, bits, flags_of
from specrev.ltl.formula import Deadline, Formula, Op
from specrev.ltl.normal import normal_form
from specrev.mission.binding import BoundClause

_MOST_SLOTS = 100  # of one clause: the last


class Slot(NamedTuple):
    """In seconds from the mission's start."""

    opens: float
    closes: float  # may be infinite
    met: float | None  # None if it never is
    step: int | None = None  # of the plan, if one on its first lap meets it

    @property
    def late(self) -> bool:
        return self.met is not None and self.met > self.closes + 1e-9 * abs(self.closes)


def slots(answer: Answer, revision: Revision) -> dict[BoundClause, list[Slot]]:
    """For each clause that has any: its `after` and `by`, and its deadlines and ranges in time."""
    word, found = _word(answer, revision.plan), {}
    before = word.length - len(revision.plan.places)

    def in_the_plan(slot: Slot) -> Slot:
        if slot.step is None or slot.step < before:
            return slot._replace(step=None)
        return slot._replace(step=slot.step - before)

    for clause in (one for one in answer.bound.clauses if one.formula.scheduled):
        own = [*_window(word, clause, revision), *_deadlines(word, clause.normal, 1)]
        if own:
            found[clause] = list(map(in_the_plan, own[-_MOST_SLOTS:]))
    return found


def _word(answer: Answer, plan: Plan) -> Lasso:
    """The past, if there is one, and then the plan, whose first step is the past's last."""
    bound, road_map, places = answer.bound, answer.road_map, np.array(plan.places)

    def holds(name: str) -> Array:
        if plan.counters and name in bound.comparisons:
            comparison = bound.comparisons[name]
            values = plan.counters[bound.counters[comparison.counter].name]
            return np.array([comparison.holds(value) for value in values])
        if plan.tasks and name in bound.mission.tasks:
            return np.array([task == name for task in plan.tasks])
        flags = np.isin(places, road_map.where(name))
        if plan.via:
            flags[1:] |= np.array([name in labels for labels in plan.via[:-1]], bool)
        return flags

    lengths, times, takes = (np.array(one, float) for one in (plan.lengths, plan.times, plan.takes))
    past = answer.past
    if past and past.times is not None:
        durations = np.array([*(float(task.takes) for task in bound.tasks), 0])
        lengths, times = np.append(past.lengths[1:], lengths), np.append(past.times[:-1], times)
        takes = np.append(durations[past.tasks[:-1]], takes)

    @cache
    def truth(name: str) -> int:
        flags = holds(name)
        return bits(np.append(past.holds(name, bound, road_map), flags[1:]) if past else flags)

    timetable = Timetable(times, lengths / float(road_map.speed or 1), takes)
    return Lasso(len(times), len(times) - len(plan.loop), truth, lengths, timetable)


def _window(word: Lasso, clause: BoundClause, revision: Revision) -> Iterator[Slot]:
    if clause.window is None:
        return
    after, by = clause.window
    closes = float(by.bound) if by and by.seconds else math.inf
    if not after and math.isinf(closes):
        return  # a length alone
    kept = normal_form(revision.narrowed.get(clause, clause.formula), [])
    met = least_by(word, with_by(kept, Deadline(0, seconds=True)), {})
    if met is not None and math.isfinite(met):
        yield Slot(float(after), closes, met, step_at(word, kept, met, True))
    elif clause in revision.narrowed:  # or else the plan never has to meet it
        yield Slot(float(after), closes, None)


def _deadlines(word: Lasso, node: Formula, needed: int) -> Iterator[Slot]:
    """`needed` are the steps at which the node must hold."""
    if not needed or not node.scheduled:
        return
    if node.deadline and node.deadline.seconds:
        yield from _waits(word, node, node.deadline, needed)
    elif node.op is Op.AND:
        for arg in node.args:
            yield from _deadlines(word, arg, needed)
    elif node.op is Op.OR:
        truths = [word.positions(arg, {}) for arg in node.args]
        for number, arg in enumerate(node.args):
            others = reduce(or_, truths[:number] + truths[number + 1 :], 0)
            yield from _deadlines(word, arg, needed & ~others)
    elif node.op is Op.ALWAYS and not node.bounds:
        first = min(needed & -needed, 1 << word.loop_start)
        yield from _deadlines(word, node.args[0], (1 << word.length) - first)


def _waits(word: Lasso, node: Formula, due: Deadline, needed: int) -> Iterator[Slot]:
    """Of the steps that wait for one arrival, the first has the deadline that counts."""
    assert word.timetable
    times, driving, takes = word.timetable
    goal = word.positions(node.args[0], {})
    reached, waits = flags_of(goal, word.length), word.waits(goal, due)
    leaves = np.append(times[1:] - driving[:-1], times[-1] + takes[-1])
    begins = np.where(reached & due.every, leaves, times)
    steps = np.flatnonzero(flags_of(needed, word.length) & (waits != 0))
    arrivals = np.searchsorted(np.flatnonzero(reached), steps + due.every)
    for step in steps[np.unique(arrivals, return_index=True)[1]][-_MOST_SLOTS:].tolist():
        opens, wait = float(begins[step]), float(waits[step])
        later = step + due.every + np.flatnonzero(reached[step + due.every :])
        met = None if math.isnan(wait) else opens + wait
        yield Slot(opens, opens + float(due.bound), met, int(later[0]) if len(later) else None)
