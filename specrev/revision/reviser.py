"""What a level of revision provides, and how objectives and methods are built on that."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from specrev.mission.titles import titles
from specrev.revision.choice import Choice
from specrev.revision.options import Level, Method, Objective
from specrev.revision.problem import Problem
from specrev.revision.transitions.brute_force import brute_force
from specrev.runtime.budget import Exhausted
from specrev.subsets.bounds import Bounds, Items
from specrev.subsets.shrink import shrink
from specrev.text.names import mission_name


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
    by_losses = False  # items can differ where what the owner loses does not, and are then one

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.method = problem.options.method
        self.by_maximum = problem.options.objective is Objective.MAX
        self.preferences: dict[int, Fraction] = {}  # of every item that is not hard
        # What the searches add up: the preference in whole numbers, and below that the goals lost.
        self.prices: list[int] = []
        self._unit, self._tiebreak = Fraction(1), 1

    @abstractmethod
    def works(self, items: Items) -> bool: ...

    @abstractmethod
    def least_sum(self, allowed: Items) -> Bounds:
        """Giving up all that is allowed works."""

    @abstractmethod
    def prove(self, allowed: Items, bounds: Bounds) -> None:
        """Close the bounds, however long the budget lets it take."""

    @abstractmethod
    def realise(self, items: Items) -> Choice | None:
        """None if the real map refutes the items: the level has then learnt, and is asked again."""

    @abstractmethod
    def goals_in(self, item: int) -> int:
        """How many literals without negation are lost with it."""

    @abstractmethod
    def name(self, item: int) -> str: ...

    def words(self, item: int) -> str:
        """An item as a sentence names it."""
        for clause, own in self.problem.deadline_items.items():
            if own == item:
                return f"the deadline of {titles(self.problem.bound, [clause.name])}"
        substitute = self.problem.substitute_items[item]
        return f"`{mission_name(substitute.goal)}` for `{mission_name(substitute.name)}`"

    def loss_of(self, item: int) -> int:
        """A number that is shared by items which are known to lose the same."""
        return item

    def confirms(self, items: Items) -> bool:
        """As `realise`, for items that work, but without planning."""
        return True

    def set_preferences(self, preferences: Mapping[int, Fraction | None]) -> None:
        """Searches add whole numbers, so that fractions stay exact."""
        self.preferences = {item: price for item, price in preferences.items() if price is not None}
        scale = math.lcm(*{price.denominator for price in self.preferences.values()})
        papers_own = self.method is Method.ARPP and self.level is Level.TRANSITION
        goals = {item: 0 if papers_own else self.goals_in(item) for item in self.preferences}
        self._unit, self._tiebreak = Fraction(1, scale), sum(goals.values()) + 1
        self.prices = [0] * (max(preferences, default=-1) + 1)
        for item, price in self.preferences.items():
            self.prices[item] = (
                price.numerator * (scale // price.denominator) * self._tiebreak + goals[item]
            )

    def cost(self, items: Iterable[int]) -> Fraction:
        prices = [self.preferences[item] for item in items]
        return Fraction(max(prices, default=0) if self.by_maximum else sum(prices))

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
        proved = bounds.lower // self._tiebreak >= bounds.cost(items) // self._tiebreak
        return self.solution(items, lower, proved)

    def solution(self, items: Items, lower_bound: int, least_sum: bool) -> Solution:
        rank = self.cost(items), Fraction(sum(self.preferences[item] for item in items))
        lower = lower_bound // self._tiebreak * self._unit
        return Solution(items, rank, lower, least_sum)

    def rival(self, best: Solution) -> Items | None:
        """Another minimal revision that ties with the best, and so lacks one of its items."""
        # One that differs in its words says more than one that differs in a transition.
        names = {item: self.name(item) for item in self.up_to(best.rank[0])}
        worded = (
            frozenset(i for i in names if names[i] == names[item]) for item in sorted(best.items)
        )
        for without in dict.fromkeys(
            [*worded, *(frozenset([item]) for item in sorted(best.items))]
        ):
            while self.works(allowed := self.up_to(best.rank[0]) - without):
                ceiling = (int(best.rank[1] / self._unit) + 1) * self._tiebreak
                bounds = Bounds.below(self.prices, ceiling)
                self.prove(allowed, bounds)
                if bounds.upper < ceiling:
                    if self.confirms(items := self._trimmed(bounds)):
                        return items
                elif bounds.closed:
                    break
                else:
                    raise Exhausted
        return None

    def up_to(self, ceiling: Fraction) -> Items:
        limit = (int(ceiling / self._unit) + 1) * self._tiebreak
        return frozenset(item for item in self.preferences if self.prices[item] < limit)

    def _under_least_maximum(self, allowed: Items) -> Items:
        ceilings = sorted({Fraction(0), *(self.preferences[item] for item in allowed)})
        least = bisect_left(ceilings, True, key=lambda c: self.works(allowed & self.up_to(c)))
        return allowed & self.up_to(ceilings[least])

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
