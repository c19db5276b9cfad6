"""A map and the plans on it, as SVG: what the two styles of drawing share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from itertools import cycle

import numpy as np

from specrev.explanation.answer import Answer, Revision
from specrev.report.page.layout import lay_out
from specrev.report.page.markup import Markup, tag
from specrev.report.phrases import exception_steps

COLOURS = ("#009e73", "#9467bd", "#e8710a", "#17a2b8", "#cc79a7", "#8c6d31", "#6b8e23", "#5c6b7a")


class Drawing(ABC):
    kind: str
    margin: float

    def __init__(self, answer: Answer, revisions: Sequence[Revision]) -> None:
        self._map, self._revisions = answer.road_map, revisions
        planned = [place for revision in revisions for place in revision.plan.places]
        self._layout = lay_out(self._map, planned, self.margin)
        self.points = self._layout.points
        self._atoms = [a for a in dict.fromkeys(answer.bound.atoms) if self._map.defines(a)]
        labels = [atom for atom in self._atoms if atom in self._map.labels]
        self.colours = dict(zip(labels, cycle(COLOURS), strict=False))

    @property
    @abstractmethod
    def radius(self) -> float:
        """Of a place."""

    @abstractmethod
    def _below(self) -> Iterator[Markup]:
        """What lies under the plan."""

    @abstractmethod
    def _walk(self, kind: str, walk: list[int], loop: list[int]) -> Iterator[Markup]: ...

    @abstractmethod
    def _above(self) -> Iterator[Markup]: ...

    def svg(self) -> Markup:
        numbered = list(enumerate(self._revisions))
        return tag(
            "svg",
            *self._below(),
            *(tag("g", *self._plan(revision), data_revision=i) for i, revision in numbered),
            *self._above(),
            *(tag("g", *self._rings(revision), data_revision=i) for i, revision in numbered),
            *[tag("circle", id="robot", r=self.radius + 3)] * bool(numbered),
            viewBox=f"0 0 {self._layout.width:.0f} {self._layout.height:.0f}",
            role="img",
            aria_label="The map and the plan",
            class_=self.kind,
        )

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
                yield tag("circle", cx=point[0], cy=point[1], r=self.radius + 9, class_="exception")
                last = point
