"""What a plan costs, in the one order by which plans and bounds are compared."""

from __future__ import annotations

import math
from enum import Enum
from typing import NamedTuple

from specrev.graphs.paths import ROUNDING


class Shortest(str, Enum):
    """Which length is to be least: that of the prefix and the loop, or that of the loop."""

    TOTAL = "total"
    LAP = "lap"

    def __str__(self) -> str:
        return str(self.value)


class Stretch(NamedTuple):
    """What a prefix, a loop or a part of one adds up to. The steps only end idle waiting."""

    exceptions: float = 0
    length: float = 0.0
    tasks: float = 0
    steps: float = 0


class Cost(NamedTuple):
    """Earlier fields rank first."""

    delay: float = 0.0  # over the deadlines that slip, each in the unit of its own bound
    loop_exceptions: float = 0  # steps
    prefix_exceptions: float = 0  # steps, the first arrival at the loop's entry among them
    length: float = 0.0  # in the map's unit, of what is to be `Shortest`
    approach: float = 0.0  # the prefix's length, where `length` is the loop's alone
    loop_tasks: float = 0
    prefix_tasks: float = 0

    @classmethod
    def of(cls, prefix: Stretch, loop: Stretch, shortest: Shortest) -> Cost:
        if shortest is Shortest.LAP:
            length, approach = loop.length, prefix.length
        else:
            length, approach = prefix.length + loop.length, 0.0
        return cls(
            0.0, loop.exceptions, prefix.exceptions, length, approach, loop.tasks, prefix.tasks
        )

    @property
    def exceptions(self) -> tuple[float, float]:
        return self.loop_exceptions, self.prefix_exceptions

    def below(self, other: Cost) -> bool:
        """Whether it is less, by more than rounding explains."""
        for own, theirs in zip(self, other, strict=True):
            if not same(own, theirs):
                return own < theirs
        return False


UNREACHABLE = Cost(*[math.inf] * len(Cost._fields))


def same(one: float, other: float) -> bool:
    """Whether two sums differ by rounding alone. Whole numbers add exactly."""
    if float(one).is_integer() and float(other).is_integer():
        return one == other
    return math.isclose(one, other, rel_tol=ROUNDING)
