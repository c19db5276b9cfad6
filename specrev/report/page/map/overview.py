"""A grid or a large map drawn from afar: thin roads, with only the mission's places named."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from specrev.graphs.digraph import Array
from specrev.report.page.map.captions import Caption, Captions, along, steady
from specrev.report.page.map.drawing import FEW_PLACES, MOST_LAYERS, Drawing
from specrev.report.page.map.png import png_url
from specrev.report.page.map.raster import grid_image, tint
from specrev.report.page.map.task_marks import task_caption
from specrev.report.page.markup import Markup, tag

_REMEDY, _PAST = "#c2189b", "#8d7b68"  # as in the style sheet
_MOST_LINES = 60_000
_MOST_DOTS = 4000
_MOST_ONE_WAY = 3000
_MOST_LED = 30  # places of tasks, if each is to be named whatever the crowd
_ARROW_GAP = 76  # along a plan, in page units
_REGION = 150  # a label narrower than this on the page gets one caption
_SPECK = 8  # a label narrower than this on the page gets a dot


class Overview(Drawing):
    kind = "overview"
    margin = 30

    @property
    def radius(self) -> float:
        return 6.0

    def _below(self) -> Iterator[Markup]:
        roads, cells = self.map.roads, self.map.places.cells
        if grid := self.map.places.grid:
            yield grid_image(grid, self.layout, np.diff(roads.offsets[: cells + 1]) > 0)
            if cells == roads.size:
                return
        sources, targets = roads.sources(), roads.targets
        shown = (np.maximum(sources, targets) >= cells) & (sources != targets)
        ends = np.column_stack([sources[shown], targets[shown]])
        ends = ends[self.layout.drawn[ends].all(axis=1)]
        yield self._lines(ends, "#aeb6c1", self._road_kind)
        if not self._revisions and len(ends) <= _MOST_LINES:
            yield self._one_way_marks(ends)

    def _under(self, label: str) -> Iterator[Markup]:
        places = self.map.where(label)
        if (grid := self.map.places.grid) and len(cells := places[places < len(grid.xs)]):
            yield tint(grid, self.layout, cells, self.colours[label])
        if len(roads := self._roads_with(label)):
            yield self._lines(roads, self.colours[label], "labelled")

    def _lines(self, roads: Array, colour: str, kind: str) -> Markup:
        if len(roads) <= 2 * _MOST_LINES:
            roads = np.unique(np.sort(roads, axis=1), axis=0)
        if len(roads) <= _MOST_LINES:
            ends = self.points[roads].reshape(-1, 4).round(2).tolist()
            lines = "".join(f"M{a} {b}L{c} {d}" for a, b, c, d in ends)
            return tag("path", d=lines, stroke=colour, class_=kind)
        width, height = math.ceil(self.layout.width), math.ceil(self.layout.height)
        pixels = np.zeros((2 * height, 2 * width), np.uint8)
        for first in range(0, len(roads), _MOST_LINES):
            x, y = (2 * along(self.points[roads[first : first + _MOST_LINES]], 9)).astype(int).T
            pixels[y, x] = 1
        return tag(
            "image", href=png_url(pixels, [colour + "00", colour]), width=width, height=height
        )

    def _one_way_marks(self, roads: Array) -> Markup:
        both = set(map(tuple, roads.tolist()))
        marks: list[str] = []
        for source, target in [(a, b) for a, b in sorted(both) if (b, a) not in both]:
            start, end = (complex(*self.points[place]) for place in (source, target))
            if start != end and len(marks) < _MOST_ONE_WAY:
                back = (start - end) * min(0.3, 4 / abs(start - end))
                corners = [
                    (start + end) / 2 + back * turn for turn in (0.5 + 0.6j, -0.5, 0.5 - 0.6j)
                ]
                marks.append("M" + "L".join(f"{c.real:.2f} {c.imag:.2f}" for c in corners))
        return tag("path", d="".join(marks), class_="road")

    def _walk(self, kind: str, walk: list[int], loop: list[int]) -> Iterator[Markup]:
        points = self.points[walk]
        listed = " ".join(f"{x},{y}" for x, y in points.round(2).tolist())
        yield tag("polyline", points=listed, class_=kind)
        for point, degrees in _arrows(points):
            turned = "translate({:.2f} {:.2f}) rotate({:.0f})".format(*point, degrees)
            head = tag(
                "path", d="M12 0L-9 9L-4 0L-9 -9z", transform=turned, class_=f"arrow on-{kind}"
            )
            yield steady(point, head)

    def _band(self, roads: Array, kind: str) -> Iterator[Markup]:
        yield self._lines(roads, _PAST, kind)

    def _opened(self, roads: Array) -> Iterator[Markup]:
        if len(roads):
            yield self._lines(roads, _REMEDY, "remedy")

    def _badge_point(self, source: int, target: int) -> Array:
        beside = self.points[[source, target]].mean(axis=0) + np.array([16, -16])
        return np.asarray(beside.clip(14, [self.layout.width - 14, self.layout.height - 14]))

    def _above(self) -> Iterator[Markup]:
        named = self.layers + [name for name in self.names if name not in self.colours]
        yield self._dots(self._starts(), "#1b2430", 9)
        for name in named[: 2 * MOST_LAYERS]:
            places = self._drawn(name)
            if len(places) <= FEW_PLACES:
                width = 14
            elif not self.map.places.grid:
                width = 9 if len(places) < 100 else 5
            elif np.ptp(self.points[places], axis=0).max() < _SPECK:
                places, width = self._middle(places), 14
            else:
                continue
            yield self._layer(name, [self._dots(places, self.colours.get(name, "#374151"), width)])

    def _dots(self, places: Array, colour: str, width: int) -> Markup:
        sample = places[:: len(places) // _MOST_DOTS + 1]
        dots = "".join(f"M{x} {y}h0" for x, y in self.points[sample].round(2).tolist())
        return tag("path", d=dots, stroke=colour, style=f"--width: {width}", class_="dots")

    def _captions(self) -> Iterator[Markup]:
        planned = self._revisions[0].plan.places if self._revisions else []
        captions = Captions(self.layout, 17, self.points[planned[:: len(planned) // 3000 + 1]])
        anchors = {name: self._anchors(name) for name in self.names[:MOST_LAYERS]}
        shown = [found for name, found in anchors.items() if name not in self.hidden]
        captions.keep_off(np.vstack([self.points[[*self._starts(), *self.sites]], *shown]), 7)
        self._keep_off_badges(captions)
        yield from self._ruler(captions)
        origins = self._origins()
        for place in self._starts().tolist():
            yield from captions.place(Caption([origins[place]], self.points[place], 13))
        for name, points in anchors.items():
            placed = (
                part for point in points for part in captions.place(Caption([name], point, 11))
            )
            yield self._layer(name, placed)
        named = list(self.sites)
        if len(named) > _MOST_LED:
            named = [place for place in named if place in self._worked]
        for place in named[:MOST_LAYERS]:
            lines, needed = task_caption(self.sites[place]), len(named) <= _MOST_LED
            caption = Caption(lines, self.points[place], 11, needed, "of-task")
            yield from captions.place(caption)

    def _ruler(self, captions: Captions) -> Iterator[Markup]:
        """A round number of metres."""
        if frame := self.map.frame:
            metre = self.layout.scale / frame.resolution
            power = 10.0 ** math.floor(math.log10(150 / metre))
            metres = max(m * power for m in (1, 2, 5) if m == 1 or m * power * metre <= 150)
            x, y, length = 30.0, self.layout.height - 10, metres * metre
            yield tag("path", d=f"M{x} {y - 6:.1f}v6h{length:.2f}v-6", class_="ruler")
            captions.keep_off(np.array([[x + length / 2, y - 3]]), (length / 2, 20))
            yield from captions.place(Caption([f"{metres:g} m"], np.array([x + length, y - 3]), 4))

    def _anchors(self, name: str) -> Array:
        """Where a name is written: at each of a few places far apart, or amid a region."""
        places = self._drawn(name)
        if not len(places):
            middles = self.points[self._roads_with(name)].mean(axis=1)
            close = len(middles) and np.ptp(middles, axis=0).max() < _REGION
            return np.asarray(middles[: int(close)])
        if np.ptp(self.points[places], axis=0).max() < _REGION:
            places = self._middle(places)
        return np.asarray(self.points[places if len(places) <= FEW_PLACES else []])

    def _middle(self, places: Array) -> Array:
        points = self.points[places]
        return np.asarray(places[[np.hypot(*(points - points.mean(axis=0)).T).argmin()]])

    def _starts(self) -> Array:
        starts = np.array(list(self._origins())[:FEW_PLACES], np.int32)
        return np.asarray(starts[self.layout.drawn[starts]])

    def _drawn(self, name: str) -> Array:
        places = self.map.where(name)
        return np.asarray(places[self.layout.drawn[places]])


def _arrows(points: Array) -> Iterator[tuple[Array, float]]:
    """Points spread along a walk, with its heading in degrees. A second pass adds none."""
    travelled = np.concatenate([[0], np.hypot(*np.diff(points, axis=0).T).cumsum()])
    count = min(math.ceil(travelled[-1] / _ARROW_GAP), 3000)
    marks = (np.arange(count) + 0.5) * travelled[-1] / max(count, 1)
    reach = min(5, travelled[-1] / 4)  # the heading of a stretch, not of one step of a staircase
    behind, here, ahead = (
        np.column_stack([np.interp(marks + shift, travelled, axis) for axis in points.T])
        for shift in (-reach, 0, reach)
    )
    kept = np.zeros((0, 4))
    for point, way in zip(here, ahead - behind, strict=True):
        gaps = np.hypot(*(kept[:, :2] - point).T)
        crowded = (gaps < np.where(kept[:, 2:] @ way > 0, _ARROW_GAP / 2, 22)).any()
        if not crowded and np.hypot(*way) > reach:  # and not where it turns back
            kept = np.vstack([kept, [*point, *way]])
            yield point, math.degrees(math.atan2(way[1], way[0]))
