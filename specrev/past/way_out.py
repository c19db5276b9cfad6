"""The map on which a plan goes on from a past."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from specrev.maps.roadmap import RoadMap
from specrev.past.model import Past


def starting_now(road_map: RoadMap, past: Past) -> RoadMap:
    """It starts where the robot is. If that is closed, it has the shortest way to each exit."""
    here = int(past.places[-1])
    closures = [closure for closure in road_map.closures if here in closure.places]
    if closures and road_map.reopened:
        table = road_map.reopened(closures).every_road()
        inside = np.concatenate([closure.places for closure in closures])
        table = table.only(np.isin(table.sources, inside))
        before = table.shortest(len(road_map.places)).distances([here])[1]
        ways = table.only(before[table.targets] == table.sources)
        roads = road_map.every_road()
        numbers = {labels: kind for kind, labels in enumerate(roads.label_sets)}
        kinds = np.array([numbers.get(labels, 0) for labels in ways.label_sets], np.int32)
        ways = replace(ways, kinds=kinds[ways.kinds], label_sets=roads.label_sets)
        road_map = road_map.with_roads(roads.plus(ways))
    return replace(road_map, starts=(here,))
