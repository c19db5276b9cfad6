"""The steps of a plan that become waypoints."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from specrev.explanation.answer import Plan
from specrev.graphs.digraph import Array
from specrev.maps.legs import corners
from specrev.maps.roadmap import RoadMap


def waypoint_steps(
    road_map: RoadMap, plan: Plan, atoms: Sequence[str], counted: Sequence[str], under_way: bool
) -> Array:
    """On a graph, all of them. On a grid, the ends of straight legs.

    A step at which one of `atoms` begins to hold is kept, and so is one at which one of `counted`
    begins or ceases to. The first step of a robot that is `under_way` stands for no other.
    """
    grid, count, loop_start = road_map.places.grid, len(plan.places), len(plan.prefix)
    if not grid:
        return np.arange(count)
    # Once round the loop, and of each wait only the first step.
    closed = np.array([*plan.places, plan.places[loop_start]])
    arrivals = np.flatnonzero(np.append(True, closed[1:] != closed[:-1]))
    walk, loop_from = closed[arrivals], index_of(loop_start, arrivals)
    events = _events(road_map, plan, closed, counted)
    events = np.union1d(events, [0]) if under_way else events
    eventful = np.searchsorted(arrivals, events, "right") - 1
    stops = np.isin(np.arange(len(walk)), [loop_from, *eventful])
    for atom in atoms:
        holds = np.isin(walk, road_map.where(atom))
        stops[1:] |= holds[1:] & ~holds[:-1]
    names = list(dict.fromkeys([*road_map.labels, *atoms]))
    kept = arrivals[corners(road_map, grid, walk, np.flatnonzero(stops), names)]
    if loop_from in eventful or len(walk) - 1 in eventful:
        # What happens just before the loop must not become part of it.
        kept = np.append(kept, loop_start)
    elif loop_from < len(walk) - 1:
        kept = kept[:-1]  # the loop's first place again
    kept = np.union1d(kept, events)
    return kept[kept < count]


def with_a_prefix(plan: Plan, road_map: RoadMap) -> Plan:
    """A plan that is all loop, with its first step as the prefix. As far as waypoints read it."""
    times = plan.times
    if times and road_map.speed:
        times = [*times, times[-1] + plan.takes[-1] + plan.lengths[-1] / float(road_map.speed)]
    return replace(
        plan,
        prefix=plan.loop[:1],
        loop=[*plan.loop[1:], plan.loop[0]],
        places=[*plan.places, plan.places[0]],
        via=plan.via and [*plan.via, plan.via[0]],
        tasks=plan.tasks and [*plan.tasks, plan.tasks[0]],
        times=times,
        pauses=plan.pauses and [*plan.pauses, 0],
    )


def index_of(step: int, steps: Array) -> int:
    """Of the last of `steps` that is no later."""
    return int(np.searchsorted(steps, step, "right")) - 1


def _events(road_map: RoadMap, plan: Plan, closed: Array, counted: Sequence[str]) -> Array:
    """The steps that need a waypoint of their own, even where the robot stands still."""
    flags = np.zeros(len(closed), bool)
    if plan.tasks:
        flags[:-1] = [task is not None for task in plan.tasks]
    if plan.pauses:
        # The step after a pause says when it is over.
        paused = np.array(plan.pauses) > 0
        flags[:-1] |= paused
        flags[1:] |= paused
    for label in counted:
        holds = np.isin(closed, road_map.where(label))
        if plan.via:
            holds[1:] |= [label in labels for labels in plan.via]
        flags[1:] |= holds[1:] != holds[:-1]
    return np.flatnonzero(flags)
