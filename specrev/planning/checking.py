"""Whether the whole mission accepts a lasso of places, and with which exceptions."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np

from specrev.abstraction.abstract_map import AbstractMap
from specrev.abstraction.run import Run, Step, folded
from specrev.planning.findings import Refusal
from specrev.product.monitor import Monitor
from specrev.product.resources.timetables import timetables
from specrev.subsets.shrink import shrink

MOST_TIMETABLES = 50  # for one lasso: only a disjunction makes the evaluator refuse the first


def checked(abstract: AbstractMap, monitors: Sequence[Monitor], lasso: Run) -> Run | Refusal:
    """The lasso with its counters, its times and the fewest exceptions, if it is accepted."""
    run = balanced(abstract, Run.along(lasso.places, lasso.loop_start))
    if not run:
        return Refusal(lasso, ())
    scheduled = any(monitor.scheduled for monitor in monitors)
    return _timed(abstract, monitors, run) if scheduled else _excused(abstract, monitors, run)


def balanced(abstract: AbstractMap, run: Run) -> Run | None:
    """The run with the counters' values, and with as much of its loop written into its prefix as
    they take to repeat. None if the ledger rules it out."""
    ledger, start = abstract.ledger, run.loop_start
    if not ledger.binds:
        return run
    # A lap that sets a counter leaves the same value each time, from its second on at the latest.
    lap = run.steps[start:]
    steps = run.steps + lap * 2
    values = ledger.along(abstract.letters[[step.place for step in steps]].tolist())
    abstract.budget.spend(len(steps))
    if values is None or values[-1] != values[-1 - len(lap)]:
        return None
    valuation = cache(ledger.valuations.of)
    steps = [Step(s.place, s.excused, valuation(v), v) for s, v in zip(steps, values, strict=True)]
    end = len(steps) - len(lap)
    while end > start and values[end - 2] == values[end - 2 + len(lap)]:
        end -= 1
    return Run(steps[: end + len(lap)], end)


def _timed(abstract: AbstractMap, monitors: Sequence[Monitor], run: Run) -> Run | Refusal:
    """With the earliest times, and with as few steps written out as its windows need."""
    symbols = abstract.symbols(run) + abstract.alphabet.unexcused
    if refused := [one for one in monitors if not one.accepts(symbols, run.loop_start)]:
        return Refusal(run, tuple(refused))
    fewest, start = folded(run.steps, run.loop_start)

    @cache
    def outcome(more: int) -> Run | Refusal:
        written = Run(run.steps[: len(fewest) + more], start + more)
        unpaused = abstract.timetable(written).times
        first = _excused(abstract, monitors, replace(written, times=tuple(unpaused.tolist())))
        if not any(gate.window.after for monitor in monitors for gate in monitor.gates):
            return first
        if isinstance(first, Run) and not any(step.excused for step in first.steps):
            return first
        scheduled = [monitor for monitor in monitors if monitor.scheduled]
        for times in islice(timetables(abstract, scheduled, written), MOST_TIMETABLES):
            paused = _excused(abstract, monitors, replace(written, times=tuple(times.tolist())))
            if isinstance(paused, Run):
                return paused
        return first

    def works(more: int) -> bool:
        return isinstance(outcome(more), Run)

    most = len(run.steps) - len(fewest)
    more = 0 if works(0) or not works(most) else bisect_left(range(most), True, key=works)
    found = outcome(more)
    return found.entered() if isinstance(found, Run) else Refusal(run, found.monitors)


def _excused(abstract: AbstractMap, monitors: Sequence[Monitor], run: Run) -> Run | Refusal:
    plain, count = abstract.symbols(run), len(run.steps)
    lengths = abstract.lengths(run) if any(monitor.timed for monitor in monitors) else None
    timetable = None if run.times is None else abstract.timetable(run)

    def refusing(some: Sequence[Monitor], excused: Sequence[int]) -> list[Monitor]:
        abstract.budget.spend(len(some) * (10 + count // 100))
        symbols = plain.copy()
        symbols[list(excused)] += abstract.alphabet.unexcused
        return [one for one in some if not one.accepts(symbols, run.loop_start, lengths, timetable)]

    broken = refusing(monitors, [])
    if not broken:
        return run
    if refused := refusing(broken, range(count)):
        return Refusal(run, tuple(refused))
    # A rule forces some. The rest are kept out of the loop if they can be.
    rules = [monitor.invariant for monitor in broken if monitor.invariant is not None]
    allowed = cache(lambda symbol: all(rule >> symbol & 1 for rule in rules))
    forced = [step for step, symbol in enumerate(plain.tolist()) if not allowed(symbol)]
    others = np.setdiff1d(np.arange(count), forced).tolist()
    broken = refusing(broken, forced)
    excused = {*forced, *shrink(others, lambda some: not refusing(broken, forced + some))}
    steps = [step._replace(excused=at in excused) for at, step in enumerate(run.steps)]
    return replace(run, steps=steps)
