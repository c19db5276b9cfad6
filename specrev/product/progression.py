"""What is left of a formula after the steps taken so far (after Bacchus and Kabanza).

The formula's tableau is run along the past. Each way through it ends with some obligations, and
with the step at which each running clock was started. Those are a formula again, in which deadlines
and windows count from the plan's first step. So no search need know of a past.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache
from operator import ge

import numpy as np

from specrev.abstraction.facts.history import History
from specrev.graphs.digraph import Array
from specrev.graphs.edges import each_mark
from specrev.ltl.evaluate import flags_of
from specrev.ltl.formula import FALSE, Deadline, Formula, Op, Window, conjunction
from specrev.ltl.implication import implies
from specrev.ltl.weaken import simplified
from specrev.product.monitor import MapFormula
from specrev.product.tableau import TableauMonitor
from specrev.runtime.budget import Budget

_Way = tuple[int, tuple[int, ...]]  # a state, and the step at which each clock was started
_Ways = dict[_Way, dict[int, float]]  # each with how late it has been, on each soft deadline


def progressed(ltl: MapFormula, history: History, budget: Budget, sparing: bool) -> MapFormula:
    """After the steps before the plan's. With `sparing`, they use no exception if that will do."""
    progression, steps = _Progression(ltl, history, budget), history.before
    ways = progression.ways(steps, not sparing, now=steps)
    if not ways and sparing:
        ways = progression.ways(steps, True, now=steps)
    options = _weakest([progression.left(way, late, steps) for way, late in ways.items()])
    formula = simplified(Formula(Op.OR, tuple(options)))
    used = set(formula.atoms())
    holds = {name: mask for name, mask in ltl.alphabet.holds.items() if name in used}
    delay = min((sum(late.values()) for late in ways.values()), default=0.0)
    return MapFormula(formula, ltl.alphabet.with_atoms(holds), delay)


def survives(ltl: MapFormula, history: History, budget: Budget, steps: int) -> bool:
    """Whether some future could still meet the formula after that many steps, roads aside."""
    return bool(_Progression(ltl, history, budget).ways(steps, False, now=steps - 1))


