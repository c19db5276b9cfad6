"""A road file's masks: the places that they cover, and a warning if they seem misplaced."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
from lark import Token

from specrev.errors import Location
from specrev.graphs.digraph import Array
from specrev.maps.builder import MapBuilder
from specrev.maps.formats.pixels import Use
from specrev.maps.occupancy import OCCUPIED, Occupancy, grades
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

ReadMask = Callable[[str, Use, Location], Occupancy]


class Masks:
    def __init__(
        self, source: Source, builder: MapBuilder, locator: Locator, read_mask: ReadMask
    ) -> None:
        self._source, self._builder, self._locator = source, builder, locator
        self._read_mask = read_mask
        self._placeless: list[tuple[Mask, str]] = []  # each with its warning

    def zone(self, path: Token, radius: Token | None, offset: int) -> Selection:
        metres = read_metres(self._source, "radius", radius, offset) if radius else 0.0
        pixels, said = self._read(path, Use.ZONE, offset)
        mask = Mask(pixels.frame, pixels.occupied, metres)
        places, points = self._locator.everywhere()
        covered = places[mask.covers(points)]
        zone = zone_of(mask, self._builder.places.grid, covered)
        placeless = not len(covered) and not len(zone.fringe)
        if (placeless or pixels.like_speeds) and pixels.grades_at(points).any():
            self._builder.warnings.append(
                f"{said} looks like a speed mask: it has values from 1 to 99, and a label takes "
                f"only occupied pixels. To slow the robot there, write `slow from {path}`"
            )
        elif placeless:
            cause = self._cause(mask, len(places) > 0)
            self._placeless.append((mask, f"{said} covers no place: {cause}"))
        return Selection([covered], zone=zone)

    def factors(self, path: Token, offset: int) -> Array:
        """For each place, how many times as long a speed mask makes the roads into it."""
        pixels, said = self._read(path, Use.SPEEDS, offset)
        places, points = self._locator.everywhere()
        found = np.zeros(len(self._builder.places))
        found[places] = pixels.grades_at(points)
        if not found.any():
            if not len(places):
                cause = "the map has no positions"
            elif grades(pixels.values).any():
                cause = "none lies on a value from 1 to 99; check its origin"
            else:
                cause = "it has no value from 1 to 99, which takes greys and `mode: scale`"
            self._builder.warnings.append(f"{said} slows no place: {cause}")
        return OCCUPIED / (OCCUPIED - found)

    def warnings(self, road_map: RoadMap) -> Iterator[str]:
        """Of the masks that cover no place, and that no road crosses either."""
        for mask, warning in self._placeless:
            roads = road_map.every_road()
            if not len(crossings(road_map.places, road_map.positions, roads, [mask])):
                yield warning

    def _read(self, path: Token, use: Use, offset: int) -> tuple[Occupancy, str]:
        """The mask's pixels, and how a warning about it begins."""
        where = self._source.locate(span_of(path, offset))
        pixels = self._read_mask(unquote_path(str(path)), use, where)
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
