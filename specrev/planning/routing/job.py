"""What every plan must do: visit this, once or for ever; this before that; never that.

A job asks no more than its mission does. Its best tour is therefore a bound on every plan, and is
the best plan if the mission accepts it.

Sets of symbols and of letters are integers, as in `alphabet`.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import NamedTuple

from specrev.ltl.formula import Deadline
from specrev.product.monitor import Monitor


class Due(NamedTuple):
    deadline: Deadline  # from the start
    owner: Monitor


class Before(NamedTuple):
    earlier: int
    later: int
    owner: Monitor | None  # None for a task and one that it needs
    # A plan that circles for ever could meet it on its second lap. One that comes to rest cannot.
    if_resting: bool = False


@dataclass(frozen=True)
class Errand:
    """One visit to a set of letters: the first, unless it has a window or follows in a chain."""

    letters: int
    owners: tuple[Monitor, ...] = ()  # the monitors that together ask for it
    dues: tuple[Due, ...] = ()
    after: float = 0.0  # seconds from the start
    stays: bool = False  # the robot never leaves these letters again

    @property
    def timed(self) -> bool:
        return bool(self.dues or self.after)


class Capacity(NamedTuple):
    """The most that the robot can carry, or drive between two calls at a station."""

    refills: Mapping[int, float]  # the letters of each kind of station, and the reading it leaves
    most: float
    added: Mapping[int, int] | None = None  # by a visit to these letters; None if it is by driving
    initial: float = 0
    final: float = math.inf  # the most in the loop
    seconds: bool = False  # it is time away from the station that counts, not length
    paired: bool = False  # each stop that lowers it follows one of its own that raised it as much

    @property
    def station(self) -> int:
        return reduce(or_, self.refills, 0)


@dataclass(frozen=True)
class Job:
    allowed: int  # symbols
    looping: int  # the symbols that the loop may have
    patrol: Sequence[int] = ()  # sets of letters that the loop must meet
    errands: Sequence[Errand] = ()
    before: Sequence[Before] = ()  # by the errands' numbers
    pairs: Sequence[tuple[int, int]] = ()  # sets of letters: the second must follow the first
    capacities: Sequence[Capacity] = ()
    excused_every_lap: bool = False  # no loop does without an exception

    @property
    def size(self) -> int:
        return len(self.patrol) + len(self.errands)

    @property
    def timed(self) -> bool:
        """Whether the length of a leg can rule a tour out."""
        ranged = any(capacity.added is None for capacity in self.capacities)
        return ranged or any(errand.timed for errand in self.errands)
