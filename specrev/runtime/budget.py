"""Time and work.

The time limit ends a run. Optional work, such as proving an optimum, stops earlier: after a
number of steps, so that results repeat, or when too little time would be left for the rest.
"""

from __future__ import annotations

import math
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from specrev.errors import TimeLimitError
from specrev.runtime.tuning import Tuning

_STEPS_BETWEEN_CHECKS = 2000


class Exhausted(Exception):
    """Optional work has had its share."""


def out_of_time(seconds: float, stage: str) -> TimeLimitError:
    return TimeLimitError(
        f"the time limit of {seconds:g} s was reached while {stage}",
        hint="Allow more with --timeout.",
    )


class Budget:
    def __init__(
        self,
        seconds: float | None = None,
        progress: Callable[[str], None] | None = None,
        tuning: Tuning | None = None,
    ) -> None:
        self.tuning = tuning or Tuning()
        self.seconds = math.inf if seconds is None else seconds
        self.stage = "starting"
        self.interrupted = False  # by Ctrl-C, with an answer in hand: no more optional work
        self._hurried = False
        self._progress = progress
        self._deadline = time.monotonic() + self.seconds
        self._optional_deadline = math.inf
        self._grace = min(self.seconds / 10, 2.0)  # for handing a result over
        self._steps = 0
        self._last_step = math.inf
        self._next_check = 0.0

    def begin(self, stage: str) -> None:
        self.check()
        self.stage = stage
        if self._progress:
            self._progress(stage)

    def spend(self, steps: int = 1) -> None:
        self._steps += steps
        if self._steps >= self._next_check:
            self.check()

    def affords(self, steps: int) -> bool:
        """As `spend`, for a caller that has a result to hand over first: False when it should."""
        self._steps += steps
        return self._steps <= self._last_step and self.remaining() > self._grace

    def check(self) -> None:
        if self._steps > self._last_step or time.monotonic() >= self._optional_deadline:
            raise Exhausted
        self.check_time()
        self._next_check = min(self._steps + _STEPS_BETWEEN_CHECKS, self._last_step + 1)

    def check_time(self) -> None:
        if time.monotonic() >= self._deadline:
            raise out_of_time(self.seconds, self.stage)

    @property
    def running_low(self) -> bool:
        """Whether to settle for the answer in hand."""
        return self._deadline - time.monotonic() < self.seconds / 3

    def steps_left(self) -> float:
        return self._last_step - self._steps

    def remaining(self) -> float:
        """Seconds until `check` raises."""
        return max(0.0, min(self._deadline, self._optional_deadline) - time.monotonic())

    @contextmanager
    def optional(self, steps: float = math.inf, share: float = 0.6) -> Iterator[None]:
        """Leave the block quietly once it has had `steps`, or its share of the time left."""
        outer = self._last_step, self._optional_deadline
        self._last_step = min(self._last_step, self._steps + steps)
        stopped = self.interrupted and not self._hurried
        self._optional_deadline = time.monotonic() + (0 if stopped else self.remaining() * share)
        self._next_check = 0
        try:
            yield
        except Exhausted:
            pass
        finally:
            self._last_step, self._optional_deadline = outer

    @contextmanager
    def hurried(self) -> Iterator[None]:
        """In the block the first plan will do, as after Ctrl-C, but it may take optional work."""
        earlier, self.interrupted, self._hurried = self.interrupted, True, True
        try:
            yield
        finally:
            self.interrupted, self._hurried = earlier, False

    @contextmanager
    def interrupting(self) -> Iterator[None]:
        """Enforce the time limit on code that does not look at the budget. Main thread only."""

        def ring(*_: object) -> None:
            raise out_of_time(self.seconds, self.stage)

        earlier = signal.signal(signal.SIGALRM, ring)
        signal.setitimer(signal.ITIMER_REAL, min(max(self.remaining(), 1e-3), 1e8))
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, earlier)
