"""What a level of revision provides, and how objectives and methods are built on that."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from specrev.revision.choice import Choice
from specrev.revision.options import Level, Method, Objective
from specrev.revision.problem import Problem
from specrev.revision.transitions.brute_force import brute_force
from specrev.subsets.bounds import Bounds, Items
from specrev.subsets.shrink import shrink


@dataclass(frozen=True)
class Solution:
    items: Items
    rank: tuple[Fraction, Fraction]  # the cost, then the sum
    lower_bound: Fraction
    least_sum: bool  # proved, among the sets of its cost


class Reviser(ABC):
    """Things that can be given up are numbered. Giving up more never hurts."""

    level: Level
    product_size: tuple[int, int] | None = None  # nodes and edges, at the transition level

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.method = problem.options.method
        self.by_maximum = problem.options.objective is Objective.MAX
        self.preferences: dict[int, Fraction] = {}  # of every item that is not hard
        self.prices: list[int] = []
        self._unit = Fraction(1)

    @abstractmethod
    def works(self, items: Items) -> bool: ...

    @abstractmethod
    def least_sum(self, allowed: Items) -> Bounds:
        """Giving up all that is allowed works."""

    @abstractmethod
    def realise(self, items: Items) -> Choice | None:
        """None if the real map refutes the items: the level has then learnt, and is asked again."""

    def set_preferences(self, preferences: Mapping[int, Fraction | None]) -> None:
        """Searches add whole numbers, so that fractions stay exact."""
        self.preferences = {item: price for item, price in preferences.items() if price is not None}
        scale = math.lcm(*{price.denominator for price in self.preferences.values()})
        self._unit = Fraction(1, scale)
        self.prices = [0] * (max(preferences, default=-1) + 1)
        for item, price in self.preferences.items():
            self.prices[item] = price.numerator * (scale // price.denominator)

    def cost(self, items: Iterable[int]) -> Fraction:
        prices = [self.prices[item] for item in items]
        return (max(prices, default=0) if self.by_maximum else sum(prices)) * self._unit

    def solve(self, forbidden: Items) -> Solution | None:
        allowed = frozenset(self.preferences) - forbidden
        if not self.works(allowed):
            return None
        if self.by_maximum:
            allowed = self._under_least_maximum(allowed)
        bounds = (
            self._brute_force(allowed)
            if self.method is Method.BRUTE_FORCE
            else self.least_sum(allowed)
        )
        items = self._trimmed(bounds)
        lower = (
            max(self.prices[item] for item in allowed)
            if self.by_maximum and items
            else bounds.lower
        )
        return self.solution(items, lower, bounds.lower >= bounds.cost(items))

    def solution(self, items: Items, lower_bound: int, least_sum: bool) -> Solution:
        total = sum(self.prices[item] for item in items) * self._unit
        return Solution(items, (self.cost(items), total), lower_bound * self._unit, least_sum)

    def _under_least_maximum(self, allowed: Items) -> Items:
        def under(ceiling: int) -> Items:
            return frozenset(item for item in allowed if self.prices[item] <= ceiling)

        ceilings: Sequence[int] = sorted({0, *(self.prices[item] for item in allowed)})
        return under(ceilings[bisect_left(ceilings, True, key=lambda c: self.works(under(c)))])

    def _brute_force(self, allowed: Items) -> Bounds:
        found = brute_force(allowed, self.prices, self.works, self.problem.budget)
        bounds = Bounds(self.prices, allowed if found is None else found)
        bounds.at_least(bounds.upper)
        return bounds

    def _trimmed(self, bounds: Bounds) -> Items:
        # A proved optimum can spare nothing that has a price.
        certain = frozenset(item for item in bounds.best if bounds.closed and self.prices[item])
        doubtful = sorted(bounds.best - certain, key=lambda item: (self.prices[item], item))
        return certain.union(shrink(doubtful, lambda some: self.works(certain.union(some))))
