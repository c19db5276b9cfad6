"""The names of a map's places. A grid's names are worked out, not stored."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

import numpy as np

from specrev.errors import InputError, Location
from specrev.graphs.digraph import Array
from specrev.maps.clearance import Clearance
from specrev.maps.frame import Frame, point_text
from specrev.text.names import nearest, road_name

_CELL = re.compile(r"c(0|[1-9][0-9]{0,8})_(0|[1-9][0-9]{0,8})")


def cell_of(name: str) -> tuple[int, int] | None:
    match = _CELL.fullmatch(name)
    return (int(match[1]), int(match[2])) if match else None


class Grid:
    """Free cells, numbered row by row. Only an occupancy grid has a frame."""

    def __init__(self, free: Array, frame: Frame | None = None) -> None:
        self.free = free
        self.frame = frame
        self.clearance: Clearance | None = None  # if `radius` or `cell` took any floor away
        self.height, self.width = free.shape
        self.ys, self.xs = (axis.astype(np.int32) for axis in np.nonzero(free))
        self.numbers = np.full(free.shape, -1, np.int32)
        self.numbers[free] = np.arange(len(self.xs))

    def number(self, x: int, y: int) -> int | None:
        inside = 0 <= x < self.width and 0 <= y < self.height
        return int(self.numbers[y, x]) if inside and self.free[y, x] else None

    def numbers_at(self, xs: Array, ys: Array) -> Array:
        """The number of each cell, or -1 where it is blocked or off the grid."""
        inside = (xs >= 0) & (xs < self.width) & (ys >= 0) & (ys < self.height)
        numbers = np.full(len(xs), -1, np.int32)
        numbers[inside] = self.numbers[ys[inside], xs[inside]]
        return numbers

    def coordinates(self, cells: Array | slice) -> Array:
        """Rows of (x, y): metres if there is a frame, or else column and row."""
        x, y = self.xs[cells], self.ys[cells]
        return np.column_stack(self.frame.to_metres(x, y) if self.frame else (x, y)).astype(float)

    def nearest(self, x: int, y: int) -> int:
        return int(np.argmin(np.hypot(self.xs - float(x), self.ys - float(y))))


class Places:
    """The grid's cells, if there is one, and then the places that have names of their own."""

    def __init__(self, grid: Grid | None = None) -> None:
        self.grid = grid
        self.cells = len(grid.xs) if grid else 0
        self.named: list[str] = []
        self._numbers: dict[str, int] = {}

    def __len__(self) -> int:
        return self.cells + len(self.named)

    def __iter__(self) -> Iterator[str]:
        return map(self.name, range(len(self)))

    def name(self, place: int) -> str:
        if self.grid and place < self.cells:
            return f"c{self.grid.xs[place]}_{self.grid.ys[place]}"
        return self.named[place - self.cells]

    def describe(self, place: int) -> str:
        if self.grid and (frame := self.grid.frame) and place < self.cells:
            x, y = frame.to_metres(self.grid.xs[place], self.grid.ys[place])
            return point_text(float(x), float(y), frame.decimals)
        return self.name(place)

    def find(self, name: str) -> int | None:
        if self.grid and name not in self._numbers and (cell := cell_of(name)):
            return self.grid.number(*cell)
        return self._numbers.get(name)

    def add(self, name: str) -> int:
        place = self.find(name)
        if place is None:
            place = self._numbers[name] = self.cells + len(self.named)
            self.named.append(name)
        return place

    def rectangle(self, corner: tuple[int, int], opposite: tuple[int, int]) -> Array:
        """Every place named like a cell, between two corners."""
        (left, right), (top, bottom) = (sorted(pair) for pair in zip(corner, opposite, strict=True))
        x, y, places = self._named_cells
        found = places[(left <= x) & (x <= right) & (top <= y) & (y <= bottom)]
        if self.grid:
            cells = self.grid.numbers[top : bottom + 1, left : right + 1]
            found = np.concatenate([cells[cells >= 0], found])
        return np.asarray(found)

    @cached_property
    def _named_cells(self) -> Array:
        rows = [(*cell, place) for name, place in self._numbers.items() if (cell := cell_of(name))]
        return np.array(rows, np.int32).reshape(-1, 3).T


def coordinates(
    places: Places, positions: Mapping[int, tuple[float, float]], chosen: Array
) -> Array:
    """Rows of (x, y): a place's position, or else its cell's, or else NaN."""
    chosen = np.asarray(chosen, np.int64)
    points = np.full((len(chosen), 2), np.nan)
    if places.grid:
        cells = chosen < places.cells
        points[cells] = places.grid.coordinates(chosen[cells])
    if positions and (given := np.isin(chosen, list(positions))).any():
        points[given] = [positions[place] for place in chosen[given].tolist()]
    return points


def nearest_cell(places: Places, name: str) -> str | None:
    cell = cell_of(name)
    return places.name(places.grid.nearest(*cell)) if places.grid and cell else None


def no_such_place(
    places: Places,
    name: str,
    role: str = "",
    location: Location | None = None,
    labels: Iterable[str] = (),
) -> InputError:
    if close := nearest_cell(places, name):
        hint = f"That cell is blocked or off the grid. The nearest place is `{close}`."
    elif close := nearest(name, labels, cutoff=0.75):
        hint = f"The nearest label is `{road_name(close)}`."
    elif places.grid and places.grid.frame and not places.named:
        hint = f"Give a point in metres, in brackets, such as `{places.describe(0)}`."
    elif places.grid and not places.named:
        hint = f"Cells are named cX_Y, with X the column, such as `{places.name(0)}`."
    elif close := nearest(name, places.named, cutoff=0):
        hint = f"The nearest name is `{road_name(close)}`. A place exists once a road touches it."
    else:
        hint = "A place exists once a road touches it."
    return InputError(f"{role}`{name}` is not a place on the map", location, hint)
