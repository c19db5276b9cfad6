"""A map with copies of places, for the steps that a place alone does not tell apart.

A label on a road holds at the step that the road leads to. So a place gets a copy for each set of
the mission's labels that it can be reached under, and the copy has all of its roads out.
`task_steps` adds a copy for each task.
"""

from __future__ import annotations

import copy
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from specrev.graphs.digraph import Array, Digraph, ranges
from specrev.maps.roadmap import RoadMap


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StepMap(RoadMap):
    """The places of `original`, and then the copies."""

    original: RoadMap
    sites: Array  # for each place, the original's
    tasks: Array  # for each place, the number of the task that it stands for, or -1
    _task_numbers: Mapping[str, int] = field(default_factory=dict)
    _looks: Array  # for each place, an index into `_sets`; 0 is no label
    _sets: list[frozenset[str]] = field(default_factory=lambda: [frozenset()])

    @classmethod
    def of(cls, road_map: RoadMap) -> StepMap:
        """The map as one that has no copies, unless it is one already."""
        if isinstance(road_map, StepMap):
            return road_map
        size = len(road_map.places)
        return cls(
            *(road_map.places, road_map.roads, road_map.labels, road_map.starts),
            speed=road_map.speed,
            original=road_map,
            sites=np.arange(size),
            tasks=np.full(size, -1),
            _looks=np.zeros(size, int),
        )

    def with_copies(
        self,
        sites: Array,
        tasks: Array,
        names: Sequence[str] = (),
        labels: frozenset[str] = frozenset(),
    ) -> StepMap:
        """With one more copy of each site, for the task beside it. No road leads to those yet.

        `names` are those of all the tasks, and the road `labels` hold at the copies.
        """
        sets = list(dict.fromkeys([*self._sets, labels]))
        roads, rows = self.roads, self.roads.offsets[sites]
        degrees = self.roads.offsets[sites + 1] - rows
        copied = np.append(np.arange(len(roads.targets)), ranges(rows, degrees))
        offsets = np.append(roads.offsets, len(roads.targets) + np.cumsum(degrees))
        places = copy.copy(self.places)
        places.named = [*places.named, *map(self.places.name, sites.tolist())]
        return replace(
            self,
            places=places,
            roads=Digraph(offsets, roads.targets[copied], roads.weights[copied]),
            sites=np.append(self.sites, sites),
            tasks=np.append(self.tasks, tasks),
            _task_numbers={**self._task_numbers, **{name: n for n, name in enumerate(names)}},
            _sets=sets,
            _looks=np.append(self._looks, np.full(len(sites), sets.index(labels))),
        )

    @property
    def twins(self) -> Array:
        """A number for each place, shared by those that differ only in the road that led there."""
        return np.where(self.tasks < 0, self.sites, np.arange(len(self.sites)))

    def where(self, name: str) -> Array:
        if name in self._task_numbers:
            return np.flatnonzero(self.tasks == self._task_numbers[name])
        first, own = len(self.original.places), self.original.where(name)
        by_road = np.array([name in labels for labels in self._sets])[self._looks[first:]]
        return np.append(own, first + np.flatnonzero(by_road | np.isin(self.sites[first:], own)))

    def defines(self, name: str) -> bool:
        return name in self._task_numbers or self.original.defines(name)

    def via(self, source: int, target: int) -> list[str]:
        """All the labels of the road that a step takes."""
        table = self.original.labelled_roads
        if table is None or self.tasks[target] >= 0:
            return []
        roads = table.between(int(self.sites[source]), int(self.sites[target]))
        used, wanted = frozenset().union(*self._sets), self._sets[self._looks[target]]
        options = zip(table.lengths[roads], table.kinds[roads], strict=True)
        fitting = (one for one in options if used.intersection(table.label_sets[one[1]]) == wanted)
        return list(dict.fromkeys(map(str, table.label_sets[min(fitting)[1]])))


def with_road_labels(road_map: RoadMap, atoms: Collection[str]) -> RoadMap:
    """The map itself, if it has no labels on roads."""
    table, size = road_map.labelled_roads, len(road_map.places)
    if table is None:
        return road_map
    seen = [frozenset(labels).intersection(atoms) for labels in table.label_sets]
    sets = list(dict.fromkeys(seen))
    looks = np.array([sets.index(labels) for labels in seen])[table.kinds]
    keys, copy_of = np.unique((looks * size + table.targets)[looks > 0], return_inverse=True)
    targets = table.targets.copy()
    targets[looks > 0] = size + copy_of
    sites = np.append(np.arange(size), keys % size)
    offsets = np.searchsorted(table.sources, np.arange(size + 1))
    degrees = np.diff(offsets)[sites]
    roads, sources = ranges(offsets[sites], degrees), np.repeat(np.arange(len(sites)), degrees)
    places = copy.copy(road_map.places)
    places.named = [*places.named, *map(road_map.places.name, sites[size:].tolist())]
    return StepMap(
        places,
        Digraph.from_edges(len(sites), sources, targets[roads], table.lengths[roads]),
        road_map.labels,
        road_map.starts,
        speed=road_map.speed,
        original=road_map,
        sites=sites,
        tasks=np.full(len(sites), -1),
        _looks=np.append(np.zeros(size, int), keys // size),
        _sets=sets,
    )
