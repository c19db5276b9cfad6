"""A routing problem in whole numbers, and its tours."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from specrev.graphs.digraph import Array

ABSENT = -1  # in place of the cost of a leg that cannot be driven
_FINEST = 1e9  # units in the longest leg, where lengths are no short decimals


@dataclass(frozen=True)
class Routing:
    """A circuit from node 0 through every node.

    For errands, node 0 is the start, and the leg back to it is the cost of ending. With a `range`,
    the tables have one more row and column, for the dock, and a leg may go by way of it.
    """

    size: int
    costs: Array
    lengths: Array
    before: list[tuple[int, int]] = field(default_factory=list)
    due: dict[int, int] = field(default_factory=dict)  # the greatest length at which to arrive
    soft: dict[int, int] = field(default_factory=dict)  # with these, the least total delay wins
    range: int | None = None
    joins: Array | None = None  # what it adds to a leg that the prefix joins it; one leg is joined
    optional: list[tuple[list[int], int]] = field(default_factory=list)  # nodes, and their price

    @cached_property
    def legs(self) -> Array:
        """A flag for each leg that a tour could take."""
        size = self.size
        legs: Array = (self.costs[:size, :size] != ABSENT) & ~np.eye(size, dtype=bool)
        if not self.optional:
            ahead = self.ahead
            legs &= ~ahead.T & ~(ahead @ ahead)
            legs[0] &= ~ahead.any(axis=0)
            legs[:, 0] &= ~ahead.any(axis=1)
        for node, due in self.due.items():
            # No plan comes to a stop sooner than by the shortest path, or leaves it sooner.
            lengths = self.lengths[:size, :size] * ~np.eye(size, dtype=bool)
            arrival = lengths[0, :, None] + lengths
            legs[:, node] &= arrival[:, node] <= due
            if node in self.last and not any(node in nodes for nodes, _ in self.optional):
                legs[:, 1:] &= (arrival + lengths[:, node])[:, 1:] <= due
        return legs

    @cached_property
    def ahead(self) -> Array:
        """Whether one node must come before another."""
        ahead = np.zeros((self.size, self.size), bool)
        for earlier, later in self.before:
            ahead[earlier, later] = True
        for node in sorted({node for pair in self.before for node in pair}):
            ahead |= ahead[:, node, None] & ahead[node]
        return ahead

    @cached_property
    def last(self) -> list[int]:
        """The nodes that every other one comes before, if they are visited."""
        size = self.size
        onward = (self.costs[:size, 1:size] != ABSENT) & ~np.eye(size, dtype=bool)[:, 1:]
        behind: Any = (self.ahead | np.eye(size, dtype=bool))[1:].all(axis=0)
        return [node for node in range(1, size) if behind[node] or not onward[node].any()]

    def only(self, nodes: list[int]) -> Routing:
        """Those nodes alone, from node 0 on, with nothing to pay for ending. Not for a range."""
        new = {node: number for number, node in enumerate(nodes)}
        costs, lengths = (table[np.ix_(nodes, nodes)] for table in (self.costs, self.lengths))
        costs[:, 0] = lengths[:, 0] = 0
        before = [(new[a], new[b]) for a, b in self.before if a in new and b in new]
        return Routing(len(nodes), costs, lengths, before, {new[n]: d for n, d in self.due.items()})

    def tour(self, order: list[int], by_dock: frozenset[int] = frozenset()) -> Tour | None:
        """With its cost by the objective. None if it takes a leg that is not there."""
        legs = list(pairwise([*order, 0]))

        def along(table: Array) -> list[int]:
            detours = by_way_of_dock(table) if by_dock else table
            return [int((detours if b in by_dock else table)[a, b]) for a, b in legs]

        if ABSENT in along(self.costs) and order[1:]:
            return None
        cost = sum(along(self.costs))
        if self.joins is not None:
            cost += min(int(self.joins[leg]) for leg in legs)
        if self.soft:
            arrivals = dict(zip(order[1:], accumulate(along(self.lengths)), strict=False))
            cost = sum(max(0, arrivals[node] - due) for node, due in self.soft.items())
        if self.optional:
            cost = sum(price for nodes, price in self.optional if nodes[0] not in order)
        return Tour(order, cost, by_dock)


def by_way_of_dock(table: Array) -> Array:
    """For each leg, its cost or length."""
    detour = np.maximum(table[:-1, -1:] + table[-1:, :-1], table[:-1, :-1])
    return np.where((table[:-1, -1:] == ABSENT) | (table[-1:, :-1] == ABSENT), ABSENT, detour)


class Tour(NamedTuple):
    order: list[int]  # from node 0
    cost: int
    by_dock: frozenset[int] = frozenset()  # the nodes that it comes to by way of the dock


class Outcome(NamedTuple):
    tour: Tour | None
    bound: float  # no tour costs less; infinite if there is none
    work: float = 0.0  # in CP-SAT's deterministic seconds

    @property
    def settled(self) -> bool:
        return self.bound >= (self.tour.cost if self.tour else math.inf)


def unit_of(lengths: Array) -> float:
    """A length that all of these are whole multiples of, or else a small part of the longest."""
    longest = float(lengths.max(initial=0))
    for digits in range(-math.floor(math.log10(longest)), 30) if longest else ():
        scaled = lengths * 10.0**digits
        if longest * 10.0**digits > _FINEST:
            break
        if (np.abs(scaled - np.rint(scaled)) <= 1e-11 * scaled).all():
            return float(np.gcd.reduce(np.rint(scaled).astype(np.int64))) / 10.0**digits
    return longest / _FINEST or 1.0


def whole(lengths: Array | float, unit: float) -> Array:
    """Rounded down, so that the problem stays a relaxation, but not over a rounding error."""
    return np.floor(np.minimum(np.divide(lengths, unit) * (1 + 2e-11), 2.0**52)).astype(np.int64)
