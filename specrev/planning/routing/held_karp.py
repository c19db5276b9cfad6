"""The best tour of a few stops, by Held and Karp's dynamic programme over their subsets.

It spares small missions the import of the solver.
"""

from __future__ import annotations

import math

import numpy as np

from specrev.planning.routing.problem import Outcome, Routing, Tour

MOST_NODES = 15  # about a tenth of a second
_NEVER = 1 << 60


def fits(problem: Routing) -> bool:
    plain = not problem.soft and not problem.optional and problem.range is None
    # One number for each subset must serve as both the cost and the clock.
    one_measure = not problem.due or np.array_equal(problem.costs, problem.lengths)
    return problem.size <= MOST_NODES and plain and one_measure


def held_karp(problem: Routing) -> Outcome:
    size = problem.size
    plain = np.where(problem.legs, problem.costs, _NEVER)
    # A state is the nodes visited after node 0, whether the prefix has joined, and the last node.
    steps = plain[None, :, None, :]
    if problem.joins is not None:
        joined = np.minimum(plain + problem.joins, _NEVER)
        never = np.full_like(plain, _NEVER)
        steps = np.array([[plain, joined], [never, plain]]).transpose(0, 2, 1, 3)
    subsets = np.arange(1 << size - 1) << 1
    best = np.full((len(subsets), len(steps), size), _NEVER)
    best[0, 0, 0] = 0
    members = sum(subsets >> node & 1 for node in range(size))
    needs = [sum(1 << int(node) for node in np.flatnonzero(column)) for column in problem.ahead.T]
    for visited in range(size - 1):
        layer = subsets[members == visited]
        layer = layer[best[layer >> 1].min(axis=(1, 2)) < _NEVER]
        for node in range(1, size):
            ready = layer[layer & (needs[node] | 1 << node) == needs[node]]
            costs = (best[ready >> 1, :, :, None] + steps[:, :, :, node]).min(axis=(1, 2))
            costs[costs > problem.due.get(node, _NEVER)] = _NEVER
            best[(ready | 1 << node) >> 1, :, node] = costs
    order, left, side = [0], int(subsets[-1]), len(steps) - 1
    total = int((best[-1] + steps[:, :, side, 0]).min())
    if total >= _NEVER:
        return Outcome(None, math.inf)
    while left:
        costs = best[left >> 1] + steps[:, :, side, order[-1]]
        side, node = map(int, np.unravel_index(costs.argmin(), costs.shape))
        order.append(node)
        left ^= 1 << node
    return Outcome(Tour([0, *order[:0:-1]], total), total)
