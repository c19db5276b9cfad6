"""How long steps take."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from specrev.graphs.digraph import Array
from specrev.ltl.evaluate import Timetable


class Pace(NamedTuple):
    speed: Fraction  # length a second
    takes: Array  # seconds, for each kind of step: its letter, or its task

    def seconds(self, lengths: Array | float) -> Array:
        """The time to drive each length. One division keeps whole results whole."""
        return np.asarray(lengths * float(self.speed.denominator) / float(self.speed.numerator))

    def timetable(self, steps: Array, lengths: Array, times: Array | None = None) -> Timetable:
        """For a walk with those lengths out of its steps. Without `times`, it has no pause."""
        driving, takes = self.seconds(lengths), self.takes[steps]
        if times is None:
            times = np.cumsum(np.append(0, (driving + takes)[:-1]), dtype=np.longdouble)
        return Timetable(np.asarray(times, float), driving, takes)
