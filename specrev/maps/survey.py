"""What a robot can and cannot do on a map, whatever its mission."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from specrev.graphs.digraph import Array
from specrev.maps.roadmap import RoadMap


class Survey:
    """Each property has a flag for every place."""

    def __init__(self, road_map: RoadMap) -> None:
        self.map = road_map

    @cached_property
    def reachable(self) -> Array:
        return self.map.roads.reachable(list(self.map.starts))

    @cached_property
    def components(self) -> Array:
        return self.map.roads.components()

    @cached_property
    def on_cycle(self) -> Array:
        """The robot can come back, if only by waiting."""
        return self.map.roads.on_cycle(self.components)

    @cached_property
    def dead_end(self) -> Array:
        """Every way on comes to a stop, so no plan passes through."""
        if not (~self.on_cycle & self.can_leave).any():
            return ~self.on_cycle
        return ~self.map.roads.reversed().reachable(np.flatnonzero(self.on_cycle))

    @cached_property
    def can_leave(self) -> Array:
        return np.diff(self.map.roads.offsets) > 0

    @cached_property
    def usable(self) -> Array:
        """Some plan passes through."""
        return np.asarray(self.reachable & ~self.dead_end)
