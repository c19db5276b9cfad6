"""Placing words beside points, so that none overlap."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from specrev.errors import display_width
from specrev.graphs.digraph import Array
from specrev.report.page.map.layout import Layout
from specrev.report.page.markup import Markup, tag

_LETTER, _LINE = 0.61, 1.22  # of the font's size; the font is monospaced
_LONGEST = 28
_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])
_REACHES = (0, 22, 46, 76, 110)  # beyond the first, a line leads to the point


class Caption(NamedTuple):
    lines: list[str]
    point: Array
    gap: float  # between the point and the words
    needed: bool = True  # or else it is left out when there is no room right beside its point
    style: str = ""


class Captions:
    def __init__(self, layout: Layout, size: float, ink: Array) -> None:
        """`ink` are points that a caption should cover as few of as it can."""
        self._page = np.array([layout.width, layout.height])
        self._size, self._ink = size, ink
        self._taken = np.zeros((0, 4))  # each box's centre, and half its width and height

    def keep_off(self, points: Array, half: float | tuple[float, float]) -> None:
        boxes = np.hstack([points, np.broadcast_to(half, points.shape)])
        self._taken = np.vstack([self._taken, boxes])

    def place(self, caption: Caption) -> Iterator[Markup]:
        lines = [s if len(s) <= _LONGEST else s[: _LONGEST - 1] + "…" for s in caption.lines]
        width, height = _LETTER * max(map(display_width, lines)), _LINE * len(lines)
        half = self._size * np.array([width, height]) / 2 + [3, 0.5]
        for reach in _REACHES if caption.needed else _REACHES[:1]:
            away = (caption.gap + reach) / np.linalg.norm(_SIDES, axis=1, keepdims=True)
            centres = np.clip(caption.point + _SIDES * (half + away), half, self._page - half)
            gaps = np.abs(centres[:, None] - self._taken[:, :2]) - half - self._taken[:, 2:]
            if len(clear := centres[(gaps >= 0).any(axis=2).all(axis=1)]):
                covered = (np.abs(clear[:, None] - self._ink) < half).all(axis=2).sum(axis=1)
                centre = clear[covered.argmin()]
                self.keep_off(centre[None], (half[0], half[1]))
                leader = [_leader(caption, centre, half)] if reach else []
                yield steady(caption.point, *leader, *self._text(lines, centre, caption.style))
                return
        if lines[1:]:
            yield from self.place(caption._replace(lines=lines[:1]))

    def _text(self, lines: list[str], centre: Array, style: str) -> Iterator[Markup]:
        for row, line in enumerate(lines):
            y = centre[1] + self._size * (_LINE * (row - (len(lines) - 1) / 2) + 0.35)
            kind = f"caption {style}".strip()
            yield tag("text", line, x=centre[0], y=y, font_size=self._size, class_=kind)


def _leader(caption: Caption, centre: Array, half: Array) -> Markup:
    end = np.clip(caption.point, centre - half, centre + half)
    way = end - caption.point
    start = caption.point + way * min(1, (caption.gap - 3) / max(float(np.hypot(*way)), 1e-9))
    return tag("path", d="M{:.1f} {:.1f}L{:.1f} {:.1f}".format(*start, *end), class_="leader")


def steady(point: Array, *children: Markup) -> Markup:
    """What keeps its size, and its place beside a point, when the map is zoomed."""
    origin = "transform-origin: {:.2f}px {:.2f}px".format(*point)
    return tag("g", *children, class_="steady", style=origin)


def along(lines: Array, count: int = 12) -> Array:
    """Points on straight lines, each of which is a row of two ends."""
    shares = np.linspace(0, 1, count)[:, None, None]
    return np.asarray((lines[:, 0] * (1 - shares) + lines[:, 1] * shares).reshape(-1, 2))
