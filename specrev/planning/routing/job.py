"""What every plan must do: visit this, once or for ever; this before that; never that.

A job asks no more than its mission does. Its best tour is therefore a bound on every plan, and is
the best plan if the mission accepts it.

Sets of symbols and of letters are integers, as in `alphabet`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from specrev.ltl.formula import Deadline
from specrev.product.monitor import Monitor


class Due(NamedTuple):
    deadline: Deadline  # from the start
    owner: Monitor


class Before(NamedTuple):
    earlier: int
    later: int
    owner: Monitor
    # A plan that circles for ever could meet it on its second lap. One that comes to rest cannot.
    if_resting: bool = False


@dataclass(frozen=True)
class Errand:
    """One visit to a set of letters: the first, unless it is a later link of a chain."""

    letters: int
    owners: tuple[Monitor, ...] = ()  # the monitors that together ask for it
    dues: tuple[Due, ...] = ()


class Capacity(NamedTuple):
    """The most that the robot can drive between two calls at a station."""

    station: int  # letters
    most: float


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
        return bool(self.capacities) or any(errand.dues for errand in self.errands)
