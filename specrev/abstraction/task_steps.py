"""Tasks, turned into places: a copy of each place for each task that can be done there.

A road of length 0 leads to the copy from the place and from its other copies, and the copy has all
of the place's roads out. So doing a task is a step of its own, and driving past does not do it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from specrev import limits
from specrev.abstraction.step_map import StepMap, with_road_labels
from specrev.errors import SizeLimitError
from specrev.graphs.digraph import Digraph, ranges
from specrev.maps.labelled import LabelledRoads
from specrev.maps.roadmap import RoadMap
from specrev.mission.binding import BoundMission
from specrev.mission.tasks import Task
from specrev.past.model import NO_TASK, past_of


def with_steps(road_map: RoadMap, bound: BoundMission) -> RoadMap:
    """The map with a place for each kind of step that the mission can tell apart."""
    steps, past = _with_every_step(road_map, bound), past_of(bound)
    if past is None:
        return steps
    # The plan begins with the last step taken. Only a plain one is like any other to its place.
    labels = frozenset(a for a in bound.atoms if a in past.road_labels and past.road_labels[a][-1])
    here, task = int(past.places[-1]), int(past.tasks[-1])
    if task == NO_TASK and not labels:
        return steps
    first = StepMap.of(steps).with_copies(np.array([here]), np.array([task]), labels=labels)
    return replace(first, starts=(first.roads.size - 1,))


def _with_every_step(road_map: RoadMap, bound: BoundMission) -> RoadMap:
    if not bound.tasks:
        return with_road_labels(road_map, bound.atoms)
    places = np.unique(np.concatenate([task.places for task in bound.tasks])).astype(np.int32)
    roads = road_map.roads
    waits = roads.targets[(roads.sources() == roads.targets) & (roads.weights == 0)]
    if len(missing := np.setdiff1d(places, waits)):
        road_map = road_map.with_roads(road_map.every_road().plus(LabelledRoads.waits(missing)))
    return _with_tasks(StepMap.of(with_road_labels(road_map, bound.atoms)), bound.tasks)


def _with_tasks(steps: StepMap, tasks: Sequence[Task]) -> StepMap:
    places = np.concatenate([task.places for task in tasks]).astype(np.int64)
    numbers = np.repeat(np.arange(len(tasks)), [len(task.places) for task in tasks])
    order = np.argsort(places, kind="stable")
    places, numbers, first = places[order], numbers[order], steps.roads.size
    sites = np.append(steps.sites, places)
    begins = np.searchsorted(places, sites)
    counts = np.searchsorted(places, sites, side="right") - begins
    if counts.sum() > limits.TASK_ROADS:
        raise SizeLimitError(
            f"the tasks can follow one another at their places in over {limits.TASK_ROADS:,} ways",
            hint="Give each task a place, or a label that fewer places have.",
        )
    grown = steps.with_copies(places, numbers, [task.name for task in tasks])
    roads = grown.roads
    sources = np.append(roads.sources(), np.repeat(np.arange(len(sites)), counts))
    targets = np.append(roads.targets, first + ranges(begins, counts))
    lengths = np.append(roads.weights, np.zeros(counts.sum()))
    return replace(grown, roads=Digraph.from_edges(len(sites), sources, targets, lengths))
