"""A road file's masks: the places that they cover, and a warning if they seem misplaced."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
from lark import Token

from specrev.errors import Location
from specrev.maps.builder import MapBuilder
from specrev.maps.occupancy import Occupancy
from specrev.maps.points import Locator
from specrev.maps.roadfile.includes import read_metres
from specrev.maps.roadfile.selection import Selection
from specrev.maps.roadmap import RoadMap
from specrev.maps.zones.mask import Mask
from specrev.maps.zones.roads import crossings
from specrev.maps.zones.zone import zone_of
from specrev.text.names import unquote_path
from specrev.text.source import Source
from specrev.text.syntax import span_of

ReadMask = Callable[[str, Location], Occupancy]


class Masks:
    def __init__(
        self, source: Source, builder: MapBuilder, locator: Locator, read_mask: ReadMask
    ) -> None:
        self._source, self._builder, self._locator = source, builder, locator
        self._read_mask = read_mask
        self._placeless: list[tuple[Mask, str]] = []  # each with its warning

    def zone(self, path: Token, radius: Token | None, offset: int) -> Selection:
        metres = read_metres(self._source, "radius", radius, offset) if radius else 0.0
        pixels, said = self._read(path, offset)
        mask = Mask(pixels.frame, pixels.occupied, metres)
        places, points = self._locator.everywhere()
        covered = places[mask.covers(points)]
        zone = zone_of(mask, self._builder.places.grid, covered)
        if not len(covered) and not len(zone.fringe):
            cause = self._cause(mask, len(places) > 0)
            self._placeless.append((mask, f"{said} covers no place: {cause}"))
        return Selection([covered], zone=zone)

    def warnings(self, road_map: RoadMap) -> Iterator[str]:
        """Of the masks that cover no place, and that no road crosses either."""
        for mask, warning in self._placeless:
            roads = road_map.every_road()
            if not len(crossings(road_map.places, road_map.positions, roads, [mask])):
                yield warning

    def _read(self, path: Token, offset: int) -> tuple[Occupancy, str]:
        """The mask's pixels, and how a warning about it begins."""
        where = self._source.locate(span_of(path, offset))
        pixels = self._read_mask(unquote_path(str(path)), where)
        self._builder.warnings += pixels.warnings
        return pixels, f"line {where.line} of the map: the mask {path}"

    def _cause(self, mask: Mask, has_positions: bool) -> str:
        if not has_positions:
            return "the map has no positions"
        if not mask.occupied.any():
            return "no pixel is occupied"
        grid = self._builder.places.grid
        if grid and grid.frame:
            floor = Mask(grid.frame, np.ones(grid.frame.image.shape, bool))
            if all(floor.covers(points).all() for points in mask.points_of_pixels(corners=False)):
                return "its occupied pixels all lie where the map is blocked"
        return "check its origin"
