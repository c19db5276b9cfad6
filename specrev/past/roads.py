"""The roads that a past took, on the map as it was before anything was closed."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from specrev.graphs.digraph import Array
from specrev.maps.labelled import LabelledRoads
from specrev.maps.roadmap import RoadMap
from specrev.maps.zones.shutting import with_shut
from specrev.past.ways import Ways
from specrev.text.names import NAME, unquote


class Driven(NamedTuple):
    """For each step, the way into it."""

    lengths: Array  # infinite where there is none
    skipped: Array
    road_labels: dict[str, Array]


def driven(road_map: RoadMap, places: Array, stays: Array, labels: Sequence[str | None]) -> Driven:
    """The steps that `stays` flags take no road. `labels` are those that the log gives, if any."""
    moves = np.append(False, places[1:] != places[:-1])
    lengths = _road_lengths(road_map, places)
    # Reading the map again takes time, and an open road without labels is the same road there.
    in_doubt = np.isinf(lengths[moves]).any() or road_map.labelled_roads is not None
    if in_doubt and road_map.closures and road_map.reopened:
        road_map = with_shut(road_map.reopened(road_map.closures), road_map.shut)
        lengths = _road_lengths(road_map, places)
    on_a_road = np.isfinite(lengths) & ~stays
    skipped = moves & ~on_a_road
    lengths[~on_a_road] = 0
    ways = Ways(road_map)
    for step in np.flatnonzero(skipped).tolist():
        lengths[step] = ways.length(int(places[step - 1]), int(places[step]))
        if np.isinf(lengths[step]):
            break
    flags: dict[str, Array] = {}
    if table := road_map.labelled_roads:
        found: dict[tuple[int, int, str | None], tuple[float, Sequence[str]]] = {}
        numbers = places.tolist()
        for step in np.flatnonzero(on_a_road | skipped).tolist():
            if skipped[step]:
                names: Sequence[str] = _listed(labels[step] or "", table)
            else:
                key = numbers[step - 1], numbers[step], labels[step]
                if key not in found:
                    found[key] = _road(table, *key)
                lengths[step], names = found[key]
            for name in names:
                if name not in flags:
                    flags[name] = np.zeros(len(places), bool)
                flags[name][step] = True
    return Driven(lengths, skipped, flags)


def _road_lengths(road_map: RoadMap, places: Array) -> Array:
    return np.append(np.inf, road_map.roads.weights_along(places.tolist()))


def _road(
    table: LabelledRoads, source: int, target: int, labels: str | None
) -> tuple[float, Sequence[str]]:
    """Of parallel roads, the one with the labels that were logged; or else the shortest."""
    rows = table.between(source, target)
    options = zip(table.lengths[rows].tolist(), table.kinds[rows].tolist(), strict=True)
    logged = None if labels is None else set(_listed(labels, table))

    def rank(road: tuple[float, int]) -> tuple[int, tuple[float, int]]:
        return 0 if logged is None else len(logged ^ set(table.label_sets[road[1]])), road

    length, kind = min(options, key=rank)
    return length, table.label_sets[kind]


def _listed(labels: str, table: LabelledRoads) -> list[str]:
    """The road labels in a waypoint's column of labels."""
    logged = set(map(unquote, re.findall(NAME, labels)))
    return [name for name in table.names if str(name) in logged] if logged else []
