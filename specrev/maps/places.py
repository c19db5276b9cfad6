"""The names of a map's places. A grid's names are worked out, not stored."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from specrev.graphs.digraph import Array

_CELL = re.compile(r"c(0|[1-9][0-9]{0,8})_(0|[1-9][0-9]{0,8})")


def cell_of(name: str) -> tuple[int, int] | None:
    match = _CELL.fullmatch(name)
    return (int(match[1]), int(match[2])) if match else None


class Grid:
    """Free cells, numbered row by row."""

    def __init__(self, free: Array) -> None:
        self.free = free
        self.height, self.width = free.shape
        self.ys, self.xs = (axis.astype(np.int32) for axis in np.nonzero(free))
        self.numbers = np.full(free.shape, -1, np.int32)
        self.numbers[free] = np.arange(len(self.xs))

    def number(self, x: int, y: int) -> int | None:
        inside = x < self.width and y < self.height
        return int(self.numbers[y, x]) if inside and self.free[y, x] else None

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
