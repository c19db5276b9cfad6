"""The paper's baseline: try every set, cheapest first, until one works."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence

from specrev.errors import SizeLimitError
from specrev.runtime.budget import Budget

MOST_SETS = 3_000_000  # the sets still to be tried take about 1 GB by then


def brute_force(
    items: Iterable[int],
    prices: Sequence[int],
    works: Callable[[frozenset[int]], bool],
    budget: Budget,
) -> frozenset[int] | None:
    for tried, subset in enumerate(subsets_by_cost(items, prices)):
        budget.check()
        if works(subset):
            return subset
        if tried == MOST_SETS:
            message = f"brute force tried {MOST_SETS:,} sets, and none works"
            raise SizeLimitError(message, hint="Use --method exact.")
    return None


def subsets_by_cost(items: Iterable[int], prices: Sequence[int]) -> Iterator[frozenset[int]]:
    """Each subset once. Its successors add the next item, or put it in place of the last."""
    order = sorted(items, key=lambda item: (prices[item], item))
    heap: list[tuple[int, int, tuple[int, ...]]] = [(0, 0, ())]
    while heap:
        _, _, chosen = heapq.heappop(heap)
        yield frozenset(order[i] for i in chosen)
        following = chosen[-1] + 1 if chosen else 0
        if following < len(order):
            for successor in {(*chosen, following), (*chosen[:-1], following)}:
                cost = sum(prices[order[i]] for i in successor)
                heapq.heappush(heap, (cost, len(successor), successor))
