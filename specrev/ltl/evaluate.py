"""The truth of a formula on a lasso, straight from LTL's semantics and without Spot.

A set of positions is an integer with bit i for position i, so an operator handles a whole plan
in a few machine operations.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from specrev.graphs.digraph import Array
from specrev.ltl.formula import Deadline, Formula, Op


def bits(flags: Array) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def flags_of(positions: int, count: int) -> Array:
    data = np.frombuffer(positions.to_bytes(count // 8 + 1, "little"), np.uint8)
    return np.unpackbits(data, count=count, bitorder="little").astype(bool)


def rounding(lengths: Array) -> float:
    """The share by which a sum of these may be off, so that three times 0.1 meets 0.3."""
    return 0.0 if (lengths == np.rint(lengths)).all() else 1e-12


@dataclass(frozen=True)
class Lasso:
    """Positions 0 to `length` - 1; after the last comes `loop_start`."""

    length: int
    loop_start: int
    truth: Callable[[str], int]  # where a proposition holds
    lengths: Array | None = None  # of the road out of each position; 0 if not given

    def meets(self, formula: Formula, excused: Mapping[int, int] | None = None) -> bool:
        return bool(self.positions(formula, excused or {}) & 1)

    def positions(self, formula: Formula, excused: Mapping[int, int]) -> int:
        """Where the formula holds. `excused[i]` is where occurrence i counts as true anyway."""
        args = [self.positions(arg, excused) for arg in formula.args]
        return self._apply(formula, args) | excused.get(formula.occurrence, 0)

    def _apply(self, formula: Formula, args: list[int]) -> int:
        everywhere = (1 << self.length) - 1
        if due := formula.due:
            limit = np.inf if due.soft else float(due.bound) * (1 + self._rounding)
            return bits(self.waits(args[0], due) <= limit)
        if formula.bounds:
            return self._window(formula.op, args[0], *formula.bounds)
        match formula.op:
            case Op.TRUE:
                return everywhere
            case Op.FALSE:
                return 0
            case Op.ATOM:
                return self.truth(formula.name)
            case Op.LET:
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
        lengths = np.zeros(self.length) if self.lengths is None else self.lengths
        lengths = np.ones(self.length) if deadline.steps else lengths
        reached = flags_of(goal, self.length)
        goals = np.flatnonzero(np.concatenate([reached, reached[self.loop_start :]]))
        roads = np.concatenate([[0], lengths, lengths[self.loop_start :]])
        driven = np.cumsum(roads, dtype=np.longdouble)
        ahead = np.searchsorted(goals, np.arange(self.length) + deadline.every)
        return np.asarray(np.append(driven[goals], np.nan)[ahead] - driven[: self.length], float)

    @cached_property
    def _rounding(self) -> float:
        return 0.0 if self.lengths is None else 2 * rounding(self.lengths)

    def _next(self, value: int) -> int:
        return value >> 1 | (value >> self.loop_start & 1) << (self.length - 1)

    def _window(self, op: Op, value: int, first: int, last: int) -> int:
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
        hold |= hold >> self.loop_start << self.length
        goal |= goal >> self.loop_start << self.length
        reach = 1
        while hold:
            goal |= hold & goal >> reach
            hold &= hold >> reach
            reach *= 2
        return goal & (1 << self.length) - 1
