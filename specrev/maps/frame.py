"""Where things are: the frame of an occupancy grid, and distances between positions."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from specrev.graphs.digraph import Array

SLACK = 1e-6  # of a pixel. In floats, 11.2 / 0.05 falls just short of 224.
_EARTH_RADIUS = 6_371_009.0  # the mean, in metres


@dataclass(frozen=True, eq=False)
class Frame:
    """Cells count from the image's top left. Metres count from `origin`, with y upwards."""

    pixel_size: float  # metres
    origin: tuple[float, float]  # of the image's lower left corner
    yaw: float
    image: Array  # shades of grey, 0 to 255, top row first; walls are dark
    pixels: int = 1  # along a cell's side. Those left over at the right and bottom are in no cell.

    @property
    def resolution(self) -> float:
        """A cell's side, in metres."""
        return self.pixel_size * self.pixels

    def to_metres(self, columns: ArrayLike, rows: ArrayLike) -> tuple[Array, Array]:
        """The x and y of cells' centres."""
        right = (np.asarray(columns) + 0.5) * self.resolution
        up = len(self.image) * self.pixel_size - (np.asarray(rows) + 0.5) * self.resolution
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return self.origin[0] + cos * right - sin * up, self.origin[1] + sin * right + cos * up

    def to_pixels(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        """How far points are to the right of the image's lower left corner, and above it."""
        dx, dy = np.asarray(x) - self.origin[0], np.asarray(y) - self.origin[1]
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return (cos * dx + sin * dy) / self.pixel_size, (cos * dy - sin * dx) / self.pixel_size

    def to_cells(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        """The columns and rows of the cells that hold points. They may be off the grid."""
        right, up = (
            np.floor(np.clip(pixels + SLACK, -1e9, 1e9)).astype(np.int64)
            for pixels in self.to_pixels(x, y)
        )
        return right // self.pixels, (len(self.image) - 1 - up) // self.pixels

    @property
    def decimals(self) -> int:
        """Enough to give a cell's centre to a tenth of its side."""
        return max(0, math.ceil(1 - math.log10(self.resolution)))


def point_text(x: float, y: float, decimals: int) -> str:
    """As a road file takes it."""
    shown = (round(float(value), decimals) + 0.0 for value in (x, y))
    return "({}, {})".format(*(np.format_float_positional(value, trim="-") for value in shown))


def distances(starts: Array, ends: Array, geographic: bool) -> Array:
    """Between rows of (x, y). Longitudes and latitudes give metres along a great circle."""
    if not geographic:
        return np.asarray(np.hypot(*(ends - starts).T))
    (lon, lat), (to_lon, to_lat) = np.radians(starts).T, np.radians(ends).T
    across = np.cos(lat) * np.cos(to_lat) * np.sin((to_lon - lon) / 2) ** 2
    haversine = np.clip(np.sin((to_lat - lat) / 2) ** 2 + across, 0, 1)
    return np.asarray(2 * _EARTH_RADIUS * np.arcsin(np.sqrt(haversine)))
