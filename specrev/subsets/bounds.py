"""What is known about a cheapest revision while it is being looked for."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

Items = frozenset[int]


class Bounds:
    """A search improves these as it goes, so they are of use wherever it is stopped."""

    def __init__(self, prices: Sequence[int], working: Iterable[int]) -> None:
        self.prices = prices
        self.best = frozenset(working)
        self.upper = self.cost(self.best)
        self.lower = 0

    @classmethod
    def below(cls, prices: Sequence[int], ceiling: int) -> Bounds:
        """For a search that wants only what costs less. `upper` falls once it has some."""
        bounds = cls(prices, ())
        bounds.upper = ceiling
        return bounds

    @property
    def closed(self) -> bool:
        return self.lower >= self.upper

    def cost(self, items: Iterable[int]) -> int:
        return sum(self.prices[item] for item in items)

    def offer(self, working: frozenset[int]) -> None:
        if (self.cost(working), len(working)) < (self.upper, len(self.best)):
            self.best, self.upper = working, self.cost(working)

    def at_least(self, cost: int) -> None:
        self.lower = min(max(self.lower, cost), self.upper)
