"""A grid or a large map drawn from afar: thin roads, with only the mission's places named."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from specrev.graphs.digraph import Array
from specrev.maps.places import Grid
from specrev.report.page.drawing import COLOURS, Drawing
from specrev.report.page.markup import Markup, tag
from specrev.report.page.png import png_url

_MOST_LINES = 60_000
_MOST_DOTS = 4000
_NAMED_PLACES = 6


class Overview(Drawing):
    kind = "overview"
    margin = 24

    @property
    def radius(self) -> float:
        return 6.0

    def _below(self) -> Iterator[Markup]:
        roads, drawn = self._map.roads, self._layout.drawn
        sources, targets = roads.sources(), roads.targets
        shown = drawn[sources] & drawn[targets]
        if grid := self._map.places.grid:
            yield self._grid_image(grid)
            shown &= np.maximum(sources, targets) >= len(grid.xs)
        ends = np.hstack([self.points[sources[shown]], self.points[targets[shown]]]).round(1)
        if len(ends) > _MOST_LINES:
            yield self._road_image(ends)
        elif len(ends):
            lines = "".join(f"M{a} {b}L{c} {d}" for a, b, c, d in ends.tolist())
            yield tag("path", d=lines, class_="road")

    def _walk(self, kind: str, walk: list[int], loop: list[int]) -> Iterator[Markup]:
        points = " ".join(f"{x},{y}" for x, y in self.points[walk].round(1).tolist())
        yield tag("polyline", points=points, class_=kind)

    def _above(self) -> Iterator[Markup]:
        yield from self._dots()
        yield from self._captions()

    def _grid_image(self, grid: Grid) -> Markup:
        scale = self._layout.scale
        pixels = grid.free.astype(np.uint8)
        for label, colour in self.colours.items():
            cells = self._map.labels[label][self._map.labels[label] < len(grid.xs)]
            pixels[grid.ys[cells], grid.xs[cells]] = 2 + COLOURS.index(colour)
        x, y = self.points[0] - scale * (np.array([grid.xs[0], grid.ys[0]]) + 0.5)
        url = png_url(pixels, ["#aeb6c1", "#ffffff", *COLOURS])
        style = "image-rendering: pixelated" if scale > 2 else ""
        return tag(
            "image",
            href=url,
            x=x,
            y=y,
            width=grid.width * scale,
            height=grid.height * scale,
            style=style,
        )

    def _road_image(self, ends: Array) -> Markup:
        width, height = self._layout.width, self._layout.height
        pixels = np.zeros((2 * int(height) + 2, 2 * int(width) + 2), np.uint8)
        for share in np.linspace(0, 1, 9):
            x, y = (2 * (ends[:, :2] * share + ends[:, 2:] * (1 - share))).astype(int).T
            pixels[y, x] = 1
        return tag(
            "image", href=png_url(pixels, ["#ffffff", "#aeb6c1"]), width=width, height=height
        )

    def _dots(self) -> Iterator[Markup]:
        for atom in self._atoms[:200]:
            places = self._drawn(atom)
            few = len(places) <= _NAMED_PLACES
            if few or not self._map.places.grid:
                sample = places[:: len(places) // _MOST_DOTS + 1]
                dots = "".join(f"M{x} {y}h0" for x, y in self.points[sample].round(1).tolist())
                colour = self.colours.get(atom, "#374151")
                yield tag(
                    "path",
                    d=dots,
                    stroke=colour,
                    stroke_width=14 if few else 9 if len(places) < 100 else 5,
                    class_="dots",
                )

    def _captions(self) -> Iterator[Markup]:
        starts = self._map.starts[:_NAMED_PLACES]
        named = [("start", start) for start in starts if self._layout.drawn[start]]
        for atom in self._atoms[:60]:
            places = self._drawn(atom)
            if len(places) and np.ptp(self.points[places], axis=0).max() < 150:
                places = places[:1]
            if len(places) <= _NAMED_PLACES:
                named += [(atom[:24], place) for place in places]
        taken: list[tuple[float, float, float]] = []
        for words, place in named:
            half = 5.5 * len(words) + 4
            x = float(np.clip(self.points[place, 0], half, self._layout.width - half))
            for y in (self.points[place, 1] + np.array([-18, 32, -38, 52])).tolist():
                clear = all(abs(x - a) > half + other or abs(y - b) > 18 for a, b, other in taken)
                if clear and 16 < y < self._layout.height:
                    taken.append((x, y, half))
                    yield tag("text", words, x=x, y=y, class_="caption")
                    break

    def _drawn(self, atom: str) -> Array:
        places = self._map.where(atom)
        return np.asarray(places[self._layout.drawn[places]])
