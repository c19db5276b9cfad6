"""A map as a mission reads it: the zones that the mission negates are shut."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from specrev.maps.roadmap import RoadMap
from specrev.maps.zones.roads import corner_cuts, crossings


def with_shut(road_map: RoadMap, names: Collection[str]) -> RoadMap:
    """Each name holds on its zone's fringe and on the roads across it, and no corner of it is cut.

    The map itself, if that changes nothing.
    """
    zones = {name: road_map.zones[str(name)] for name in names if str(name) in road_map.zones}
    if zones:
        road_map = replace(road_map, shut=road_map.shut.union(zones))
    places = road_map.places
    cuts = corner_cuts(places, map(road_map.where, names))
    if not zones and not len(cuts[0]):
        return road_map
    table = before = road_map.every_road()
    if len(rows := table.rows(*cuts)):
        table = table.without(rows)
    for name, zone in zones.items():
        rows = crossings(places, road_map.positions, table, zone.masks)
        rows = rows[~np.isin(table.targets[rows], road_map.where(name))]
        if name != str(name):  # see `Touched`
            rows = np.union1d(rows, np.flatnonzero(table.having(str(name))))
        if len(rows):
            table = table.labelled([([name], rows)])
    return road_map if table is before else road_map.with_roads(table)
