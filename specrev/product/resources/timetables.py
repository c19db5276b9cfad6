"""The earliest times for the steps of a given lasso.

The search with resources, on the lasso alone, chooses the step at which each window is met. That
leaves difference constraints between the times, and the timetable is their least solution.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from specrev.abstraction.abstract_map import AbstractMap
from specrev.abstraction.run import Run
from specrev.abstraction.system import System
from specrev.graphs.digraph import Array
from specrev.graphs.paths import ROUNDING
from specrev.product.monitor import Monitor
from specrev.product.product import Product
from specrev.product.resources.clocks import Clocks, Effect
from specrev.product.resources.labels import ResourceProduct, SearchLabel

Constraint = tuple[int, int, float]  # a step, a later one, and the most time between them


def timetables(abstract: AbstractMap, monitors: Sequence[Monitor], run: Run) -> Iterator[Array]:
    """Times under which the monitors meet all their windows within the run's steps, and get
    through one more lap; those with less delay first. The evaluator has the last word."""
    count, lengths = len(run.steps), abstract.lengths(run)
    steps = run.steps + run.steps[run.loop_start :]
    letters = abstract.letters[[step.place for step in steps]]
    system = System.along(letters, np.append(lengths, lengths[run.loop_start :]), count)
    product = Product(system, monitors, abstract.alphabet, abstract.budget)
    clocks = Clocks(product, abstract.pace)
    search = ResourceProduct(product, [clocks], np.zeros(abstract.alphabet.size, bool))

    def admits(label: SearchLabel) -> bool:
        if not label.move:
            return True
        position, _, valuation, _ = label.move.step
        fits = valuation == steps[position].valuation or not product.joint.compares
        too_late = position >= count - 1 and label.move.effects[0].pending
        return fits and not too_late and label.spent.steps <= len(steps)

    def order(label: SearchLabel) -> tuple[float, ...]:
        paused = label.move.effects[0].earliest if label.move else 0.0
        return search.delay(label), label.spent.exceptions, -label.spent.steps, paused

    for label in search.search([search.root], order, admits):
        if label.spent.steps == len(steps):
            effects = [move.effects[0] for move in label.moves_since()]
            hard, soft = _constraints(clocks, label, effects)
            for constraints in (hard + soft, hard) if soft else (hard,):
                if (times := _least_solution(effects, constraints)) is not None:
                    yield times[:count]


def _constraints(
    clocks: Clocks, last: SearchLabel, effects: list[Effect]
) -> tuple[list[Constraint], list[Constraint]]:
    """Those of the hard clocks, and of the soft."""
    spans: dict[tuple[int, int], tuple[int, float]] = {}  # by clock and first step
    starts: dict[int, tuple[int, float]] = {}
    for step, effect in enumerate(effects):
        for clock, added, goes_on, _, stay in effect.ticks:
            if added is not None:
                spans[clock, starts[clock][0]] = step, starts[clock][1]
            if not goes_on and stay is not None and step + 1 < len(effects):
                # Only the road out of the goal counts: the clock starts that long before the next.
                starts[clock] = step + 1, effects[step + 1].seconds - stay
            elif not goes_on:
                starts[clock] = step, 0.0
    found: tuple[list[Constraint], list[Constraint]] = [], []
    for (clock, first), (end, used) in spans.items():
        if allowance := clocks.allowance(clock, last.readings):
            found[allowance[1]].append((first, end, allowance[0] - used))
    return found


def _least_solution(effects: list[Effect], constraints: list[Constraint]) -> Array | None:
    """By Bellman and Ford's rounds. None if they do not settle, or move the first step."""
    least = np.array([effect.earliest for effect in effects], np.longdouble)
    unpaused = np.cumsum([effect.seconds for effect in effects], dtype=np.longdouble)
    for _ in range(len(constraints) + 1):
        times = unpaused + np.maximum.accumulate(np.maximum(least - unpaused, 0))
        broken = [
            (first, times[end] - most)
            for first, end, most in constraints
            if times[end] - times[first] - most > times[end] * ROUNDING
        ]
        if not broken:
            return None if times[0] else np.asarray(times, float)
        for first, time in broken:
            least[first] = max(least[first], time)
    return None
