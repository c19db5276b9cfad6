"""Minimal sets in order of cost, none containing an earlier one (after Lawler, and Berge).

A set that contains no earlier one lacks an item of each. So ask the solver again for each
minimal way to forbid one item of every set found, best prospects first.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator
from itertools import count
from typing import Any, Protocol, TypeVar

from specrev.runtime.budget import Budget
from specrev.subsets.bounds import Items


class Ranked(Protocol):
    @property
    def items(self) -> Items: ...

    @property
    def rank(self) -> tuple[Any, ...]: ...


S = TypeVar("S", bound=Ranked)
R = TypeVar("R")


def ranked(
    solve: Callable[[Items], S | None], confirm: Callable[[S], R | None], budget: Budget
) -> Iterator[tuple[S, R]]:
    """`solve` gives a best set without the forbidden items. One that is refuted is solved again."""
    found: list[Items] = []
    serial = count()
    heap: list[tuple[tuple[Any, ...], bool, int, Items, S | None]] = []
    seen: set[Items] = set()

    def push(rank: tuple[Any, ...], forbidden: Items, solution: S | None = None) -> None:
        heapq.heappush(heap, (rank, solution is None, next(serial), forbidden, solution))

    push((), frozenset())
    while heap:
        rank, _, _, forbidden, solution = heapq.heappop(heap)
        budget.spend(1 + len(found) * len(forbidden))
        missed = next((i for i, earlier in enumerate(found) if not earlier & forbidden), None)
        if solution and not any(earlier <= solution.items for earlier in found):
            if (confirmed := confirm(solution)) is not None:
                yield solution, confirmed
                found.append(solution.items)
            push(rank, forbidden)
        elif missed is not None:
            for item in sorted(found[missed]):
                wider = forbidden | {item}
                if wider not in seen and _is_minimal(wider, found[: missed + 1]):
                    seen.add(wider)
                    push(rank, wider)
        elif solution := solve(forbidden):
            push(solution.rank, forbidden, solution)


def _is_minimal(forbidden: Items, sets: list[Items]) -> bool:
    """Whether each forbidden item is the only one to hit some set."""
    return len({hit for one in sets if len(hit := one & forbidden) == 1}) == len(forbidden)
