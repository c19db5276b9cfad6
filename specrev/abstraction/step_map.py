"""Labels on roads, turned into labels on places.

A label on a road holds at the step that the road leads to. So a place gets a copy for each set of
the mission's labels that it can be reached under, and the copy has all of its roads out.
"""

from __future__ import annotations

import copy
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from specrev.graphs.digraph import Array, Digraph, ranges
from specrev.maps.roadmap import RoadMap


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StepMap(RoadMap):
    """The places of `original`, and then the copies."""

    original: RoadMap
    sites: Array  # for each place, the original's
    _looks: Array  # for each place, an index into `_sets`; 0 is no label
    _sets: list[frozenset[str]] = field(default_factory=list)

    def where(self, name: str) -> Array:
        by_road = np.array([name in labels for labels in self._sets])[self._looks]
        return np.flatnonzero(by_road | np.isin(self.sites, self.original.where(name)))

    def via(self, source: int, target: int) -> list[str]:
        """All the labels of the road that a step takes."""
        table = self.original.every_road()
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
        _looks=np.append(np.zeros(size, int), keys // size),
        _sets=sets,
    )
