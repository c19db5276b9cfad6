"""A lasso by greed, for products that are too large to build.

Go to the nearest mark that is still missing until none is: that is a lap. Repeat until a lap
ends where an earlier one did. Each search tells apart the states of one monitor only, so the
work grows with the number of goals and not with the number of their subsets. It can miss a
lasso that exists.
"""

from __future__ import annotations

import heapq
from typing import NamedTuple

from specrev.abstraction.run import Run, Step
from specrev.abstraction.system import BEFORE_START
from specrev.product.monitor import TooManyChoices
from specrev.product.product import Product

_MOST_ATTEMPTS = 30  # orders of the goals: each costs a whole lasso, and few need a second

_Visit = tuple[int, int, int, int]  # block, state, marks, symbol


class _Stuck(NamedTuple):
    monitor: int  # whose mark could not be reached
    after: int  # whose mark was the last to be gathered; -1 for none


def greedy_lasso(product: Product) -> Run | None:
    order = list(range(len(product.joint.monitors)))
    for attempt in range(min(len(order), _MOST_ATTEMPTS) + 1):
        try:
            outcome = _drive(product, order, attempt == 0)
        except TooManyChoices:
            return None
        if not isinstance(outcome, _Stuck):
            return outcome
        if attempt and outcome.monitor == order[0]:
            return None
        # Next time, what could not be reached goes first, and what may have cut it off goes last.
        last = [one for one in order if one == outcome.after != outcome.monitor]
        order = [outcome.monitor, *(one for one in order if one not in outcome), *last]
    return None


def _drive(product: Product, order: list[int], nearest_first: bool) -> Run | _Stuck | None:
    joint = product.joint
    own = [
        (1 << m.sets) - 1 << shift for m, shift in zip(joint.monitors, joint.shifts, strict=True)
    ]
    steps: list[Step] = []
    here, latest = (BEFORE_START, 0), -1
    laps: dict[tuple[int, int], int] = {}
    while here not in laps:
        if len(laps) > 2 * product.system.size + 1000:
            return None
        laps[here] = len(steps)
        missing = joint.all_marks
        while missing:
            monitor = next((i for i in order if own[i] & missing), None)
            wanted = missing if monitor is None or nearest_first else missing & own[monitor]
            path = _path_to_mark(product, here, wanted, monitor)
            if path is None:
                return None if monitor is None else _Stuck(monitor, latest)
            latest = next((i for i in order if own[i] & wanted & path[-1][2]), -1)
            for block, state, marks, symbol in path:
                steps.append(product.alphabet.step(block, symbol))
                missing &= ~marks
                here = block, state
    return Run(steps, laps[here])


def _path_to_mark(
    product: Product,
    origin: tuple[int, int],
    wanted: int,
    monitor: int | None,
) -> list[_Visit] | None:
    system, joint, first_excused = product.system, product.joint, product.alphabet.unexcused
    visits: list[tuple[_Visit, int]] = [((*origin, 0, 0), -1)]
    heap = [(0, 0.0, 0)]
    settled = set()
    while heap:
        exceptions, distance, visit = heapq.heappop(heap)
        block, state, marks, _ = visits[visit][0]
        if marks & wanted:
            path = []
            while visit > 0:
                step, visit = visits[visit]
                path.append(step)
            return path[::-1]
        key = block, 0 if monitor is None else joint.states[state][monitor]
        if key in settled:
            continue
        settled.add(key)
        for there, _, length, lasting in system.links(block):
            product.budget.spend()
            for after, marks, symbol in joint.moves(state, system.letters[there]):
                excused = symbol >= first_excused
                heapq.heappush(heap, (exceptions + excused, distance + length, len(visits)))
                visits.append(((there, after, marks | lasting, symbol), visit))
    return None
