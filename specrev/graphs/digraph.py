"""Directed graphs as arrays, with shortest paths and strongly connected components.

Large graphs go to SciPy's compiled kernels. Importing them takes longer than a small problem
does, so small graphs use plain Python. The choice depends on size alone: results repeat.
"""

from __future__ import annotations

import heapq
import math
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

COMPILED_FROM = 50_000  # edges
_PYTHON_WORK = 1_500_000  # edges visited in one graph before the import pays for itself


class Digraph:
    """Compressed rows: the edges of node v are `offsets[v]` up to `offsets[v + 1]`."""

    def __init__(self, offsets: Array, targets: Array, weights: Array) -> None:
        self.offsets = offsets.astype(np.int32, copy=False)
        self.targets = targets.astype(np.int32, copy=False)
        self.weights = weights.astype(np.float64, copy=False)
        self.size = len(offsets) - 1
        self._work = 0

    @classmethod
    def from_sorted(cls, size: int, sources: Array, targets: Array, weights: Array) -> Digraph:
        return cls(offsets_of(np.bincount(sources, minlength=size)), targets, weights)

    @classmethod
    def from_edges(cls, size: int, sources: Array, targets: Array, weights: Array) -> Digraph:
        """Of parallel edges, the lightest is kept. Each row's targets ascend."""
        order, firsts = group(sources.astype(np.int64) * size + targets)
        lightest = np.minimum.reduceat(weights[order], firsts) if len(order) else weights
        kept = order[firsts]
        return cls.from_sorted(size, sources[kept], targets[kept], lightest)

    def sources(self) -> Array:
        return np.repeat(np.arange(self.size, dtype=np.int32), np.diff(self.offsets))

    def row(self, node: int) -> slice:
        return slice(self.offsets[node], self.offsets[node + 1])

    def equals(self, other: Digraph) -> bool:
        """Whether it has the same edges, in the same order."""
        columns = ((one.offsets, one.targets, one.weights) for one in (self, other))
        return all(map(np.array_equal, *columns))

    def has_edge(self, source: int, target: int) -> bool:
        return bool(target in self.targets[self.row(source)])

    def edges_along(self, walk: list[int]) -> list[int]:
        """The number of the first edge for each step."""
        return [
            int(self.offsets[a] + np.argmax(self.targets[self.row(a)] == b))
            for a, b in pairwise(walk)
        ]

    def weights_along(self, walk: list[int]) -> Array:
        """Of each step; infinite where there is no edge."""
        nodes = np.array(walk)
        firsts = self.offsets[nodes[:-1]]
        degrees = self.offsets[nodes[:-1] + 1] - firsts
        edges, steps = ranges(firsts, degrees), np.repeat(np.arange(len(firsts)), degrees)
        taken = self.targets[edges] == nodes[steps + 1]
        weights = np.full(len(firsts), np.inf)
        np.minimum.at(weights, steps[taken], self.weights[edges[taken]])
        return weights

    def lightest_out_of(self, nodes: Array) -> float:
        edges = ranges(self.offsets[nodes], self.offsets[nodes + 1] - self.offsets[nodes])
        return float(self.weights[edges].min(initial=np.inf))

    def with_edges(self, kept: Array) -> Digraph:
        return self._derived(offsets_of(kept)[self.offsets], self.targets[kept], self.weights[kept])

    def with_weights(self, weights: Array) -> Digraph:
        return self._derived(self.offsets, self.targets, weights)

    def _derived(self, offsets: Array, targets: Array, weights: Array) -> Digraph:
        """A graph whose searches count towards this one's choice of kernel."""
        graph = Digraph(offsets, targets, weights)
        graph._work = self._work = self._work + len(self.targets) // 4
        return graph

    def reversed(self) -> Digraph:
        if len(self.targets) >= COMPILED_FROM:
            matrix = self._matrix().tocsc()
            return Digraph(matrix.indptr, matrix.indices, matrix.data)
        order = np.argsort(self.targets, kind="stable")
        return Digraph.from_sorted(
            self.size, self.targets[order], self.sources()[order], self.weights[order]
        )

    def distances(self, origins: Array | list[int], limit: float = math.inf) -> tuple[Array, Array]:
        """Dijkstra: the distance from the nearest origin, and the node before (negative: none)."""
        if self._compiled():
            from scipy.sparse.csgraph import dijkstra

            found = dijkstra(
                self._matrix(),
                indices=origins,
                limit=limit,
                min_only=True,
                return_predecessors=True,
            )
            return found[0], found[1]
        offsets, targets, weights = self._lists
        distance = [math.inf] * self.size
        before = [-1] * self.size
        heap = sorted((0.0, int(origin)) for origin in origins)
        for _, origin in heap:
            distance[origin] = 0.0
        while heap:
            here, node = heapq.heappop(heap)
            if here > distance[node]:
                continue
            for edge in range(offsets[node], offsets[node + 1]):
                there, target = here + weights[edge], targets[edge]
                if there < distance[target] and there <= limit:
                    distance[target], before[target] = there, node
                    heapq.heappush(heap, (there, target))
        return np.array(distance), np.array(before)

    def distances_after(
        self, origins: Array, head_starts: Array, limit: float = math.inf
    ) -> tuple[Array, Array]:
        """As `distances`, with each origin already that far along."""
        graph = self._derived(
            np.append(self.offsets, len(self.targets) + len(origins)),
            np.concatenate([self.targets, origins], dtype=np.int32),
            np.concatenate([self.weights, head_starts]),
        )
        distance, before = graph.distances([self.size], limit)
        return distance[:-1], np.where(before == self.size, -1, before)[:-1]

    def reachable(self, origins: Array | list[int]) -> Array:
        if not len(origins):
            return np.zeros(self.size, bool)
        if len(origins) == 1 and self._compiled():
            from scipy.sparse.csgraph import breadth_first_order

            seen = np.zeros(self.size, bool)
            seen[breadth_first_order(self._matrix(), origins[0], return_predecessors=False)] = True
            return seen
        return np.isfinite(self.distances(origins)[0])

    def components(self) -> Array:
        """A number for each node, shared by the nodes of one strongly connected component."""
        if self._compiled():
            from scipy.sparse.csgraph import connected_components

            matrix = self._matrix()
            if not matrix.has_canonical_format:
                matrix = matrix.copy()
                matrix.sum_duplicates()  # SciPy's search can loop for ever on parallel edges
            labels: Array = connected_components(matrix, connection="strong")[1]
            return labels
        return np.array(strong_components(*self._lists[:2]), dtype=np.int32)

    def on_cycle(self, components: Array | None = None) -> Array:
        components = self.components() if components is None else components
        inner = components[self.sources()] == components[self.targets]
        cyclic = np.zeros(self.size, bool)
        cyclic[self.targets[inner]] = True
        return cyclic

    def _compiled(self) -> bool:
        self._work += len(self.targets)
        return max(len(self.targets), self.size) >= COMPILED_FROM or self._work > _PYTHON_WORK

    def _matrix(self) -> Any:
        from scipy.sparse import csr_matrix

        return csr_matrix((self.weights, self.targets, self.offsets), shape=(self.size, self.size))

    @cached_property
    def _lists(self) -> tuple[list[int], list[int], list[float]]:
        return self.offsets.tolist(), self.targets.tolist(), self.weights.tolist()


