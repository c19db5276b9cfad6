"""MovingAI grids (Sturtevant, 2012)."""

from __future__ import annotations

import math
import re

import numpy as np

from specrev.errors import InputError
from specrev.graphs.digraph import Array
from specrev.maps.builder import MapBuilder, check_places
from specrev.maps.places import Grid
from specrev.maps.roadmap import RoadMap
from specrev.text.source import Source

_UNKNOWN = re.compile(r"[^.GSEW@OT]")
_HEADER = "The header is four lines: `type octile`, `height N`, `width N` and `map`."


def read_grid(source: Source, diagonal: bool) -> RoadMap:
    cells = _cells(source)
    water = cells == ord("W")
    free = water | np.isin(cells, list(b".GSE"))
    check_places(source.name, int(free.sum()))
    grid = Grid(free)
    builder = MapBuilder(source.name, grid)

    def open_towards(dx: int, dy: int) -> Array:
        # Water can be left for land, but not entered from it.
        return np.asarray(_beside(free, dx, dy) & (water | ~_beside(water, dx, dy)))

    for dy in (-1, 0, 1):
        for dx in (-1, 0, 1):
            if dx and dy and not diagonal:
                continue
            allowed = free & open_towards(dx, dy) & open_towards(dx, 0) & open_towards(0, dy)
            targets = _beside(grid.numbers, dx, dy)[allowed]
            builder.roads(grid.numbers[allowed], targets, math.hypot(dx, dy))
    return RoadMap.built(builder, "MovingAI grid")


def _beside(cells: Array, dx: int, dy: int) -> Array:
    """For each cell, its neighbour's value; 0 off the grid."""
    height, width = cells.shape
    return np.pad(cells, 1)[1 + dy : 1 + dy + height, 1 + dx : 1 + dx + width]


def _cells(source: Source) -> Array:
    numbered = ((n, line.strip()) for n, line in enumerate(source.text.split("\n"), 1))
    lines = [(n, line) for n, line in numbered if line and not line.startswith("# ")]
    size: dict[str, int] = {}
    for position, (n, line) in enumerate(lines):
        if line.lower() == "map":
            rows = lines[position + 1 :]
            break
        if found := re.fullmatch(r"(height|width)\s+0*([1-9][0-9]{0,8})", line.lower()):
            size[found[1]] = int(found[2])
        elif not line.lower().startswith("type"):
            raise InputError("this is no line of a MovingAI header", source.at(n), _HEADER)
    else:
        raise InputError("the grid is cut short in its header", source.at(lines[-1][0]), _HEADER)
    if len(size) < 2:
        raise InputError("the grid's header lacks its height or width", source.at(1), _HEADER)
    height, width = size["height"], size["width"]
    fix = "Mend the file, or fetch it again."
    if len(rows) != height:
        cause = "the grid is cut short" if len(rows) < height else "the grid is too long"
        message = f"{cause}: it has {len(rows)} rows, and its header says {height}"
        raise InputError(message, source.at(lines[-1][0]), fix)
    for n, row in rows:
        if unknown := _UNKNOWN.search(row):
            hint = "Free cells are . G S E, water is W, and blocked cells are @ O T."
            message = f"`{unknown[0]}` is no kind of cell"
            raise InputError(message, source.at(n, unknown.start() + 1), hint)
        if len(row) != width:
            cause = "this row is cut short" if len(row) < width else "this row is too long"
            message = f"{cause}: it has {len(row)} cells, and the header says {width}"
            raise InputError(message, source.at(n, min(len(row), width) + 1), fix)
    return np.frombuffer("".join(row for _, row in rows).encode(), np.uint8).reshape(height, width)
