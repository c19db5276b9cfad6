"""Deadlines, ranges and windows, as one resource.

A clock's reading is how far, or how long, it has been running. Windows need the length and the time
since the start, and the time is the earliest that the step could have.

The robot may always pause, and a pause before a trigger keeps its clock from running through a
later one. So a clock in seconds also keeps the latest time that its trigger could have had. These
readings are all that matters of the difference constraints between the times of the steps so far.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from specrev.abstraction.facts.pace import Pace
from specrev.abstraction.system import BEFORE_START
from specrev.graphs.digraph import Array
from specrev.graphs.edges import each_mark
from specrev.graphs.paths import ROUNDING
from specrev.ltl.evaluate import rounding
from specrev.ltl.formula import Deadline
from specrev.product.monitor import Timers
from specrev.product.product import Arc, Product

Readings = tuple[float, ...]
_HARD = -1  # in place of the position of a delay


class Tick(NamedTuple):
    """What a move does to a clock that runs during it or after it."""

    clock: int
    added: float | None  # None if it was not running
    goes_on: bool  # from its reading; or else it stops, or starts afresh
    ahead: float  # how far its goal is at least, if it runs after the move
    stay: float | None  # a range starts on leaving its goal: the time of the task there


class Effect(NamedTuple):
    ticks: list[Tick]
    length: float = 0.0
    seconds: float = 0.0  # without a pause
    earliest: float = 0.0  # time of the step, by the windows that it meets
    latest: float = math.inf  # the first step's time is 0
    needless: float = math.inf  # from this time on, it passes over a goal that it could meet
    dues: Sequence[tuple[bool, float, int]] = ()  # whether in seconds, the limit, and its delay
    pending: bool = False  # a window is still to be met after it


class Clocks:
    """Its readings are each clock's; the negative of each one's latest start, if there can be
    pauses; the length and the time, if there are windows; and each soft deadline's worst delay."""

    exact = 0

    def __init__(self, product: Product, pace: Pace) -> None:
        self._product, self._pace, monitors = product, pace, product.joint.monitors
        self._clocks = [clock for monitor in monitors for clock in monitor.clocks]
        self._gates = [gate for monitor in monitors for gate in monitor.gates]
        dues = [clock.deadline for clock in self._clocks]
        dues += [gate.window.by for gate in self._gates if gate.window.by]
        pauses = any(gate.window.after for gate in self._gates)
        self._pauses = [pauses and clock.deadline.seconds for clock in self._clocks]
        self._totals = len(self._clocks) * (2 if any(self._pauses) else 1)
        self._delays = self._totals + (2 if self._gates else 0)
        soft = dict.fromkeys(due.soft for due in dues if due.soft)
        self._delay_at = {0: _HARD} | {one: at for at, one in enumerate(soft, self._delays)}
        self._slack = rounding(product.system.roads.weights)
        self.limits = [self._limit(clock.deadline) for clock in self._clocks]
        self._timers, self._ahead = cache(self._timers_in), cache(self._distances_to)
        self.initial: Readings = (0.0,) * (self._delays + len(soft))

    def effect(self, source: int, arc: Arc) -> Effect:
        system, nodes, (target, _, symbol, link) = self._product.system, self._product.nodes, arc
        (here, state), (there, following) = nodes[source], nodes[target]
        before, after = self._timers(state), self._timers(following)
        length = seconds = 0.0
        if here != BEFORE_START:
            length = float(system.roads.weights[link])
            seconds = float(self._pace.seconds(length) + self._pace.takes[system.letters[here]])
        ticks = []
        for bit in each_mark(before.running | after.running):
            goal, due = self._clocks[number := bit.bit_length() - 1]
            ran, runs, met = before.running & bit, after.running & bit, goal >> symbol & 1
            added = float(system.steps[link]) if due.steps else seconds if due.seconds else length
            ahead = float(self._ahead(goal, due.steps, due.seconds)[there]) if runs else 0.0
            goes_on = bool(ran and runs and (not met or after.held & bit))
            stays = due.seconds and due.every and met
            stay = float(self._pace.takes[system.letters[there]]) if stays else None
            ticks.append(Tick(number, added if ran else None, goes_on, ahead, stay))
        if not self._gates:
            return Effect(ticks)
        latest = 0.0 if here == BEFORE_START else math.inf
        return self._with_windows(Effect(ticks, length, seconds, latest=latest), after, there)

    def after(self, readings: Readings, effect: Effect) -> Readings | None:
        new = [0.0] * self._delays + list(readings[self._delays :])
        now, latest, count = 0.0, effect.latest, len(self._clocks)
        if self._gates:
            driven = readings[self._totals] + effect.length
            now = max(readings[self._totals + 1] + effect.seconds, effect.earliest)
            if now >= effect.needless or now > latest:
                return None
            for in_seconds, limit, delay in effect.dues:
                if not _absorbed(new, delay, (now if in_seconds else driven) - limit):
                    return None
                if in_seconds and delay == _HARD:
                    latest = min(latest, limit)
            if effect.pending:
                new[self._totals : self._delays] = driven, now
        for clock, added, goes_on, ahead, stay in effect.ticks:
            reached, limit = readings[clock] + (added or 0.0), self.limits[clock]
            delay = self._delay_at[self._clocks[clock].deadline.soft]
            if self._pauses[clock] and added is not None:
                start, limit = -readings[count + clock], limit + now * ROUNDING
                reached = max(reached, now - start)
                latest = min(latest, start + limit) if delay == _HARD else latest
            new[clock] = reached if goes_on else -(stay or 0.0)
            if not _absorbed(new, delay, max(reached, max(0.0, new[clock]) + ahead) - limit):
                return None
        for clock, _, goes_on, _, stay in effect.ticks if self._totals > count else ():
            if self._pauses[clock]:
                start = min(latest - new[clock], -readings[count + clock] if goes_on else math.inf)
                new[count + clock] = -start if effect.pending and stay is None else -math.inf
        return tuple(new)

    def delay(self, readings: Readings) -> float:
        return sum(readings[self._delays :])

    def allowance(self, clock: int, readings: Readings) -> tuple[float, bool] | None:
        """For a clock that a pause can help: its bound, with its delay so far; and whether it is
        soft."""
        due = self._clocks[clock].deadline
        delay = readings[self._delay_at[due.soft]] if due.soft else 0.0
        if not self._pauses[clock]:
            return None
        return (self.limits[clock] + delay, True) if delay else (float(due.bound), bool(due.soft))

    def _with_windows(self, effect: Effect, timers: Timers, there: int) -> Effect:
        def gates(bits: int) -> list[int]:
            return [bit.bit_length() - 1 for bit in each_mark(bits)]

        def afters(bits: int) -> list[float]:
            return [float(self._gates[number].window.after) for number in gates(bits)]

        dues = []
        for goal, (_, by) in map(self._gates.__getitem__, gates(timers.due)):
            if by:
                limit = self._limit(by) - float(self._ahead(goal, False, by.seconds)[there])
                dues.append((by.seconds, limit, self._delay_at[by.soft]))
        return effect._replace(
            earliest=max(afters(timers.met), default=0.0),
            needless=min(afters(timers.skipped), default=math.inf),
            dues=dues,
            pending=timers.pending,
        )

    def _limit(self, due: Deadline) -> float:
        bound = float(due.bound)
        return bound + abs(bound) * (ROUNDING if due.seconds else self._slack)

    def _timers_in(self, state: int) -> Timers:
        """Those of all the monitors, one after another."""
        joint, found, clocks, gates = self._product.joint, Timers(), 0, 0
        for monitor, own in zip(joint.monitors, joint.states[state], strict=True):
            timers = monitor.timers(own)
            found = Timers(
                found.running | timers.running << clocks,
                found.held | timers.held << clocks,
                found.due | timers.due << gates,
                found.met | timers.met << gates,
                found.skipped | timers.skipped << gates,
                found.pending or timers.pending,
            )
            clocks, gates = clocks + len(monitor.clocks), gates + len(monitor.gates)
        return found

    def _distances_to(self, goal: int, in_steps: bool, in_seconds: bool) -> Array:
        system = self._product.system
        goals = np.flatnonzero(self._product.alphabet.flags(goal)[system.letters])
        if not len(goals):
            return np.full(system.size, np.inf)
        roads = system.roads.with_weights(system.steps) if in_steps else system.roads
        distances = roads.reversed().distances(goals)[0]
        return self._pace.seconds(distances) if in_seconds else distances


def _absorbed(readings: list[float], delay: int, late: float) -> bool:
    """Whether being that late is allowed. If so, it is recorded at the position `delay`."""
    if late <= 0:
        return True
    if delay == _HARD or late == math.inf:
        return False
    readings[delay] = max(readings[delay], late)
    return True