def offsets_of(counts: Array) -> Array:
    """0, then the running totals."""
    offsets = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=offsets[1:])
    return offsets


def group(keys: Array) -> tuple[Array, Array]:
    """The stable order that sorts `keys`, and where in it each distinct key begins."""
    order = np.argsort(keys, kind="stable")
    ordered = keys[order]
    begins = np.ones(len(keys), bool)
    np.not_equal(ordered[1:], ordered[:-1], out=begins[1:])
    return order, np.flatnonzero(begins)


def renumber(keys: Array) -> Array:
    """Equal keys get equal numbers, counting from 0."""
    return np.unique(keys, return_inverse=True)[1].astype(np.int32)


def ranges(starts: Array, counts: Array) -> Array:
    """`range(start, start + count)` for each pair, end to end."""
    offsets = offsets_of(counts)
    joined: Array = np.repeat(starts - offsets[:-1], counts) + np.arange(offsets[-1])
    return joined


def path_to(before: Array, node: int) -> list[int]:
    """The path from an origin of `Digraph.distances` to `node`."""
    path = [int(node)]
    while before[path[-1]] >= 0:
        path.append(int(before[path[-1]]))
    return path[::-1]


def strong_components(offsets: list[int], targets: list[int]) -> list[int]:
    """Tarjan's algorithm. An edge never leads to a component with a higher number."""
    size = len(offsets) - 1
    component, index, low = [-1] * size, [0] * size, [0] * size
    cursor = offsets[:-1]
    open_nodes: list[int] = []
    visited = found = 0
    for root in range(size):
        path = [] if index[root] else [root]
        while path:
            node = path[-1]
            if not index[node]:
                index[node] = low[node] = visited = visited + 1
                open_nodes.append(node)
            for edge in range(cursor[node], offsets[node + 1]):
                target = targets[edge]
                if not index[target]:
                    cursor[node] = edge  # seen again on return, to take over its low link
                    path.append(target)
                    break
                if component[target] < 0 and low[target] < low[node]:
                    low[node] = low[target]
            else:
                path.pop()
                if low[node] == index[node]:
                    while component[node] < 0:
                        component[open_nodes.pop()] = found
                    found += 1
    return component
