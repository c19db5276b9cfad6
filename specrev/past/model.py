"""The steps that the robot has taken."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from specrev.graphs.digraph import Array
from specrev.maps.roadmap import RoadMap
from specrev.mission.binding import BoundMission

NO_TASK = -1


@dataclass(frozen=True, eq=False)
class Past:
    """Each array has a value for each step, and the last step is where the robot is now."""

    name: str  # of the file
    lines: Array  # that gave the step
    places: Array
    tasks: Array  # indexes into the mission's tasks, or `NO_TASK`
    lengths: Array  # of the way into the step
    skipped: Array  # whether that way is more than one road
    times: Array | None  # seconds from the mission's start; maybe closer than the speed allows
    road_labels: dict[str, Array]  # flags, for each label that a road of the past has
    counters: Array  # a row for each of the mission's counters
    warnings: list[str]

    def __len__(self) -> int:
        return len(self.places)

    def holds(self, name: str, bound: BoundMission, road_map: RoadMap) -> Array:
        """Flags, for any of the mission's propositions."""
        if comparison := bound.comparisons.get(name):
            values, which = np.unique(self.counters[comparison.counter], return_inverse=True)
            return np.array([comparison.holds(value) for value in values.tolist()])[which]
        if name in bound.mission.tasks:
            return np.asarray(self.tasks == list(bound.mission.tasks).index(name))
        flags = np.isin(self.places, road_map.where(name))
        return flags | self.road_labels[name] if name in self.road_labels else flags


@dataclass(frozen=True, kw_only=True)
class Underway(BoundMission):
    """A mission that is read on a past and the plan together."""

    past: Past


def under_way(bound: BoundMission, past: Past) -> Underway:
    return Underway(**{one.name: getattr(bound, one.name) for one in fields(bound)}, past=past)


def past_of(bound: BoundMission | None) -> Past | None:
    return bound.past if isinstance(bound, Underway) else None
