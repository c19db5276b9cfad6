"""Held and Karp's bound on a tour: the best of the 1-trees, by subgradient ascent.

A 1-tree is a spanning tree of the other stops, and two legs at node 0. Every tour is one. Adding a
penalty to each leg at a stop changes all tours alike, so penalties that make the least 1-tree more
like a tour raise the bound.
"""

from __future__ import annotations

import math

import numpy as np

from specrev.graphs.digraph import Array
from specrev.planning.solvers.problem import ABSENT, Outcome, Routing, Tour
from specrev.runtime.budget import Budget

ROUNDS = 150  # the last ones gain a thousandth or less


def by_one_trees(problem: Routing, tour: Tour, budget: Budget) -> Outcome:
    """The known tour sets the size of the steps. The problem has three stops or more."""
    costs = problem.costs[: problem.stops, : problem.stops]
    costs = np.where(costs == ABSENT, np.inf, costs)
    np.fill_diagonal(costs, np.inf)
    penalties, best, pace = np.zeros(len(costs)), 0.0, 1.0
    for _ in range(ROUNDS):
        budget.spend(len(costs) * (8 + len(costs) // 100))
        total, degrees = _least_one_tree(costs, penalties)
        bound, excess = total - 2 * penalties.sum(), degrees - 2
        best = max(best, bound)
        if not excess.any() or bound >= tour.cost:
            break
        penalties += pace * (tour.cost - bound) / (excess @ excess) * excess
        pace *= 0.97
    return Outcome(None, math.ceil(min(best, tour.cost) * (1 - 1e-9)))


def _least_one_tree(costs: Array, penalties: Array) -> tuple[float, Array]:
    """Its cost and each node's degree, by Prim's algorithm. Node 0 is left once, entered once."""
    costs = costs + penalties + penalties[:, None]
    either_way, size = np.minimum(costs, costs.T), len(costs)
    out, back = int(costs[0].argmin()), int(costs[:, 0].argmin())
    ends, total = [0, 0, out, back], float(costs[0, out] + costs[back, 0])
    distance, nearest, node = np.full(size, np.inf), np.ones(size, int), 1
    outside = np.arange(size) > 1
    for _ in range(size - 2):
        nearer = outside & (either_way[node] < distance)
        distance[nearer], nearest[nearer] = either_way[node, nearer], node
        node = int(distance.argmin())
        total += float(distance[node])
        ends += [node, int(nearest[node])]
        outside[node], distance[node] = False, np.inf
    return total, np.bincount(ends, minlength=size)
