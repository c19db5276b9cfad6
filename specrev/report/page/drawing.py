"""A map and the plans on it, as SVG: what the two styles of drawing share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import cycle

import numpy as np

from specrev.explanation.answer import Revision
from specrev.graphs.digraph import Array
from specrev.maps.roadmap import RoadMap
from specrev.report.page.captions import steady
from specrev.report.page.layout import lay_out
from specrev.report.page.markup import Markup, tag
from specrev.report.phrases import exception_steps

COLOURS = ("#009e73", "#9467bd", "#e8710a", "#17a2b8", "#cc79a7", "#8c6d31", "#6b8e23", "#5c6b7a")
FEW_PLACES = 6  # of a label, each of which gets a caption
MOST_LAYERS = 200


class Drawing(ABC):
    """`names` are the labels and places to point out. The labels in `hidden` begin switched off."""

    kind: str
    margin: float

    def __init__(
        self,
        road_map: RoadMap,
        names: Iterable[str],
        revisions: Sequence[Revision] = (),
        hidden: Collection[str] = (),
    ) -> None:
        self.map, self._revisions, self.hidden = road_map, revisions, hidden
        planned = [place for revision in revisions for place in revision.plan.places]
        self.layout = lay_out(road_map, planned, self.margin)
        self.points = self.layout.points
        self.names = [name for name in dict.fromkeys(names) if road_map.defines(name)]
        labels = [n for n in self.names if n in road_map.labels or n in road_map.road_labels]
        self.colours = dict(zip(labels[:MOST_LAYERS], cycle(COLOURS), strict=False))
        # The rarest label says most, so it is drawn last.
        self.layers = sorted(self.colours, key=lambda label: -len(road_map.where(label)))

    @property
    @abstractmethod
    def radius(self) -> float:
        """Of a place."""

    @abstractmethod
    def _below(self) -> Iterator[Markup]:
        """The map itself."""

    @abstractmethod
    def _under(self, label: str) -> Iterator[Markup]:
        """What shows a label under the plan."""

    @abstractmethod
    def _walk(self, kind: str, walk: list[int], loop: list[int]) -> Iterator[Markup]: ...

    @abstractmethod
    def _above(self) -> Iterator[Markup]: ...

    @abstractmethod
    def _captions(self) -> Iterator[Markup]: ...

    def svg(self) -> Markup:
        numbered = list(enumerate(self._revisions))
        tints = (self._layer(label, self._under(label)) for label in self.layers)
        return tag(
            "svg",
            tag("g", *self._below(), *tints, id="ground"),
            *(tag("g", *self._plan(revision), data_revision=i) for i, revision in numbered),
            *self._above(),
            *(tag("g", *self._rings(revision), data_revision=i) for i, revision in numbered),
            *(self._robot() if numbered else ()),
            *self._captions(),
            tag("path", id="target"),
            viewBox=f"0 0 {self.layout.width:.0f} {self.layout.height:.0f}",
            role="img",
            aria_label="The map and the plan" if numbered else "The map",
            class_=self.kind,
        )

    def _layer(self, name: str, parts: Iterable[Markup]) -> Markup:
        """What shows a name. A label's layers are switched on and off together."""
        number = list(self.colours).index(name) if name in self.colours else ""
        return tag("g", *parts, data_layer=number, class_="off" * (name in self.hidden))

    def _roads_with(self, label: str) -> Array:
        """Rows of (source, target), for those that are drawn."""
        table = self.map.labelled_roads
        if not table or label not in table.names:
            return np.zeros((0, 2), np.int32)
        chosen = table.having(label)
        ends = np.unique(np.column_stack([table.sources[chosen], table.targets[chosen]]), axis=0)
        return np.asarray(ends[self.layout.drawn[ends].all(axis=1)])

    def _plan(self, revision: Revision) -> Iterator[Markup]:
        places, split = revision.plan.places, len(revision.plan.prefix)
        loop = [*places[split:], places[split]]
        yield from self._walk("loop", loop, loop)
        yield from self._walk("prefix", places[: split + 1], loop)

    def _rings(self, revision: Revision) -> Iterator[Markup]:
        places = [revision.plan.places[step] for step in sorted(exception_steps(revision))]
        last = np.full(2, np.inf)
        for point in self.points[list(dict.fromkeys(places))]:
            if np.linalg.norm(point - last) > 12:
                x, y = last = point
                yield steady(
                    point, tag("circle", cx=x, cy=y, r=self.radius + 9, class_="exception")
                )

    def _robot(self) -> Iterator[Markup]:
        yield tag("path", id="heading", d=f"M{self.radius + 5:.0f} -7l12 7l-12 7z")
        yield tag("circle", id="robot", r=self.radius + 3)
