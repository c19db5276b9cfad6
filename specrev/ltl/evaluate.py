"""The truth of a formula on a lasso, straight from LTL's semantics and without Spot.

A set of positions is an integer with bit i for position i, so an operator handles a whole plan
in a few machine operations.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from specrev.graphs.digraph import Array
from specrev.ltl.formula import Deadline, Formula, Op, Window
from specrev.ltl.normal import normal_form


def bits(flags: Array) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def flags_of(positions: int, count: int) -> Array:
    data = np.frombuffer(positions.to_bytes(count // 8 + 1, "little"), np.uint8)
    return np.unpackbits(data, count=count, bitorder="little").astype(bool)


def rounding(lengths: Array) -> float:
    """The share by which a sum of these may be off, so that three times 0.1 meets 0.3."""
    return 0.0 if (lengths == np.rint(lengths)).all() else 1e-12


class Timetable(NamedTuple):
    """Seconds, for each position. Time to spare is a pause at the position, before its road."""

    times: Array  # at which it begins, on the first lap
    driving: Array  # along the road out of it
    takes: Array  # of its task

    def pauses(self) -> Array:
        """The time to spare at each position. The last has none."""
        spare = np.append(np.diff(self.times) - (self.takes + self.driving)[:-1], 0)
        return np.where(spare > 1e-9 * np.append(self.times[1:], 1), spare, 0)

    def is_feasible(self) -> bool:
        """Whether each position leaves time for its task and its road."""
        ready = (self.times + self.takes + self.driving)[:-1]
        return bool((ready <= self.times[1:] * (1 + 2 * rounding(np.concatenate(self)))).all())


@dataclass(frozen=True)
class Lasso:
    """Positions 0 to `length` - 1; after the last comes `loop_start`.

    Windows are met within those positions, and later laps have no pauses.
    """

    length: int
    loop_start: int
    truth: Callable[[str], int]  # where a proposition holds
    lengths: Array | None = None  # of the road out of each position; 0 if not given
    timetable: Timetable | None = None  # all 0 if not given
    written: int | None = None  # of the positions, if the others are a later lap

    def meets(self, formula: Formula, excused: Mapping[int, int] | None = None) -> bool:
        return bool(self.positions(formula, excused or {}) & 1)

    def positions(self, formula: Formula, excused: Mapping[int, int]) -> int:
        """Where the formula holds. `excused[i]` is where occurrence i counts as true anyway."""
        if formula.scheduled and self.written is None:
            found = self._unrolled.positions(formula, self._excused_again(excused))
            return found & (1 << self.length) - 1
        if formula.op is Op.WITHIN:
            return self.positions(normal_form(formula, []), {})
        args = self._operands(formula, excused)
        return self._apply(formula, args) | excused.get(formula.occurrence, 0)

    def waits_for(self, node: Formula, excused: Mapping[int, int]) -> Array:
        """Every wait that the word has for the goal of a node with a deadline."""
        if node.scheduled and self.written is None:
            return self._unrolled.waits_for(node, self._excused_again(excused))
        waits = self.waits(self._operands(node, excused)[0], node.due or Deadline(0))
        return np.asarray(waits[~np.isnan(waits)])

    def elapsed(self, seconds: bool) -> Array:
        """At each position, the time or else the length since the start."""
        return self._schedule.times if seconds else self._driven

    def _operands(self, node: Formula, excused: Mapping[int, int]) -> list[int]:
        """Where each holds. A goal counts only within its window, unless it is excused."""
        args = [self.positions(arg, excused) for arg in node.args]
        if node.window:
            goal = 1 if node.op is Op.UNTIL else 0
            args[goal] &= self._open(node.window) | self._granted(node.args[goal], excused)
        return args

    def _granted(self, normal: Formula, excused: Mapping[int, int]) -> int:
        """Where it holds whatever the robot does."""
        if normal.op in (Op.ATOM, Op.NOT):
            return excused.get(normal.occurrence, 0)
        args = [self._granted(arg, excused) for arg in normal.args]
        return self._apply(normal, args) if any(args) or not args else 0

    def _open(self, window: Window) -> int:
        after, by = window
        inside = self._schedule.times >= float(after) * (1 - self._time_rounding)
        if by and not by.soft:
            share = self._time_rounding if by.seconds else self._rounding
            inside &= self.elapsed(by.seconds) <= float(by.bound) * (1 + share)
        return bits(inside[: self.written])

    def _apply(self, formula: Formula, args: list[int]) -> int:
        everywhere = (1 << self.length) - 1
        if due := formula.due:
            return bits(self.waits(args[0], due) <= self._limit(due))
        if formula.bounds:
            return self._steps_on(formula.op, args[0], *formula.bounds)
        match formula.op:
            case Op.TRUE:
                return everywhere
            case Op.FALSE:
                return 0
            case Op.ATOM:
                return self.truth(formula.name)
            case Op.LET | Op.WITHIN:
                return args[0]
            case Op.NOT:
                return everywhere ^ args[0]
            case Op.AND:
                return reduce(operator.and_, args)
            case Op.OR:
                return reduce(operator.or_, args)
            case Op.XOR:
                return args[0] ^ args[1]
            case Op.IMPLIES:
                return everywhere ^ args[0] | args[1]
            case Op.IFF:
                return everywhere ^ args[0] ^ args[1]
            case Op.NEXT:
                return self._next(args[0])
            case Op.EVENTUALLY:
                return self._until(everywhere, args[0])
            case Op.ALWAYS:
                return self._always(args[0])
            case Op.UNTIL:
                return self._until(args[0], args[1])
            case Op.WEAK_UNTIL:
                return self._until(args[0], args[1]) | self._always(args[0])
            case Op.STRONG_RELEASE:
                return self._until(args[1], args[0] & args[1])
            case Op.RELEASE:
                return self._until(args[1], args[0] & args[1]) | self._always(args[1])

    def waits(self, goal: int, deadline: Deadline) -> Array:
        """From each position, how far it is to the next one in `goal`. NaN if there is none."""
        reached = flags_of(goal, self.length)
        lengths = np.ones(self.length) if deadline.steps else self._lengths
        if deadline.seconds:
            times, driving, takes = self._schedule
            lengths = np.append(np.diff(times), takes[-1] + driving[-1])
            lengths = np.where(reached, driving, lengths)  # time at the goal is not time away
        goals = np.flatnonzero(np.concatenate([reached, reached[self.loop_start :]]))
        roads = np.concatenate([[0], lengths, lengths[self.loop_start :]])
        driven = np.cumsum(roads, dtype=np.longdouble)
        ahead = np.searchsorted(goals, np.arange(self.length) + deadline.every)
        return np.asarray(np.append(driven[goals], np.nan)[ahead] - driven[: self.length], float)

    def _limit(self, due: Deadline) -> Array | float:
        if due.soft:
            return np.inf
        bound = float(due.bound)
        if due.seconds and bound >= 0:
            # A difference of two times is no more exact than they are.
            return bound + (bound + self._schedule.times) * self._time_rounding
        return bound * (1 + self._rounding)

    @cached_property
    def _unrolled(self) -> Lasso:
        """The same word with one more lap written out, in which time passes as in all the rest."""

        def again(values: Array) -> Array:
            return np.concatenate([values, values[self.loop_start :]])

        times, driving, takes = self._schedule
        lap = np.roll((driving + takes)[self.loop_start :], 1)
        later = np.asarray(times[-1] + np.cumsum(lap, dtype=np.longdouble), float)
        return Lasso(
            self.length + len(lap),
            self.length,
            lambda name: self._again(self.truth(name)),
            again(self._lengths),
            Timetable(np.concatenate([times, later]), again(driving), again(takes)),
            written=self.length,
        )

    def _again(self, positions: int) -> int:
        return positions | positions >> self.loop_start << self.length

    def _excused_again(self, excused: Mapping[int, int]) -> dict[int, int]:
        everywhere = (1 << self.length) - 1
        return {number: self._again(steps & everywhere) for number, steps in excused.items()}

    @cached_property
    def _lengths(self) -> Array:
        return np.zeros(self.length) if self.lengths is None else self.lengths

    @cached_property
    def _driven(self) -> Array:
        return np.asarray(np.cumsum(np.append(0, self._lengths[:-1]), dtype=np.longdouble), float)

    @cached_property
    def _schedule(self) -> Timetable:
        return self.timetable or Timetable(*np.zeros((3, self.length)))

    @cached_property
    def _rounding(self) -> float:
        return 0.0 if self.lengths is None else 2 * rounding(self.lengths)

    @cached_property
    def _time_rounding(self) -> float:
        return 2 * rounding(np.concatenate(self._schedule))

    def _next(self, value: int) -> int:
        return value >> 1 | (value >> self.loop_start & 1) << (self.length - 1)

    def _steps_on(self, op: Op, value: int, first: int, last: int) -> int:
        for _ in range(first):
            value = self._next(value)
        result = value
        for _ in range(last - first):
            value = self._next(value)
            result = result & value if op is Op.ALWAYS else result | value
        return result

    def _always(self, value: int) -> int:
        everywhere = (1 << self.length) - 1
        return everywhere ^ self._until(everywhere, everywhere ^ value)

    def _until(self, hold: int, goal: int) -> int:
        # A goal that is ever reached is reached within one more lap: write the loop out twice.
        hold, goal = self._again(hold), self._again(goal)
        reach = 1
        while hold:
            goal |= hold & goal >> reach
            hold &= hold >> reach
            reach *= 2
        return goal & (1 << self.length) - 1
