"""The best tour, by Held and Karp's dynamic programme over the sets of stops visited so far.

It spares small missions the import of the solver. It also serves larger ones whose stops come in
order: there the sets are few, and the solver's linear bound is weak.
"""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from specrev.graphs.digraph import Array
from specrev.graphs.edges import each_mark
from specrev.planning.solvers.problem import Outcome, Routing, Tour
from specrev.runtime.budget import Budget

_NEVER = 1 << 60
_MOST_CASES = 2000  # in counting sets: an order that needs more has too many


def sets_of(problem: Routing) -> float:
    """How many sets it would go through. Infinite if it is no use."""
    # One number for each set must serve as both the cost and the reading.
    plain = all(
        one.only_grows and not one.soft and not one.initial and not one.earliest.any()
        for one in problem.resources
    )
    same = all((one.use == problem.costs)[problem.legs].all() for one in problem.resources)
    if problem.stops > 60 or problem.optional or problem.stations or not plain or not same:
        return math.inf
    if problem.ahead.diagonal().any():
        return 0
    earlier = _needs(problem)
    later = [sum(1 << int(node) for node in np.flatnonzero(row)) for row in problem.ahead]

    @cache
    def count(nodes: int) -> float:
        """The sets that have, with each node, all of these that come before it."""
        if not nodes or count.cache_info().currsize > _MOST_CASES:
            return math.inf if nodes else 1
        group, grown = 0, nodes & -nodes
        while group != grown:
            group = grown
            for node in _members(group):
                grown |= (earlier[node] | later[node]) & nodes
        if group != nodes:
            return count(group) * count(nodes ^ group)
        pivot = max(_members(nodes), key=lambda n: ((earlier[n] | later[n]) & nodes).bit_count())
        others = nodes ^ 1 << pivot
        return count(others & ~earlier[pivot]) + count(others & ~later[pivot])

    return count((1 << problem.stops) - 2)


def _members(nodes: int) -> list[int]:
    return [bit.bit_length() - 1 for bit in each_mark(nodes)]


def held_karp(problem: Routing, budget: Budget) -> Outcome:
    size, needs = problem.stops, _needs(problem)
    plain = np.where(problem.legs, problem.costs, _NEVER)
    # A state is the nodes visited after node 0, whether the prefix has joined, and the last node.
    steps = plain[None, :, None, :]
    if problem.joins is not None:
        joined = np.minimum(plain + problem.joins, _NEVER)
        never = np.full_like(plain, _NEVER)
        steps = np.array([[plain, joined], [never, plain]]).transpose(0, 2, 1, 3)
    latest = np.min([np.full(size, _NEVER - 1), *(one.latest for one in problem.resources)], axis=0)
    first = np.full((1, len(steps), size), _NEVER)
    first[0, 0, 0] = 0
    layers = [(np.zeros(1, np.int64), first)]
    for _ in range(1, size):
        sets, best = layers[-1]
        found = {}
        for node in range(1, size):
            ready = _ready(sets, needs, node)
            budget.spend(2 + len(ready) // 3)
            costs = (best[ready, :, :, None] + steps[:, :, :, node]).min(axis=(1, 2))
            in_time = costs.min(axis=1) <= latest[node]
            found[node] = sets[ready][in_time] | 1 << node, np.minimum(costs[in_time], _NEVER)
        sets = np.unique(np.concatenate([larger for larger, _ in found.values()]))
        best = np.full((len(sets), len(steps), size), _NEVER)
        for node, (larger, costs) in found.items():
            best[np.searchsorted(sets, larger), :, node] = costs
        layers.append((sets, best))
    order, left, side = [0], (1 << size) - 2, len(steps) - 1
    total = int((layers[-1][1] + steps[:, :, side, 0]).min(initial=_NEVER))
    if total > latest[0]:
        return Outcome(None, math.inf)
    for sets, best in reversed(layers[1:]):
        costs = best[np.searchsorted(sets, left)] + steps[:, :, side, order[-1]]
        side, node = map(int, np.unravel_index(costs.argmin(), costs.shape))
        order.append(node)
        left ^= 1 << node
    return Outcome(Tour([0, *order[:0:-1]], total), total)


def _needs(problem: Routing) -> list[int]:
    """For each node, the set of those that come before it."""
    return [sum(1 << int(node) for node in np.flatnonzero(column)) for column in problem.ahead.T]


def _ready(sets: Array, needs: list[int], node: int) -> Array:
    # A node that must come before itself is never ready.
    return np.flatnonzero((sets & needs[node] == needs[node]) & (sets >> node & 1 == 0))
