"""What a plan spells, worked out from the map and the mission's statements alone."""

from __future__ import annotations

from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from specrev.abstraction.facts.pace import Pace
from specrev.abstraction.run import Folded, Run
from specrev.abstraction.step_map import StepMap
from specrev.errors import InternalError
from specrev.explanation.checks.ledger import check_places, replay
from specrev.graphs.digraph import Array
from specrev.ltl.evaluate import Lasso, Timetable, bits
from specrev.maps.roadmap import RoadMap
from specrev.mission.binding import BoundMission
from specrev.past.model import NO_TASK, past_of


class Spelt(NamedTuple):
    """What the past, if there is one, and a plan spell."""

    word: Lasso
    values: list[list[int]]  # of each counter, at each step
    before: int  # how many steps come before the plan's

    def plan_only(self) -> Spelt:
        word, before = self.word, self.before
        if not before:
            return self
        rest = Lasso(
            word.length - before,
            word.loop_start - before,
            lambda name: word.truth(name) >> before,
            None if word.lengths is None else word.lengths[before:],
            word.timetable and Timetable(*(column[before:] for column in word.timetable)),
        )
        return Spelt(rest, [own[before:] for own in self.values], 0)


def spelt(road_map: RoadMap, bound: BoundMission, run: Run) -> Spelt:
    """Raises `InternalError` unless the tasks, the counters and the times are right."""
    plan, past = Folded.of(run), past_of(bound)
    places, values = np.array(plan.places), list[list[int]]()
    copies = road_map if isinstance(road_map, StepMap) else None
    sites = copies.sites[places] if copies else places
    tasks = copies.tasks[places] if copies else np.full(len(places), NO_TASK)
    lengths, before = plan.lengths(road_map.roads), len(past) - 1 if past else 0
    timetable = _timetable(road_map, bound, run, tasks, lengths)
    if past:
        sites, tasks = np.append(past.places[:-1], sites), np.append(past.tasks[:-1], tasks)
        lengths = np.append(past.lengths[1:], lengths)
    if past and timetable and past.times is not None:
        times = np.append(past.times[:-1], past.times[-1] + timetable.times)
        timetable = _pace(road_map, bound).timetable(tasks, lengths, times)

    @cache
    def truth(name: str) -> int:
        if comparison := bound.comparisons.get(name):
            return bits(np.array(list(map(comparison.holds, values[comparison.counter]))))
        taken: Any = (
            past.holds(name, bound, copies.original if copies else road_map)[:-1] if past else []
        )
        return bits(np.append(taken, np.isin(places, road_map.where(name))).astype(bool))

    start = before + plan.loop_start
    if bound.tasks or bound.counters:
        done = [None if task == NO_TASK else task for task in tasks.tolist()]
        check_places(bound, done, sites.tolist(), start)
        values += replay(bound, done, truth, start, len(past or ()))
    return Spelt(Lasso(len(sites), start, truth, lengths, timetable), values, before)


def _pace(road_map: RoadMap, bound: BoundMission) -> Pace:
    takes = np.array([*(float(task.takes) for task in bound.tasks), 0.0])
    return Pace(road_map.speed or Fraction(1), takes)


def _timetable(
    road_map: RoadMap, bound: BoundMission, run: Run, tasks: Array, lengths: Array
) -> Timetable | None:
    """From the plan's first step."""
    if not road_map.speed:
        return None
    times = None if run.times is None else np.array(run.times)
    timetable = _pace(road_map, bound).timetable(tasks, lengths, times)
    if timetable.times[0] or not timetable.is_feasible():
        raise InternalError("the plan that was found leaves too little time for a step")
    return timetable
