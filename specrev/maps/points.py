"""Finding places by their coordinates."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from specrev import limits
from specrev.errors import InputError, Location
from specrev.graphs.digraph import Array
from specrev.maps.frame import SLACK, distances, point_text
from specrev.maps.places import Grid, Places, coordinates
from specrev.maps.zones.zone import Zone, blocks_with
from specrev.text.names import listing, quote
from specrev.text.numbers import DECIMAL
from specrev.text.source import canonical

Point = tuple[float, float]

_POINT = re.compile(rf"\(\s*([-+]?{DECIMAL})(?:\s*,\s*|\s+)([-+]?{DECIMAL})\s*\)")
POINT_FORM = "Write a point like (2.5, -1): two numbers in brackets, with a dot for decimals."


def read_point(text: str, location: Location | None = None) -> Point:
    found = _POINT.fullmatch(text.strip().replace("−", "-"))
    if not found or max(abs(float(part)) for part in found.groups()) > limits.LENGTH:
        raise InputError(f"`{text[:60]}` is not a point", location, POINT_FORM)
    return float(found[1]), float(found[2])


def is_pair(value: Any) -> bool:
    """Whether a value from a program could be (x, y)."""
    listed = isinstance(value, tuple | list) or (isinstance(value, np.ndarray) and value.ndim == 1)
    return listed and len(value) == 2 and all(isinstance(part, Real) for part in value)


def as_text(item: Any) -> str:
    """A place's name, or a point, as a road file has it."""
    return "({}, {})".format(*item) if is_pair(item) else canonical(str(item))


class Locator:
    def __init__(self, places: Places, positions: Mapping[int, Point], geographic: bool) -> None:
        self._places, self._positions, self._geographic = places, positions, geographic
        self.warnings: list[str] = []

    def place(self, text: str, role: str = "", location: Location | None = None) -> int:
        """On a grid, the cell that holds the point. On another map, the nearest place."""
        point = read_point(text, location)
        if grid := self._places.grid:
            column, row = map(int, _cells(grid, *point))
            cell = grid.number(column, row)
            if cell is not None:
                return cell
            inside = 0 <= column < grid.width and 0 <= row < grid.height
            nearest = self._point_of(grid, grid.nearest(column, row))
            raise InputError(
                f"{role}{text} is {'blocked' if inside else 'outside the map'}",
                location,
                f"The nearest free point is {nearest}.",
            )
        places, points = self._positioned
        if not len(places):
            hint = "Name a place, or give places a `position`."
            if self._places.find(text) is not None:
                hint = f"For the place of that name, write {quote(text)}."
            raise InputError(
                f"{role}{text} is a point, and this map has no positions", location, hint
            )
        gaps = distances(np.array([point]), points, self._geographic)
        nearest_places = places[gaps == gaps.min()]
        self._doubt(text, nearest_places, float(gaps.min()))
        return int(nearest_places[0])

    def rectangle(self, corner: Point, opposite: Point) -> tuple[Array, Zone]:
        """The places in it or on its edge, and the other cells that have a pixel there.

        Its sides run along the axes of the map's frame.
        """
        low, high = np.minimum(corner, opposite), np.maximum(corner, opposite)
        places, slack = self._positioned[0], 0.0
        if grid := self._places.grid:
            columns, rows = _cells(grid, *np.meshgrid(*zip(low, high, strict=True)))
            (left, top), (right, bottom) = (
                (max(0, int(bound(columns))), max(0, int(bound(rows))))
                for bound in (np.min, np.max)
            )
            cells = grid.numbers[top : bottom + 1, left : right + 1]
            places = np.union1d(places, cells[cells >= 0])
            slack = SLACK * grid.frame.pixel_size if grid.frame else 0

        def holds(points: Array) -> Array:
            return np.asarray(((low - slack <= points) & (points <= high + slack)).all(axis=1))

        inside = holds(coordinates(self._places, self._positions, places))
        others = places[~inside & (places < self._places.cells)]
        return places[inside], Zone(blocks_with(grid, others, holds)) if grid else Zone()

    def everywhere(self) -> tuple[Array, Array]:
        """The places that have coordinates, and those."""
        places = self._positioned[0]
        cells = self._places.cells
        places = np.concatenate([np.arange(cells, dtype=np.int32), places[places >= cells]])
        return places, coordinates(self._places, self._positions, places)

    @cached_property
    def _positioned(self) -> tuple[Array, Array]:
        places = np.array(sorted(self._positions), np.int32)
        return places, coordinates(self._places, self._positions, places)

    def _point_of(self, grid: Grid, cell: int) -> str:
        if grid.frame:
            return self._places.describe(cell)
        return point_text(grid.xs[cell], grid.ys[cell], 0)

    def _doubt(self, text: str, nearest: Array, gap: float) -> None:
        names = [f"`{self._places.name(place)}`" for place in nearest]
        points = self._positioned[1]
        extent = distances(points.min(axis=0), points.max(axis=0), self._geographic)
        if names[1:]:
            self.warnings.append(f"{text} is equally near {listing(names)}; the first is taken")
        if 0 < extent < gap:
            order = " (a point is longitude, then latitude)" if self._geographic else ""
            self.warnings.append(f"{text} is far off the map{order}; {names[0]} is taken")


def _cells(grid: Grid, x: Array | float, y: Array | float) -> tuple[Array, Array]:
    return grid.frame.to_cells(x, y) if grid.frame else (np.floor(x), np.floor(y))
