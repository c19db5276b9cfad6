"""The length of the shortest way between two places, found without searching the whole map."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from specrev.graphs.digraph import COMPILED_FROM, Array
from specrev.maps.roadmap import RoadMap

# Leaning on the estimate by this much settles ties towards the target, whatever the rounding.
_LEAN = 1 + 1e-12
_DIAGONAL = math.sqrt(2) - 1  # what a diagonal step adds to a straight one
_BATCH = 4096  # places, whose roads fit the processor's cache
_SHARE = 30  # a search that has settled one place in so many costs as much as a compiled one of all


class Ways:
    """A*, where places have coordinates; elsewhere Dijkstra's search, ended at the target."""

    def __init__(self, road_map: RoadMap) -> None:
        self._map, self._roads = road_map, road_map.roads
        self._found: dict[tuple[int, int], float] = {}

    def length(self, source: int, target: int) -> float:
        """Infinite if there is no way."""
        if (source, target) not in self._found:
            length = self._search(source, target)
            if length is None:
                length = float(self._roads.distances([source])[0][target])
            self._found[source, target] = length
        return self._found[source, target]

    def _search(self, source: int, target: int) -> float | None:
        """None if it grows too wide."""
        roads, estimate = self._roads, self._estimate
        offsets, targets, weights = roads.offsets.data, roads.targets.data, roads.weights.data
        most = roads.size // _SHARE if len(targets) >= COMPILED_FROM else roads.size
        reached, heap = {source: 0.0}, [(0.0, source)]
        settled: set[int] = set()
        while heap and len(settled) <= most:
            _, place = heapq.heappop(heap)
            if place == target:
                return reached[place]
            if place in settled:
                continue
            settled.add(place)
            for road in range(offsets[place], offsets[place + 1]):
                there, length = targets[road], reached[place] + weights[road]
                if length < reached.get(there, math.inf):
                    reached[there] = length
                    heapq.heappush(heap, (length + estimate(there, target), there))
        return None if heap else math.inf

    @cached_property
    def _estimate(self) -> Callable[[int, int], float]:
        """A distance between places, scaled so that no road is shorter than it."""
        places = self._map.places
        grid = places.grid if places.cells == len(places) else None
        points = (grid.xs, grid.ys) if grid else self._map.coordinates(np.arange(len(places))).T
        columns, rows = map(np.ascontiguousarray, points)
        xs, ys = columns.data, rows.data
        if np.isnan(columns).any():
            return lambda a, b: 0.0
        if not grid:
            scale = min(_least_ratio(w, np.hypot(x, y)) for w, x, y in self._spans(columns, rows))
            scale = scale * _LEAN if scale < math.inf else 0.0
            return lambda a, b: scale * math.hypot(xs[a] - xs[b], ys[a] - ys[b])
        # On a grid, the walk that has no wall in its way.
        scale, has_diagonals = math.inf, False
        for lengths, x, y in self._spans(columns, rows):
            shorter = np.minimum(x, y)
            scale = min(scale, _least_ratio(lengths, np.maximum(x, y) + _DIAGONAL * shorter))
            has_diagonals = has_diagonals or bool(shorter.any())
        scale = scale * _LEAN if scale < math.inf else 0.0
        extra = _DIAGONAL if has_diagonals else 1.0

        def octile(a: int, b: int) -> float:
            x, y = abs(xs[a] - xs[b]), abs(ys[a] - ys[b])
            return float(scale * (x + extra * y if x > y else y + extra * x))

        return octile

    def _spans(self, columns: Array, rows: Array) -> Iterator[tuple[Array, Array, Array]]:
        """For a batch of roads at a time, their lengths and how far they go along each axis."""
        for first in range(0, self._roads.size, _BATCH):
            offsets = self._roads.offsets[first : first + _BATCH + 1]
            roads, degrees = slice(offsets[0], offsets[-1]), np.diff(offsets)
            targets = self._roads.targets[roads].astype(np.intp)
            x, y = (
                np.abs(np.repeat(axis[first : first + _BATCH], degrees) - axis.take(targets))
                for axis in (columns, rows)
            )
            yield self._roads.weights[roads], x, y


def _least_ratio(lengths: Array, spans: Array) -> float:
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(np.fmin.reduce(lengths / spans, initial=np.inf))
