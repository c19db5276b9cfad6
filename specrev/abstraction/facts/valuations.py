"""The ways in which a mission's comparisons can come out together, each with a number."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

from specrev.ltl.formula import Literal
from specrev.mission.binding import BoundMission
from specrev.mission.tasks import Comparison, Counter


class Valuations:
    """Each counter's range is cut into spans, on which its comparisons do not change."""

    def __init__(
        self,
        counters: Sequence[Counter] = (),
        comparisons: Mapping[str, Comparison] | None = None,
        literals: Collection[Literal] = (),
    ) -> None:
        """`literals` are those of the mission's normal forms."""
        self.comparisons, self._literals = comparisons or {}, literals
        self._limits = [counter.limit for counter in counters]
        self._firsts = [self._spans(number) for number in range(len(counters))]
        sizes = list(map(len, self._firsts))
        self._strides = [math.prod(sizes[:number]) for number in range(len(sizes))]
        self.count = math.prod(sizes)

    @classmethod
    def of_mission(cls, bound: BoundMission) -> Valuations:
        literals = {occurrence.literal for occurrence in bound.occurrences}
        for substitute in bound.substitutes:
            literals |= {
                Literal(a, sign) for a in substitute.normal.atoms() for sign in (True, False)
            }
        return cls(bound.counters, bound.comparisons, literals)

    def of(self, values: Sequence[int]) -> int:
        spans = zip(self._firsts, values, self._strides, strict=True)
        return sum((bisect_right(firsts, value) - 1) * stride for firsts, value, stride in spans)

    def span(self, valuation: int, counter: int) -> tuple[int, int]:
        """The least and the greatest value that a counter can have under a valuation."""
        firsts = [*self._firsts[counter], self._limits[counter] + 1]
        position = valuation // self._strides[counter] % (len(firsts) - 1)
        return firsts[position], firsts[position + 1] - 1

    def holds(self, name: str, valuation: int) -> bool:
        comparison = self.comparisons[name]
        return comparison.holds(self.span(valuation, comparison.counter)[0])

    def favours(self, counter: int, sign: int) -> bool:
        """Whether each literal on the counter stays true as it falls, or for sign 1 as it rises."""
        for name, positive in self._literals:
            comparison = self.comparisons.get(name)
            if comparison and comparison.counter == counter:
                truths = [comparison.holds(first) == positive for first in self._firsts[counter]]
                if any(now and not later for now, later in pairwise(truths[::sign])):
                    return False
        return True

    def _spans(self, counter: int) -> list[int]:
        own = [one for one in self.comparisons.values() if one.counter == counter]
        cuts = {value for one in own for value in (one.value, one.value + 1)}
        return [0] + [
            cut
            for cut in sorted(cuts)
            if 0 < cut <= self._limits[counter]
            and any(one.holds(cut) != one.holds(cut - 1) for one in own)
        ]
