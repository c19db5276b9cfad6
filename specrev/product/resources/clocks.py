"""Deadlines and ranges as a resource: a reading for each, of how far it has been running."""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from specrev.graphs.digraph import Array
from specrev.ltl.evaluate import rounding
from specrev.product.monitor import Clock
from specrev.product.product import Arc, Product

Readings = tuple[float, ...]
# For each clock that runs on a move or after it: its number, the distance added, whether it goes
# on from its reading, and how far its goal is at least.
Ticks = list[tuple[int, float, bool, float]]


class Clocks:
    """Its readings are each clock's; then, if any clock is soft, each one's worst delay."""

    exact = 0

    def __init__(self, product: Product) -> None:
        self._product = product
        self._clocks = [clock for monitor in product.joint.monitors for clock in monitor.clocks]
        slack = 1 + rounding(product.system.roads.weights)
        self._limits = [float(clock.deadline.bound) * slack for clock in self._clocks]
        self._ahead = list(map(self._distances_to_goal, self._clocks))
        self._running = cache(self._running_in)
        soft = any(clock.deadline.soft for clock in self._clocks)
        self.initial: Readings = (0.0,) * len(self._clocks) * (2 if soft else 1)

    def effect(self, source: int, arc: Arc) -> Ticks:
        system, nodes, (target, _, symbol, link) = self._product.system, self._product.nodes, arc
        there, ticks = nodes[target][0], []
        before, after = self._running(nodes[source][1]), self._running(nodes[target][1])
        for i, (ran, runs) in enumerate(zip(before, after, strict=True)):
            if ran or runs:
                goal, deadline = self._clocks[i]
                distances = system.steps if deadline.steps else system.roads.weights
                added = float(distances[link]) if ran else 0.0
                ahead = float(self._ahead[i][there]) if runs else 0.0
                ticks.append((i, added, ran and runs and not goal >> symbol & 1, ahead))
        return ticks

    def after(self, readings: Readings, ticks: Ticks) -> Readings | None:
        number = len(self._clocks)
        new = [0.0] * number + list(readings[number:])
        for clock, added, goes_on, ahead in ticks:
            reached = readings[clock] + added
            if goes_on:
                new[clock] = reached
            delay = max(reached, new[clock] + ahead) - self._limits[clock]
            if delay > 0:
                if delay == math.inf or not self._clocks[clock].deadline.soft:
                    return None
                new[number + clock] = max(new[number + clock], delay)
        return tuple(new)

    def delay(self, readings: Readings) -> float:
        return sum(readings[len(self._clocks) :])

    def _running_in(self, state: int) -> list[bool]:
        joint = self._product.joint
        return [
            bool(monitor.running(own) >> i & 1)
            for monitor, own in zip(joint.monitors, joint.states[state], strict=True)
            for i in range(len(monitor.clocks))
        ]

    def _distances_to_goal(self, clock: Clock) -> Array:
        system = self._product.system
        goals = np.flatnonzero(self._product.alphabet.flags(clock.goal)[system.letters])
        if not len(goals):
            return np.full(system.size, np.inf)
        roads = system.roads.with_weights(system.steps) if clock.deadline.steps else system.roads
        return roads.reversed().distances(goals)[0]
