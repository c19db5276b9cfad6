"""The least sum of labels, proved: uniform-cost search over (node, cycle anchor, set).

Unlike ARPP, a node keeps every set that contains no other. Anything that costs as much as the
best answer in hand is dropped, so starting from ARPP's answer leaves little to search.
"""

from __future__ import annotations

import heapq
from collections import defaultdict

from specrev.graphs.edges import ROOT
from specrev.revision.transitions.graph import RelaxedProduct
from specrev.runtime.budget import Budget
from specrev.subsets.bounds import Bounds, Items

MOST_STATES = 3_000_000  # about 1 GB
_IN_PREFIX = -1


def exact(product: RelaxedProduct, bounds: Bounds, budget: Budget) -> None:
    """Closes the bounds, unless the budget or the memory for `MOST_STATES` runs out first."""
    prices = bounds.prices
    # Free labels would multiply the sets without ordering them. They are trimmed afterwards.
    free = frozenset(x for x in product.labels() if not prices[x]) if 0 in prices else frozenset()
    edges, components, anchors = product.edges, product.components, product.anchors
    heap: list[tuple[int, int, int, int, Items]] = [(0, 0, ROOT, _IN_PREFIX, frozenset())]
    seen: set[tuple[int, int, Items]] = set()
    settled: dict[tuple[int, int], list[Items]] = defaultdict(list)
    while heap and heap[0][0] < bounds.upper:
        bounds.at_least(heap[0][0])
        if bounds.closed or len(seen) > MOST_STATES:
            return
        cost, _, node, anchor, labels = heapq.heappop(heap)
        earlier = settled[node, anchor]
        budget.spend(len(edges[node]) + len(earlier) // 8)
        if any(fewer <= labels for fewer in earlier):
            continue
        earlier.append(labels)
        ahead = [(cost, node, node, labels)] if anchor == _IN_PREFIX and node in anchors else []
        for target, needed in edges[node]:
            # A cycle stays in its component, and is sought from its lowest accepting node only.
            if anchor != _IN_PREFIX and (
                components[target] != components[anchor] or (target < anchor and target in anchors)
            ):
                continue
            total = cost
            for label in needed:
                if label not in labels:
                    total += prices[label]
            if total < bounds.upper:
                given_up = labels if total == cost else labels | (needed - free)
                if target == anchor:
                    bounds.offer(given_up | free)
                else:
                    ahead.append((total, target, anchor, given_up))
        for total, target, anchored, given_up in ahead:
            if (target, anchored, given_up) not in seen:
                seen.add((target, anchored, given_up))
                heapq.heappush(heap, (total, len(seen), target, anchored, given_up))
    bounds.at_least(bounds.upper)
