"""A grid and its labels, as images."""

from __future__ import annotations

import math

import numpy as np

from specrev.graphs.digraph import Array
from specrev.maps.frame import Frame
from specrev.maps.places import Grid
from specrev.report.page.map.layout import Layout
from specrev.report.page.map.png import png_url
from specrev.report.page.markup import Markup, tag

_MOST_PIXELS = 6_000_000
_GREYS = 16  # more would only make the noise in a scan take room
_KEPT_OFF = np.array([213, 220, 236]) / 255  # as in the legend


def grid_image(grid: Grid, layout: Layout, open_cells: Array) -> Markup:
    """`open_cells` has a flag for each free cell: whether it has any road."""
    entered = grid.free.copy()
    entered[grid.free] = open_cells
    if grid.frame:
        return _scan(grid.frame, entered, layout)
    return _image(entered, ["#aeb6c1", "#ffffff"], layout.origin, layout.scale)


def tint(grid: Grid, layout: Layout, cells: Array, colour: str) -> Markup:
    xs, ys = grid.xs[cells], grid.ys[cells]
    corner = np.array([xs.min(), ys.min()])
    pixels = np.zeros((np.ptp(ys) + 1, np.ptp(xs) + 1), np.uint8)
    pixels[ys - corner[1], xs - corner[0]] = 1
    palette = [colour + "00", colour + "80"]
    return _image(pixels, palette, layout.origin + corner * layout.scale, layout.scale)


def _scan(frame: Frame, entered: Array, layout: Layout) -> Markup:
    """The map's own image, shaded where the robot may not go."""
    pixels = frame.image // (256 // _GREYS)
    inside = entered.repeat(frame.pixels, axis=0).repeat(frame.pixels, axis=1)
    pixels[: inside.shape[0], : inside.shape[1]] += inside * np.uint8(_GREYS)
    step = math.ceil(math.sqrt(pixels.size / _MOST_PIXELS))
    for axis in (0, 1):
        # The darkest pixel stands for its block, so that thin walls stay.
        pixels = np.minimum.reduceat(pixels, np.arange(0, pixels.shape[axis], step), axis)
    palette = [
        "#" + (grey * shade).round().astype(np.uint8).tobytes().hex()
        for shade in (_KEPT_OFF, np.ones(3))
        for grey in np.linspace(0, 255, _GREYS)
    ]
    return _image(pixels, palette, layout.origin, layout.scale * step / frame.pixels)


def _image(pixels: Array, palette: list[str], corner: Array, side: float) -> Markup:
    height, width = pixels.shape
    return tag(
        "image",
        href=png_url(pixels, palette),
        x=corner[0],
        y=corner[1],
        width=width * side,
        height=height * side,
        preserveAspectRatio="none",
    )
