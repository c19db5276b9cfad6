"""ARPP (Kim and Fainekos): Dijkstra's algorithm where each node carries the labels given up so far.

One search finds a prefix to each accepting node. A second, seeded with that prefix's labels,
looks for a way back to it. A node keeps only its cheapest set, so for a sum the answer can cost
more than the optimum. For a maximum it is exact.

The paper searches from every accepting node. Taking them by prefix cost, and stopping at the
best total so far, gives the same cost.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence

from specrev.graphs.edges import ROOT
from specrev.revision.transitions.graph import RelaxedProduct
from specrev.runtime.budget import Budget
from specrev.subsets.bounds import Items


def arpp(
    product: RelaxedProduct, prices: Sequence[int], budget: Budget, by_maximum: bool = False
) -> Items | None:
    search = _Arpp(product, prices, budget, by_maximum)
    search.find_paths(ROOT, 0, frozenset())
    return search.best


class _Arpp:
    def __init__(
        self, product: RelaxedProduct, prices: Sequence[int], budget: Budget, by_maximum: bool
    ) -> None:
        self._product, self._prices, self._budget = product, prices, budget
        self._by_maximum = by_maximum
        self.best: Items | None = None
        self._best_cost = math.inf

    def find_paths(self, origin: int, cost: int, labels: Items) -> None:
        """From the root, prefixes. From an accepting node, a cycle."""
        edges, components = self._product.edges, self._product.components
        table = {origin: (cost, labels)}
        heap = [(cost, 0, origin)]
        pushed = 0
        while heap:
            cost, _, node = heapq.heappop(heap)
            # A maximum is never cut short: it is given out as proved.
            hurried = self.best is not None and not self._by_maximum and self._budget.running_low
            if cost >= self._best_cost or hurried:
                return
            if cost > table[node][0]:
                continue
            labels = table[node][1]
            if origin == ROOT and node in self._product.anchors:
                self.find_paths(node, cost, labels)
            self._budget.spend(len(edges[node]))
            for target, needed in edges[node]:
                if origin != ROOT and components[target] != components[origin]:
                    continue
                more = [self._prices[label] for label in needed if label not in labels]
                total = max([cost, *more]) if self._by_maximum else cost + sum(more)
                if total >= self._best_cost:
                    continue
                if target == origin:
                    self.best, self._best_cost = labels | needed, total
                elif target not in table or total < table[target][0]:
                    table[target] = total, labels | needed
                    pushed += 1
                    heapq.heappush(heap, (total, pushed, target))