class _Progression:
    def __init__(self, ltl: MapFormula, history: History, budget: Budget) -> None:
        self.monitor = TableauMonitor(ltl, budget)
        self._history, self._budget, self._alphabet = history, budget, ltl.alphabet
        self._times, self._timers = history.timetable.times, cache(self.monitor.timers)

    def ways(self, steps: int, excused: bool, now: int) -> _Ways:
        """The ways through some steps that are not too late at the step `now`.

        Once a step changes nothing, those like it that follow are skipped.
        """
        symbols = self._history.symbols[:steps] + self._alphabet.unexcused * excused
        turns = self._turns(symbols)
        ways: _Ways = {(self.monitor.initial, (0,) * len(self.monitor.clocks)): {}}
        step = 0
        while step < steps and ways:
            self._budget.spend(5 * len(ways))
            earlier, ways = ways, self._after(ways, step, int(symbols[step]))
            step += 1
            if ways.keys() == earlier.keys():
                step = int(turns[np.searchsorted(turns, step)])
        return {way: late for way, late in ways.items() if self._in_time(way, now, late)}

    def left(self, way: _Way, late: dict[int, float], now: int) -> Formula:
        """The obligations of a way, from the step `now` on."""
        state, starts = way
        parts = []
        for node, clock in self.monitor.obligations(state):
            if clock is not None and node.deadline:
                used = self._elapsed(clock, starts[clock], now)
                node = replace(node, deadline=self._less(node.deadline, used)._replace(every=False))
            parts.append(self._shifted(node, now, late))
        return simplified(Formula(Op.AND, tuple(_strongest(parts)))) if parts else conjunction([])

    def _turns(self, symbols: Array) -> Array:
        """The steps at which something that the monitor can see changes, and the end."""
        count = 2 * self._alphabet.unexcused
        seen = [flags_of(mask, count)[symbols] for mask in self._alphabet.holds.values()]
        for _, (after, by) in self.monitor.gates:
            seen.append(self._times[: len(symbols)] >= float(after) * (1 - 2e-12))
            seen += [self._totals(by)[: len(symbols)] > self._limit(by)] if by else []
        changes = np.zeros(len(symbols) + 1, bool)
        changes[-1] = True
        for flags in seen:
            changes[1:-1] |= flags[1:] != flags[:-1]
        return np.flatnonzero(changes)

    def _after(self, ways: _Ways, step: int, symbol: int) -> _Ways:
        found: _Ways = {}
        for way, earlier in ways.items():
            for following, late in self._moves(way, earlier, step, symbol):
                if following not in found or sum(late.values()) < sum(found[following].values()):
                    found[following] = late
        # A clock that was started later is the better.
        return {
            way: late
            for way, late in found.items()
            if not any(
                other != way and other[0] == way[0] and all(map(ge, other[1], way[1]))
                for other in found
            )
        }

    def _moves(
        self, way: _Way, earlier: dict[int, float], step: int, symbol: int
    ) -> Iterator[tuple[_Way, dict[int, float]]]:
        monitor, (state, starts), before = self.monitor, way, dict(earlier)
        running = self._timers(state).running
        if not self._clocks_in_time(way, step, before):
            return
        for after, _ in monitor.moves(state, symbol):
            timers, late = self._timers(after), dict(before)
            opened = [self._has_opened(bit, step) for bit in each_mark(timers.met)]
            needless = any(self._has_opened(bit, step) for bit in each_mark(timers.skipped))
            if all(opened) and not needless and self._gates_in_time(timers.due, step, late):
                since = []
                for number, (goal, _) in enumerate(monitor.clocks):
                    bit = 1 << number
                    goes_on = running & bit and (not goal >> symbol & 1 or timers.held & bit)
                    since.append(
                        (starts[number] if goes_on else step) if timers.running & bit else 0
                    )
                yield (after, tuple(since)), late

    def _in_time(self, way: _Way, step: int, late: dict[int, float]) -> bool:
        still_open = self.monitor.open_gates(way[0])
        return self._clocks_in_time(way, step, late) and self._gates_in_time(still_open, step, late)

    def _clocks_in_time(self, way: _Way, step: int, late: dict[int, float]) -> bool:
        clocks = (bit.bit_length() - 1 for bit in each_mark(self._timers(way[0]).running))
        return all(
            self._absorbed(self.monitor.clocks[n].deadline, self._elapsed(n, way[1][n], step), late)
            for n in clocks
        )

    def _gates_in_time(self, gates: int, step: int, late: dict[int, float]) -> bool:
        dues = (self.monitor.gates[bit.bit_length() - 1].window.by for bit in each_mark(gates))
        return all(self._absorbed(by, float(self._totals(by)[step]), late) for by in dues if by)

    def _has_opened(self, gate: int, step: int) -> bool:
        after = self.monitor.gates[gate.bit_length() - 1].window.after
        return bool(self._times[step] >= float(after) * (1 - 2e-12))

    def _absorbed(self, due: Deadline, used: float, late: dict[int, float]) -> bool:
        if used > self._limit(due) and due.soft:
            late[due.soft] = max(late.get(due.soft, 0.0), used - float(due.bound))
        return used <= self._limit(due) or bool(due.soft)

    def _elapsed(self, clock: int, start: int, step: int) -> float:
        goal, due = self.monitor.clocks[clock]
        totals = self._totals(due)
        if (
            due.seconds
            and start < step
            and goal >> int(self._history.symbols[start]) & 1
            and due.every
        ):
            return float(self._history.timetable.driving[start] + totals[step] - totals[start + 1])
        return float(step - start if due.steps else totals[step] - totals[start])

    def _totals(self, due: Deadline) -> Array:
        return self._times if due.seconds else self._history.driven

    def _limit(self, due: Deadline) -> float:
        """With what rounding may have added to a difference of two totals."""
        noise = 0.0 if due.steps else self._history.noise(due.seconds)
        return float(due.bound) * (1 + 1e-12 * bool(noise)) + noise

    def _less(self, due: Deadline, used: float) -> Deadline:
        return due._replace(bound=self._limit(due) - used if used else due.bound)

    def _shifted(self, node: Formula, now: int, late: dict[int, float]) -> Formula:
        """Windows count from `now`. A soft bound moves as far as the past has been late anyway."""

        def later(due: Deadline | None) -> Deadline | None:
            extra = late.get(due.soft) if due else None
            return due._replace(bound=float(due.bound) + extra) if due and extra else due

        if node.boolean:
            return node
        node = node.with_args([self._shifted(arg, now, late) for arg in node.args])
        window = node.window
        if window:
            after = max(Fraction(0), window.after - Fraction(float(self._times[now])))
            by = window.by and later(self._less(window.by, float(self._totals(window.by)[now])))
            if by and by.bound < 0 and not by.soft:
                return FALSE
            window = Window(after, by) if after or by else None
        return simplified(replace(node, window=window, deadline=later(node.deadline)))


def _strongest(parts: list[Formula]) -> list[Formula]:
    """The parts that no other implies."""
    kept: list[Formula] = []
    for part in parts:
        if not any(implies(other, part) for other in kept):
            kept = [other for other in kept if not implies(part, other)] + [part]
    return kept


def _weakest(options: list[Formula]) -> list[Formula]:
    """The options that imply no other."""
    kept: list[Formula] = []
    for option in options:
        if not any(implies(option, other) for other in kept):
            kept = [other for other in kept if not implies(other, option)] + [option]
    return kept
