"""Some lasso of a quotient that a set of monitors accepts, or a subset that accepts none.

The product of many monitors is too large to exhaust, but conflicts are small. So when a search
overruns, start again with none, and bring a monitor in only when the lasso in hand breaks it. One
that tips the search over goes to the front, until the culprits stand together and fail at once.
"""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum

import numpy as np

from specrev import limits
from specrev.abstraction.abstract_map import AbstractMap
from specrev.abstraction.run import Run
from specrev.errors import SizeLimitError
from specrev.product.greedy_lasso import greedy_lasso
from specrev.product.monitor import MOST_CHOICES, Monitor
from specrev.product.product import Product


class _NoRun(Enum):
    EMPTY = 1
    OVERRUN = 2
    TOO_MANY_CHOICES = 3  # a higher limit would not help


def find_run(abstract: AbstractMap, monitors: Sequence[Monitor]) -> Run | list[Monitor]:
    limit = abstract.budget.tuning.first_look + 4 * abstract.quotient.size
    while True:
        limit = min(limit, limits.PRODUCT_NODES)
        outcome = _attempt(abstract, monitors, limit)
        if isinstance(outcome, Run):
            return outcome
        if outcome is _NoRun.EMPTY:
            return list(monitors)
        found = _one_at_a_time(abstract, monitors, limit) if monitors[1:] else outcome
        if not isinstance(found, _NoRun):
            return found
        if found is _NoRun.TOO_MANY_CHOICES or limit == limits.PRODUCT_NODES:
            raise SizeLimitError(
                "the product of the map and the mission is too large: it has over "
                + (
                    f"{MOST_CHOICES:,} choices at one step"
                    if found is _NoRun.TOO_MANY_CHOICES
                    else f"{limit:,} states"
                ),
                hint="Use smaller bounds, fewer temporal disjunctions, or a smaller map.",
            )
        limit *= 8


def _one_at_a_time(
    abstract: AbstractMap, monitors: Sequence[Monitor], limit: int
) -> Run | list[Monitor] | _NoRun:
    front = [monitor for monitor in monitors if not monitor.ltl]
    active = list(front)
    while True:
        outcome = _attempt(abstract, active, limit)
        if outcome is _NoRun.EMPTY:
            return active
        if isinstance(outcome, Run):
            letters = np.array(abstract.quotient.letters)[outcome.places]
            symbols = abstract.alphabet.symbols(letters, outcome.steps)
            abstract.budget.spend(10 * len(monitors))
            for monitor in monitors:
                if monitor.ltl and not monitor.ltl.holds_on(symbols, outcome.loop_start):
                    active.append(monitor)
                    break
            else:
                return outcome
        elif len(active) == len(front) or (outcome is _NoRun.TOO_MANY_CHOICES and len(front) > 3):
            return outcome
        else:
            front.append(active[-1])
            active = list(front)


def _attempt(abstract: AbstractMap, monitors: Sequence[Monitor], limit: int) -> Run | _NoRun:
    product = Product(abstract.quotient, monitors, abstract.alphabet, abstract.budget)
    quick = abstract.budget.tuning.quick_look + (0 if monitors[1:] else 2 * abstract.quotient.size)
    for greedy, most_nodes in ((True, quick), (False, limit)):
        part = product.explore(most_nodes)
        if part.fair.any():
            return part.some_run()
        if part.complete:
            return _NoRun.EMPTY
        if greedy and (run := greedy_lasso(product)):
            return run
        if product.too_many_choices:
            return _NoRun.TOO_MANY_CHOICES
    return _NoRun.OVERRUN
