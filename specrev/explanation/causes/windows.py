"""Windows that clash: the drive and the tasks that do not fit between them.

Each stop is reached by a shortest way, whatever the rules say. So no plan is earlier than this.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from specrev.explanation.causes.demands import with_needs
from specrev.explanation.so_far import SoFar, origin
from specrev.explanation.wording import duration, moment, named, quoted
from specrev.graphs.digraph import Array
from specrev.ltl.formula import Op
from specrev.mission.binding import BoundClause, BoundMission
from specrev.revision.problem import Problem
from specrev.text.names import listing

MOST_STOPS = 8  # all their orders are tried
STEPS = 400_000  # for one conflict
_ROADS_A_STEP = 20
_NOISE = 1e-6  # seconds


class _Stop(NamedTuple):
    name: str
    opens: float
    closes: float
    takes: float
    needs: frozenset[str]


class _Visit(NamedTuple):
    stop: _Stop
    drive: float  # seconds, from the stop before
    time: float
    waited: bool  # for its window to open

    @property
    def delay(self) -> float:
        return self.time - self.stop.closes


def no_time(problem: Problem, clauses: Sequence[BoundClause]) -> Iterator[str]:
    stops, found = _stops(problem.bound, clauses), list[_Visit]()
    so_far = SoFar.of(problem)
    now = so_far.ready if so_far else 0.0
    if any(math.isfinite(stop.closes) for stop in stops) and len(stops) <= MOST_STOPS:
        with problem.budget.optional(STEPS):
            found = _least_late(problem, stops, _drives(problem, stops), now)
    if found and _NOISE < _worst(found) < math.inf:
        is_forced = all(a.stop.name in b.stop.needs for a, b in pairwise(found))
        yield _words(problem.bound, found, now, not is_forced)


def clashes(problem: Problem, clauses: Sequence[BoundClause]) -> Iterator[list[BoundClause]]:
    """The windows that are out of reach alone, and then the pairs that fit in neither order."""
    simple = _simple(clauses)
    stops = [stop for stop in _stops(problem.bound, clauses) if math.isfinite(stop.closes)]
    if not stops:
        return
    so_far, drives = SoFar.of(problem), np.array(_drives(problem, stops))
    opens, closes, takes = np.array([(one.opens, one.closes, one.takes) for one in stops]).T
    earliest = np.maximum(opens, drives[-1] + (so_far.ready if so_far else 0))
    alone = earliest > closes + _NOISE
    late = (earliest + takes)[:, None] + drives[:-1] > closes + _NOISE
    pairs = np.argwhere(np.triu(late & late.T, 1) & ~alone & ~alone[:, None])
    for numbers in [*np.argwhere(alone).tolist(), *pairs.tolist()]:
        yield [simple[stops[number].name] for number in numbers]


def _simple(clauses: Sequence[BoundClause]) -> dict[str, BoundClause]:
    """The clauses `F goal` that have a window, by their goals."""
    simple: dict[str, BoundClause] = {}
    for clause in clauses:
        node = clause.normal
        if node.op is Op.EVENTUALLY and node.window and node.args[0].op is Op.ATOM:
            simple.setdefault(node.args[0].name, clause)
    return simple


def _stops(bound: BoundMission, clauses: Sequence[BoundClause]) -> list[_Stop]:
    """The goals that have a window, and the tasks that they need."""
    simple, tasks, stops = _simple(clauses), {task.name: task for task in bound.tasks}, []
    for name in with_needs(bound, simple.values()):
        after, by = (simple[name].window if name in simple else None) or (0, None)
        closes = float(by.bound) if by and by.seconds else math.inf
        task = tasks.get(name)
        needed = (bound.tasks[number] for number in (task.needs if task else ()))
        # A task with a window of its own may have been done before, unless it is `once`.
        needs = frozenset(one.name for one in needed if one.once or one.name not in simple)
        stops.append(_Stop(name, float(after), closes, float(task.takes) if task else 0, needs))
    return stops


def _drives(problem: Problem, stops: Sequence[_Stop]) -> list[list[float]]:
    """Seconds, from each stop and last from the start, to each stop."""
    road_map, speed = problem.map, float(problem.map.speed or 1)
    places = [road_map.where(stop.name) for stop in stops]

    def row(sources: Array) -> list[float]:
        if not len(sources):
            return [math.inf] * len(places)
        problem.budget.spend(len(road_map.roads.targets) // _ROADS_A_STEP)
        far = road_map.roads.distances(sources)[0]
        return [float(far[at].min(initial=np.inf)) / speed for at in places]

    return [*map(row, places), row(np.array(road_map.starts))]


def _least_late(
    problem: Problem, stops: Sequence[_Stop], drives: list[list[float]], now: float
) -> list[_Visit]:
    """The order whose worst delay is least."""
    best: list[_Visit] = []

    def extend(visits: list[_Visit], last: int, ready: float, left: list[int]) -> None:
        nonlocal best
        problem.budget.spend(len(stops))
        if best and visits and (_worst(best) <= 0 or _worst(visits) >= _worst(best)):
            return
        if not left:
            best = visits
        waiting = {stops[number].name for number in left}
        for number in left:
            stop, drive = stops[number], drives[last][number]
            if not stop.needs & waiting and math.isfinite(drive):
                time = max(ready + drive, stop.opens)
                visit = _Visit(stop, drive, time, ready + drive < stop.opens)
                extend(
                    [*visits, visit], number, time + stop.takes, [n for n in left if n != number]
                )

    extend([], -1, now, sorted(range(len(stops)), key=lambda number: stops[number].closes))
    return best


def _worst(visits: Sequence[_Visit]) -> float:
    return max(visit.delay for visit in visits)


def _words(bound: BoundMission, visits: list[_Visit], now: float, has_choice: bool) -> str:
    """Of the stretch from the last window that it waited for, to the stop that is latest."""
    end = max(range(len(visits)), key=lambda position: visits[position].delay)
    waits = [position for position in range(end) if visits[position].waited]
    stretch, late = visits[waits[-1] if waits else 0 : end + 1], visits[end]
    driven = stretch[1:] if waits else stretch
    since = origin(bound)
    if now or bound.begin is not None:
        since += f" at {moment(bound, now)}"
    if waits:
        since = f"{quoted(stretch[0].stop.name)} at {moment(bound, stretch[0].time)}"
    way = f", by way of {named(one.stop.name for one in driven[:-1])}," if driven[1:] else ""
    used = [f"{duration(sum(visit.drive for visit in driven))} of driving"]
    if working := [visit.stop for visit in stretch[:-1] if visit.stop.takes]:
        what = "of tasks" if working[2:] else f"for {named(stop.name for stop in working)}"
        used.append(f"{duration(sum(stop.takes for stop in working))} {what}")
    return (
        f"{'even in the best order, ' if has_choice else ''}{quoted(late.stop.name)} comes at "
        f"{moment(bound, late.time)}, and it is due by {moment(bound, late.stop.closes)}: "
        f"the way from {since}{way} is {listing(used)}"
    )
