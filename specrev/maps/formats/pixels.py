"""From an image's shades to the values that Nav2's map server gives its pixels."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

import numpy as np

from specrev.graphs.digraph import Array
from specrev.maps.formats.images import Shades
from specrev.maps.occupancy import OCCUPIED, UNKNOWN, grades
from specrev.text.names import counted

_UNKNOWN_GREY = 205  # what map savers write


class Use(Enum):
    MAP = "map"
    ZONE = "zone"
    SPEEDS = "speeds"


@dataclass(frozen=True)
class Scale:
    """The keys of the YAML file that say what a shade means."""

    mode: str
    negate: bool
    occupied_thresh: float
    free_thresh: float

    def values(self, shades: Shades, use: Use) -> tuple[Array, list[str]]:
        """Each pixel's value, and any warnings."""
        table = self._by_shade(shades.white)
        values, warnings = self._looked_up(table, shades.values, shades, UNKNOWN), []
        grey = _UNKNOWN_GREY * shades.white // 255
        if use is Use.MAP and ((shades.values == grey) & (_classes(values) == 0)).any():
            warnings.append(self._grey_warning())
        if shades.grey is not None:
            by_grey = self._looked_up(table, shades.grey, shades, UNKNOWN)
            values, differing = _reconciled(values, by_grey, use)
            if differing.any():
                warnings.append(_colour_warning(differing, use))
        return values, warnings

    def picture(self, shades: Shades) -> Array:
        """The grey to draw each pixel in."""
        shown = np.rint(255 * (1 - self._occupancy(shades.white)))
        shown[shown < 0] = _UNKNOWN_GREY
        return self._looked_up(shown.astype(np.uint8), shades.values, shades, _UNKNOWN_GREY)

    def _occupancy(self, white: int) -> Array:
        """For each shade. In `raw` mode it is above 1 for the unknown."""
        shades = np.arange(white + 1)
        if self.mode == "raw":
            return np.asarray(np.rint(shades * 255 / white) / OCCUPIED)
        return (shades if self.negate else white - shades) / white

    def _by_shade(self, white: int) -> Array:
        occupancy, values = self._occupancy(white), np.full(white + 1, UNKNOWN, np.int8)
        if self.mode == "raw":
            values[occupancy <= 1] = np.rint(occupancy[occupancy <= 1] * OCCUPIED)
            return values
        span = self.occupied_thresh - self.free_thresh
        if self.mode == "scale" and span:
            values[:] = np.rint(OCCUPIED * ((occupancy - self.free_thresh) / span).clip(0, 1))
        values[occupancy >= self.occupied_thresh] = OCCUPIED
        values[occupancy <= self.free_thresh] = 0
        return values

    def _looked_up(self, table: Array, indices: Array, shades: Shades, unknown: int) -> Array:
        """Each pixel's entry in a table. A pixel that is not fully opaque is unknown."""
        pixels: Array = table[indices]
        if shades.translucent is not None and self.mode != "raw":
            pixels[shades.translucent] = unknown
        return pixels

    def _grey_warning(self) -> str:
        said = f"the grey {_UNKNOWN_GREY}, which usually means unknown, counts as free under"
        if self.mode == "scale":
            return f"{said} `mode: scale`; `trinary` with `free_thresh: 0.196` would keep plans out"
        return f"{said} `free_thresh: {self.free_thresh:g}`; 0.196 would keep plans out of it"


def _classes(values: Array) -> Array:
    """With 0 for every value that can be driven on."""
    return np.asarray(values - grades(values))


def _reconciled(by_mean: Array, by_grey: Array, use: Use) -> tuple[Array, Array]:
    """The values to use, and the pixels where the choice matters."""
    if use is Use.MAP:
        return by_mean, _classes(by_mean) != _classes(by_grey)
    if use is Use.ZONE:
        return np.maximum(by_mean, by_grey), (by_mean == OCCUPIED) != (by_grey == OCCUPIED)
    by_mean, by_grey = grades(by_mean), grades(by_grey)
    return np.maximum(by_mean, by_grey), by_mean != by_grey


def _colour_warning(differing: Array, use: Use) -> str:
    row, column = np.unravel_index(differing.argmax(), differing.shape)
    taken = "the mean" if use is Use.MAP else "the stricter of the two"
    return (
        f"Nav2's releases differ on {counted(int(differing.sum()), 'coloured pixel')}, the first "
        f"at column {column}, row {row}: Humble takes the mean of the channels, and Jazzy the "
        f"image's grey. Here {taken} is used; save the image in greys to settle it"
    )
