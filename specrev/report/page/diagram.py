"""A small map drawn as a diagram: a circle for each place, an arrow for each road."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np

from specrev.report.page.drawing import Drawing
from specrev.report.page.markup import Markup, tag

_ROOMY = 14  # the radius from which names, labels and two lanes fit


class Diagram(Drawing):
    kind = "diagram"
    margin = 72

    @cached_property
    def radius(self) -> float:
        gaps = np.linalg.norm(self.points[:, None] - self.points[None], axis=2)
        np.fill_diagonal(gaps, np.inf)
        return float(np.clip(0.3 * np.percentile(np.minimum(gaps.min(axis=1), 1e3), 25), 5, 30))

    def _below(self) -> Iterator[Markup]:
        yield tag("defs", *(_arrowhead(kind, self.radius) for kind in ("road", "prefix", "loop")))
        roads = self._map.roads
        for source, target, length in zip(
            roads.sources(), roads.targets, roads.weights, strict=True
        ):
            if source != target or length:
                yield tag("path", d=self._arrow(source, target, 0), class_="road")

    def _walk(self, kind: str, walk: list[int], loop: list[int]) -> Iterator[Markup]:
        looped = set(pairwise(loop))
        for road in dict.fromkeys(pairwise(walk)):
            yield tag(
                "path", d=self._arrow(*road, kind == "prefix" and road in looped), class_=kind
            )

    def _above(self) -> Iterator[Markup]:
        captions = []
        radius, starts = self.radius, self._map.starts
        roomy = radius > _ROOMY
        for place, (x, y) in enumerate(self.points.tolist()):
            name = self._map.places.name(place)
            labels = [label for label, found in self._map.labels.items() if place in found]
            labels.sort(key=lambda label: len(self._map.labels[label]))  # the rarest says most
            fill = next((self.colours[one] + "66" for one in labels if one in self.colours), "#fff")
            yield tag("circle", cx=x, cy=y, r=radius, fill="#fff")
            yield tag("circle", tag("title", name), cx=x, cy=y, r=radius, fill=fill, class_="place")
            lines = []
            if len(name) * 11.5 <= 2 * radius and radius > 11:
                yield tag("text", name, x=x, y=y + 6, class_="name")
            elif roomy or name in self._atoms:
                lines.append(name)
            notes = ["start"] * (place in starts) + labels[:3] * roomy
            lines += [", ".join(notes)] * bool(notes)
            for row, line in enumerate(lines):
                below = y + radius + 24 + 17 * row
                captions.append(tag("text", line[:32], x=x, y=below, class_="caption"))
        yield from captions

    def _arrow(self, source: int, target: int, lane: int) -> str:
        """A road bends to its right if it has a way back, or a place stands in its way."""
        start, end, radius = self.points[source], self.points[target], self.radius
        length = float(np.linalg.norm(end - start))
        if length < 1e-6:
            x, y, size = start[0], start[1] - 0.8 * radius, radius + 14 + 6 * lane
            corners = x - radius / 2, y, -size, -size, size + radius, -size, radius
            return "M{:.1f} {:.1f}c{:.1f} {:.1f} {:.1f} {:.1f} {:.1f} -2".format(*corners)
        along = (end - start) / length
        across = np.array([-along[1], along[0]])
        ahead, aside = (self.points - start) @ along, np.abs((self.points - start) @ across)
        blocked = ((ahead > radius) & (ahead < length - radius) & (aside < 1.2 * radius)).any()
        two_way = radius > _ROOMY and self._map.roads.has_edge(target, source)
        bend = 3.6 * radius if blocked else min(0.16 * length, 1.2 * radius) * two_way
        control = (start + end) / 2 + across * (bend + lane * min(0.12 * length, 22))
        tail, head = (
            point + (control - point) * gap / np.linalg.norm(control - point)
            for point, gap in ((start, radius), (end, radius + 2))
        )
        return "M{:.1f} {:.1f}Q{:.1f} {:.1f} {:.1f} {:.1f}".format(*tail, *control, *head)


def _arrowhead(kind: str, radius: float) -> Markup:
    size = min(5 + radius / 2, 17.0) * (0.7 if kind == "road" else 1)
    return tag(
        "marker",
        tag("path", d="M0 0L10 5L0 10z"),
        id=f"{kind}-head",
        viewBox="0 0 10 10",
        refX=8,
        refY=5,
        markerWidth=size,
        markerHeight=size,
        markerUnits="userSpaceOnUse",
        orient="auto",
    )
