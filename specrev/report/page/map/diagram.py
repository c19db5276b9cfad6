"""A small map drawn as a diagram: a circle for each place, an arrow for each road."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np

from specrev.errors import display_width
from specrev.graphs.digraph import Array
from specrev.report.page.map.captions import Caption, Captions, along
from specrev.report.page.map.drawing import FEW_PLACES, Drawing
from specrev.report.page.map.task_marks import SIDE, task_caption
from specrev.report.page.markup import Markup, tag

_ROOMY = 14  # the radius from which names, labels and two lanes fit


class Diagram(Drawing):
    kind = "diagram"
    margin = 72

    @cached_property
    def _gaps(self) -> Array:
        """From each place to the nearest other."""
        gaps = np.linalg.norm(self.points[:, None] - self.points[None], axis=2)
        np.fill_diagonal(gaps, np.inf)
        return np.asarray(np.minimum(gaps.min(axis=1), 1e3))

    @cached_property
    def radius(self) -> float:
        return float(np.clip(0.3 * np.percentile(self._gaps, 25), 5, 30))

    @property
    def _lift(self) -> float:
        return self.radius if self.radius > _ROOMY else 0

    def _below(self) -> Iterator[Markup]:
        kinds = "road", "prefix", "loop", "remedy"
        yield tag("defs", *(_arrowhead(kind, self.radius) for kind in kinds))
        roads = self.map.roads
        for source, target, length in zip(
            roads.sources(), roads.targets, roads.weights, strict=True
        ):
            if source != target or length:
                yield tag("path", d=self._arrow(source, target, 0), class_=self._road_kind)

    def _under(self, label: str) -> Iterator[Markup]:
        if arrows := "".join(self._arrow(a, b, 0) for a, b in self._roads_with(label).tolist()):
            yield tag("path", d=arrows, stroke=self.colours[label], class_="labelled")

    def _walk(self, kind: str, walk: list[int], loop: list[int]) -> Iterator[Markup]:
        looped = set(pairwise(loop))
        for road in dict.fromkeys(pairwise(walk)):
            yield tag(
                "path", d=self._arrow(*road, kind == "prefix" and road in looped), class_=kind
            )

    def _band(self, roads: Array, kind: str) -> Iterator[Markup]:
        yield tag("path", d="".join(self._arrow(a, b, 0) for a, b in roads.tolist()), class_=kind)

    def _opened(self, roads: Array) -> Iterator[Markup]:
        for source, target in roads.tolist():
            lane = self.map.roads.has_edge(target, source) or [target, source] in roads.tolist()
            yield tag("path", d=self._arrow(source, target, 2 * lane), class_="remedy")

    def _badge_point(self, source: int, target: int) -> Array:
        if source == target:
            return np.asarray(self.points[source] + [self.radius + 16, -self.radius - 16])
        tail, control, head = self._curve(
            source, target, 2 * self.map.roads.has_edge(target, source)
        )
        return np.asarray((tail + 2 * control + head) / 4)

    def _above(self) -> Iterator[Markup]:
        radius, points = self.radius, self.points.tolist()
        yield from (tag("circle", cx=x, cy=y, r=radius, class_="place") for x, y in points)
        for label in self.layers:
            tints = (
                tag("circle", cx=x, cy=y, r=radius, fill=_paler(self.colours[label]), class_="tint")
                for x, y in self.points[self.map.where(label)].tolist()
            )
            yield self._layer(label, tints)
        for place, (x, y) in enumerate(points):
            if self._name_fits(place):
                yield tag("text", self.map.places.name(place), x=x, y=y + 6, class_="name")

    def _name_fits(self, place: int) -> bool:
        """In its circle, which no other may reach into."""
        width = display_width(self.map.places.name(place)) * 12.5
        return bool(max(width, 23) <= 2 * self.radius <= self._gaps[place])

    def _captions(self) -> Iterator[Markup]:
        size = 18 if len(self.points) <= 16 else 15
        roads = np.column_stack([self.map.roads.sources(), self.map.roads.targets])
        captions = Captions(self.layout, size, along(self.points[roads[:1000]]))
        captions.keep_off(self.points, self.radius + 3)
        self._keep_off_badges(captions)
        captions.keep_off(self.points[list(self.sites)] - [0, self._lift], SIDE / 2 + 1)
        for caption in sorted(self._wanted(), key=lambda caption: not caption.needed):
            yield from captions.place(caption)

    def _wanted(self) -> Iterator[Caption]:
        roomy, named = self.radius > _ROOMY, set(self.names)
        rarest = sorted(self.map.labels, key=lambda label: len(self.map.labels[label]))
        held, origins = defaultdict(list), self._origins()
        for label in sorted(rarest, key=lambda label: label not in named):
            # A label of many places is told by its colour, or by the pointer.
            if len(self.map.labels[label]) <= FEW_PLACES and (roomy or label in named):
                for place in self.map.labels[label].tolist():
                    held[place].append(label)
        for place, point in enumerate(self.points):
            name, start = self.map.places.name(place), place in origins
            shown = not self._name_fits(place) and (roomy or name in named or not self._revisions)
            labels = held[place][:3]
            lines = [name] * shown + [", ".join([origins[place], *labels] if start else labels)]
            needed = start or (roomy and shown) or not named.isdisjoint([name, *held[place]])
            if any(lines):
                yield Caption(list(filter(None, lines)), point, self.radius + 5, needed)
        for place, names in self.sites.items():
            yield Caption(
                task_caption(names), self.points[place], self.radius + 9, roomy, "of-task"
            )
        for (source, target), labels in self._road_labels().items():
            needed = not named.isdisjoint(labels)
            if roomy and source != target:
                tail, control, head = self._curve(source, target, 0)
                words = ", ".join(sorted(labels, key=lambda label: label not in named)[:3])
                yield Caption([words], (tail + 2 * control + head) / 4, 7, needed, "on-road")

    def _road_labels(self) -> dict[tuple[int, int], list[str]]:
        """A road and its way back share a caption, if their labels are the same."""
        found: dict[tuple[int, int], list[str]] = defaultdict(list)
        for label in self.map.road_labels:
            for source, target in self._roads_with(label).tolist():
                found[source, target].append(label)
        return {(a, b): on for (a, b), on in found.items() if a <= b or found.get((b, a)) != on}

    def _arrow(self, source: int, target: int, lane: int) -> str:
        start, radius = self.points[source], self.radius
        if np.linalg.norm(self.points[target] - start) < 1e-6:
            x, y, size = start[0], start[1] - 0.8 * radius, radius + 14 + 6 * lane
            corners = x - radius / 2, y, -size, -size, size + radius, -size, radius
            return "M{:.1f} {:.1f}c{:.1f} {:.1f} {:.1f} {:.1f} {:.1f} -2".format(*corners)
        tail, control, head = self._curve(source, target, lane)
        return "M{:.1f} {:.1f}Q{:.1f} {:.1f} {:.1f} {:.1f}".format(*tail, *control, *head)

    def _curve(self, source: int, target: int, lane: int) -> tuple[Array, Array, Array]:
        """A road bends to its right if it has a way back, or a place stands in its way."""
        start, end, radius = self.points[source], self.points[target], self.radius
        length = float(np.linalg.norm(end - start))
        if length < 1e-6:
            return start, start, start
        forward = (end - start) / length
        across = np.array([-forward[1], forward[0]])
        ahead, aside = (self.points - start) @ forward, np.abs((self.points - start) @ across)
        blocked = ((ahead > radius) & (ahead < length - radius) & (aside < 1.2 * radius)).any()
        two_way = radius > _ROOMY and self.map.roads.has_edge(target, source)
        bend = 3.6 * radius if blocked else min(0.16 * length, 1.2 * radius) * two_way
        control = (start + end) / 2 + across * (bend + lane * min(0.12 * length, 22))
        # Between places that touch, the ends must not pass each other and turn the arrow round.
        tail, head = (
            point + (control - point) * min(0.9, gap / float(np.linalg.norm(control - point)))
            for point, gap in ((start, radius), (end, radius + 2))
        )
        return tail, control, head


def _paler(colour: str) -> str:
    return "#" + bytes(153 + 2 * part // 5 for part in bytes.fromhex(colour[1:])).hex()


def _arrowhead(kind: str, radius: float) -> Markup:
    size = min(4 + radius / 3, 12.0) if kind in ("road", "remedy") else min(12 + radius / 3, 18.0)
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
