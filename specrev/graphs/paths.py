"""Shortest paths by several keys in turn, such as fewest exceptions and then least length.

Each key gets a run of Dijkstra's algorithm, on the edges that lie on a best path by the keys
before it. One run on weighted sums would lose the small lengths beside the large weights.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from specrev.graphs.digraph import Array, Digraph, path_to

ROUNDING = 1e-12  # the share by which sums of the same lengths may differ
_KEPT_NODES = 25_000_000  # over all the trees that a finder keeps: 300 MB


class Tree(NamedTuple):
    """The best paths from some origins. The last key that is in use is infinite off the tree."""

    costs: list[Array]  # by each key, for each node
    before: Array
    reached: Array

    def path_to(self, node: int) -> list[int]:
        return path_to(self.before, node)

    def at(self, nodes: Any) -> list[Array]:
        return [cost[nodes] for cost in self.costs]

    def nearest(self, nodes: Array) -> int | None:
        """The best of some nodes. None if none is reached."""
        nodes = nodes[self.reached[nodes]]
        return int(nodes[least(self.at(nodes))]) if len(nodes) else None


class PathFinder:
    """`keys` have a weight for each edge of the graph. A key that is None is 0 on all of them."""

    def __init__(self, graph: Digraph, keys: Sequence[Array | None]) -> None:
        self.graph, self._keys = graph, keys
        self._used = [number for number, key in enumerate(keys) if key is not None]
        self._first = graph.with_weights(self._key(self._used[0]))
        self._trees: dict[bytes, Tree] = {}

    def tree(self, origins: Array) -> Tree:
        """As `search`, and kept for the next caller while there is room."""
        key = origins.astype(np.int32).tobytes()
        if key not in self._trees:
            if len(self._trees) * self.graph.size * len(self._used) > _KEPT_NODES:
                del self._trees[next(reversed(self._trees))]
            self._trees[key] = self.search(origins)
        return self._trees[key]

    def knows(self, origins: Array) -> bool:
        return origins.astype(np.int32).tobytes() in self._trees

    def search(
        self,
        origins: Array,
        head_starts: Sequence[Array] | None = None,
        limits: Sequence[float] = (),
    ) -> Tree:
        """`head_starts` has each origin's cost by each key. Paths over a key's limit are left."""
        graph, edges = self._first, None
        costs = [np.broadcast_to(0.0, graph.size)] * len(self._keys)
        starting = np.arange(len(origins))
        for number in self._used:
            if edges is not None:
                graph = graph.with_weights(self._key(number)[edges])
            limit = limits[number] if number < len(limits) else math.inf
            ahead = head_starts[number][starting] if head_starts else np.zeros(len(starting))
            if len(starting) and not ahead.any():
                cost, before = graph.distances(origins[starting], limit)
            else:
                cost, before = graph.distances_after(origins[starting], ahead, limit)
            costs[number] = cost
            if number != self._used[-1]:
                reach = np.where(np.isfinite(cost), cost * (1 + ROUNDING / 100), -1)
                tight = np.repeat(cost, np.diff(graph.offsets)) + graph.weights
                tight = tight <= reach[graph.targets]
                edges = np.flatnonzero(tight) if edges is None else edges[tight]
                graph = graph.with_edges(tight)
                starting = starting[ahead <= reach[origins[starting]]]
        return Tree(costs, before, np.isfinite(cost))

    def reversed(self) -> PathFinder:
        graph = self.graph
        if len(self._used) == 1:
            back = self._first.reversed()
            return PathFinder(back, [None if key is None else back.weights for key in self._keys])
        back = graph.with_weights(np.arange(len(graph.targets))).reversed()
        order = back.weights.astype(np.int64)
        return PathFinder(back, [None if key is None else key[order] for key in self._keys])

    def _key(self, number: int) -> Array:
        key = self._keys[number]
        assert key is not None
        return key


def least(keys: Sequence[Array]) -> int:
    """The first position that is best by the keys in turn. Sums that differ by rounding tie."""
    tied = np.arange(len(keys[0]))
    for key in keys:
        values = key[tied]
        tied = tied[values <= values.min() * (1 + ROUNDING / 100)]
    return int(tied[0])


def unless_zero(key: Array) -> Array | None:
    return key if key.any() else None
