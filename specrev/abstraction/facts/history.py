"""The steps that the robot has taken, as monitors read them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from specrev.abstraction.facts.ledger import Ledger
from specrev.abstraction.facts.pace import Pace
from specrev.graphs.digraph import Array
from specrev.ltl.evaluate import Timetable, rounding
from specrev.past.model import Past


@dataclass(frozen=True)
class History:
    """Its last step is the plan's first. Each array has a value for every step."""

    symbols: Array  # without an exception
    lengths: Array  # of the way out of the step; the last is 0
    timetable: Timetable

    @classmethod
    def of(cls, past: Past, letters: Array, ledger: Ledger, pace: Pace) -> History:
        symbols, lengths = letters, np.append(past.lengths[1:], 0.0)
        if ledger.valuations.count > 1:
            values, which = np.unique(past.counters, axis=1, return_inverse=True)
            valuations = np.array(list(map(ledger.valuations.of, values.T.tolist())))
            symbols = letters + ledger.alphabet.size * valuations[which.ravel()]
        return cls(symbols, lengths, pace.timetable(letters, lengths, past.times))

    @property
    def before(self) -> int:
        """How many steps come before the plan's."""
        return len(self.symbols) - 1

    @cached_property
    def driven(self) -> Array:
        return np.asarray(np.cumsum(np.append(0, self.lengths[:-1]), dtype=np.longdouble), float)

    def noise(self, seconds: bool) -> float:
        """What rounding may do to a difference of two times, or of two lengths driven."""
        return self._noise[seconds]

    @cached_property
    def _noise(self) -> list[float]:
        totals = self.driven, self.timetable.times
        return [rounding(own) * float(own[-1]) / 2000 for own in totals]

    def followed_by(self, plan: Timetable) -> Timetable:
        """With a plan's timetable, whose times count from its own first step."""
        own = plan._replace(times=plan.times + self.timetable.times[-1])
        return Timetable(*(np.append(a[:-1], b) for a, b in zip(self.timetable, own, strict=True)))
