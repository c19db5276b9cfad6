"""Costs as a solver's whole numbers, and back. Each is rounded so that a bound stays a bound."""

from __future__ import annotations

import math

import numpy as np

from specrev.abstraction.cost import Cost
from specrev.graphs.digraph import Array
from specrev.planning.solvers.problem import ABSENT, UNLIMITED

_MOST_LENGTH = 1 << 46  # units in a tour: finer would only slow the solver
_MOST_COST = 1 << 52  # CP-SAT gives its bounds as doubles
_NOISE = 5e-13  # the share by which a sum of decimals may miss its own value
_TOLERANCE = 3e-12  # above what the evaluator lets a deadline be passed by
_PRECISION = 1e-9  # of a proof, where lengths are no short decimals


class Unit:
    """An amount that all of some amounts are whole multiples of, or else a small part of them."""

    def __init__(self, amounts: Array, most: float) -> None:
        """No amount is to be over `most` units."""
        amounts = np.abs(amounts[np.isfinite(amounts)])
        largest = float(amounts.max(initial=0)) or 1.0
        self.size, self.exact = largest / most, False
        digits = -math.floor(math.log10(largest))
        while not self.exact and largest * 10.0**digits <= most:
            scaled = amounts * 10.0**digits
            if (np.abs(scaled - np.rint(scaled)) <= _NOISE * scaled).all():
                divisor = int(np.gcd.reduce(np.rint(scaled).astype(np.int64))) or 1
                self.size, self.exact = divisor / 10.0**digits, True
            digits += 1

    def down(self, amounts: Array | float) -> Array:
        return self._whole(np.divide(amounts, self.size), _NOISE)

    def limit(self, amounts: Array | float) -> Array:
        """The most units that are within each amount, as the evaluator judges that."""
        scaled = np.divide(amounts, self.size)
        return self._whole(scaled + np.abs(scaled) * _TOLERANCE, _NOISE)

    def up(self, amount: float) -> int:
        return -int(self.down(-amount))

    @staticmethod
    def _whole(scaled: Array, noise: float) -> Array:
        scaled = np.clip(scaled, -UNLIMITED, UNLIMITED)
        nearest = np.rint(scaled)
        close = np.abs(scaled - nearest) <= noise * np.abs(scaled)
        return np.where(close, nearest, np.floor(scaled)).astype(np.int64)


class Scale:
    """An exception in the loop outweighs all in the prefix, and one there outweighs any length."""

    def __init__(self, legs: int, in_loop: Array, in_prefix: Array, lengths: Array) -> None:
        """The arrays are of all that a tour could take, of which it takes `legs` at most."""
        there = np.isfinite(lengths)
        loop_levels, prefix_levels = (
            legs * int(exceptions[there].max(initial=0)) + 1 for exceptions in (in_loop, in_prefix)
        )
        most = min(_MOST_LENGTH, _MOST_COST / loop_levels / prefix_levels)
        self._unit, self._legs = Unit(lengths, most / legs), legs
        self._prefix = legs * int(self._unit.down(lengths[there].max(initial=0))) + 1
        self._loop = self._prefix * prefix_levels

    def whole(self, in_loop: Array, in_prefix: Array, lengths: Array) -> Array:
        there = np.isfinite(lengths)
        looping, before = (np.where(there, one, 0).astype(np.int64) for one in (in_loop, in_prefix))
        costs = self._loop * looping + self._prefix * before + self._unit.down(lengths)
        return np.where(there, costs, ABSENT)

    def cost(self, whole: float) -> tuple[Cost, float]:
        """The cost that a bound stands for, and what rounding may have taken off its length."""
        in_loop, rest = divmod(int(whole), self._loop)
        in_prefix, units = divmod(rest, self._prefix)
        length = units * self._unit.size
        slack = 0.0 if self._unit.exact else min(self._legs * self._unit.size, _PRECISION * length)
        return Cost(0.0, in_loop, in_prefix, length), slack
