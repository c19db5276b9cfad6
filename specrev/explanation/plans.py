"""From a run to the plan that is given out: on the map's own places, with its lengths."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from specrev.abstraction.abstract_map import joins_at_twins
from specrev.abstraction.run import Folded, Run
from specrev.abstraction.step_map import StepMap
from specrev.explanation.answer import Number, Plan
from specrev.graphs.digraph import Array
from specrev.ltl.evaluate import Timetable
from specrev.maps.roadmap import RoadMap
from specrev.mission.binding import BoundMission
from specrev.text.numbers import plain


@dataclass(frozen=True)
class Written:
    """A folded run and its plan, which is one step shorter if the prefix and the loop come to
    the same place by roads with different labels."""

    plan: Plan
    folded: Folded

    def position(self, step: int) -> int:
        """Where a step of the folded run has gone."""
        return step if step < len(self.plan.places) else len(self.plan.prefix)


def written(
    road_map: RoadMap,
    mission: BoundMission,
    run: Run,
    values: list[list[int]],
    timetable: Timetable | None,
) -> Written:
    """The counters' `values` and the `timetable` are those of the folded run."""
    folded = Folded.of(run)
    places, start = folded.places, folded.loop_start
    lengths, via, tasks = folded.lengths(road_map.roads).tolist(), None, None
    if isinstance(road_map, StepMap):
        steps, road_map = road_map, road_map.original
        roads = list(pairwise([*places, places[start]]))
        twins = steps.twins[[places[start - 1], places[-1]]] if start else [0, 1]
        if twins[0] == twins[1] and joins_at_twins(mission) and _agree(values, start - 1):
            places, lengths, roads, start = places[:-1], lengths[:-1], roads[:-1], start - 1
        if road_map.labelled_roads:
            via = [steps.via(*road) for road in roads]
        if mission.tasks:
            tasks = [None if n < 0 else mission.tasks[n].name for n in steps.tasks[places].tolist()]
            tasks[0] = None  # if the plan begins with one, it is the past's
        places = steps.sites[places].tolist()
    counters = {
        one.name: own[: len(places)] for one, own in zip(mission.counters, values, strict=True)
    }
    names, points = list(map(road_map.places.name, places)), road_map.coordinates(np.array(places))
    prefix_length, loop_length = _total(lengths[:start]), _total(lengths[start:])
    length = loop_length if run.by_lap else prefix_length + loop_length
    bound = length if run.shortest else run.length_bound
    plan = Plan(
        names[:start],
        names[start:],
        prefix_length,
        loop_length,
        run.shortest,
        places,
        length_bound=None if bound is None else _total([bound]),
        positions=None if np.isnan(points).any() else points.round(9).tolist(),
        via=via,
        tasks=tasks,
        counters=counters or None,
        lengths=lengths,
        times=_seconds(timetable.times[: len(places)]) if timetable else None,
        takes=_seconds(timetable.takes[: len(places)]) if timetable else [],
        pauses=_seconds(timetable.pauses()[: len(places)]) if timetable else [],
        shortest_at_rest=run.shortest_at_rest,
        by_lap=run.by_lap,
        planner=run.planner or None,
        bound_by=run.bound_by or None,
    )
    return Written(plan, folded)


def _agree(values: list[list[int]], step: int) -> bool:
    """Whether each counter has the same value at a step as at the last."""
    return all(own[step] == own[-1] for own in values)


def _seconds(times: Array) -> list[Number]:
    return [_total([time]) for time in times.tolist()]


def _total(lengths: list[float]) -> Number:
    """To 15 digits, so that 0.1 and 0.2 make 0.3."""
    return plain(float(f"{math.fsum(lengths):.15g}"))
