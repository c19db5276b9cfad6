"""A map and the plans on it, as SVG: what the two styles of drawing share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import cycle

import numpy as np

from specrev.explanation.answer import Revision
from specrev.explanation.remedies.changes import Remedy
from specrev.graphs.digraph import Array
from specrev.maps.roadmap import RoadMap
from specrev.mission.tasks import Task
from specrev.past.model import Past
from specrev.report.page.map.captions import Captions, steady
from specrev.report.page.map.layout import lay_out
from specrev.report.page.map.task_marks import deeds, past_deeds, squares, task_regions, task_sites
from specrev.report.page.markup import Markup, tag
from specrev.report.phrases import exception_steps

COLOURS = ("#009e73", "#9467bd", "#e8710a", "#17a2b8", "#cc79a7", "#8c6d31", "#6b8e23", "#5c6b7a")
FEW_PLACES = 6  # of a label, each of which gets a caption
MOST_LAYERS = 200
_MOST_PLACED = 50  # roads of a remedy, on a map that is drawn only in part
_DENSE = 10  # roads a place, from which they would hide the plan
_BADGE = 12  # the radius of a remedy's number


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
        remedies: Sequence[Remedy] = (),
        tasks: Sequence[Task] = (),
        past: Past | None = None,
    ) -> None:
        self.map, self._revisions, self.hidden = road_map, revisions, hidden
        planned = [place for revision in revisions for place in revision.plan.places]
        self.remedies = remedies
        planned += [
            place for one in remedies for place in one.roads[:_MOST_PLACED].ravel().tolist()
        ]
        self.past, self.done_before = past, past_deeds(past, tasks) if past else []
        planned += dict.fromkeys(past.places.tolist()) if past else ()
        self.layout = lay_out(road_map, planned, self.margin)
        self.points = self.layout.points
        done = [deed for one in revisions for deed in deeds(one.plan)] + self.done_before
        sites, self._worked = task_sites(tasks, done), {place for place, _ in done}
        self.sites = {place: sites[place] for place in sites if self.layout.drawn[place]}
        names = dict.fromkeys([*names, *task_regions(tasks)])
        self.names = [name for name in names if road_map.defines(name)]
        labels = [n for n in self.names if n in road_map.labels or n in road_map.road_labels]
        self.colours = dict(zip(labels[:MOST_LAYERS], cycle(COLOURS), strict=False))
        # The rarest label says most, so it is drawn last.
        self.layers = sorted(self.colours, key=lambda label: -len(road_map.where(label)))

    @property
    @abstractmethod
    def radius(self) -> float:
        """Of a place."""

    @property
    def _road_kind(self) -> str:
        roads = self.map.roads
        return "road faint" if len(roads.targets) > _DENSE * roads.size else "road"

    @property
    def _lift(self) -> float:
        """Of the squares for tasks, above their place."""
        return 0

    @abstractmethod
    def _below(self) -> Iterator[Markup]:
        """The map itself."""

    @abstractmethod
    def _under(self, label: str) -> Iterator[Markup]:
        """What shows a label under the plan."""

    @abstractmethod
    def _walk(self, kind: str, walk: list[int], loop: list[int]) -> Iterator[Markup]: ...

    @abstractmethod
    def _band(self, roads: Array, kind: str) -> Iterator[Markup]:
        """A wide line along rows of (source, target), under the plan."""

    @abstractmethod
    def _opened(self, roads: Array) -> Iterator[Markup]:
        """The roads that a remedy adds, as rows of (source, target)."""

    @abstractmethod
    def _badge_point(self, source: int, target: int) -> Array:
        """Where the number of the remedy that adds a road goes."""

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
            *self._past(),
            *(tag("g", *self._plan(revision), data_revision=i) for i, revision in numbered),
            *(tag("g", *self._opened(self._drawn_roads(one.roads))) for one in self.remedies),
            *self._above(),
            *(tag("g", *self._rings(revision), data_revision=i) for i, revision in numbered),
            *(tag("g", *self._tasks(revision), data_revision=i) for i, revision in numbered),
            *(self._robot() if numbered else self._tasks(None)),
            *self._captions(),
            *(_badge(number, point) for number, point in self._badges),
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
        return self._drawn_roads(ends)

    def _drawn_roads(self, roads: Array) -> Array:
        return np.asarray(roads[self.layout.drawn[roads].all(axis=1)])

    @cached_property
    def _badges(self) -> list[tuple[int, Array]]:
        """A remedy's number at each of its roads, unless it stands nearby already."""
        found: list[tuple[int, Array]] = []
        for number, remedy in enumerate(self.remedies, 1):
            roads, own = self._drawn_roads(remedy.roads), list[Array]()
            for road in roads[:: len(roads) // _MOST_PLACED + 1].tolist():
                point = self._badge_point(*road)
                if all(np.hypot(*(point - other)) > 12 * _BADGE for other in own):
                    own.append(point)
                    while any(np.hypot(*(point - other)) < 2 * _BADGE for _, other in found):
                        point = point + np.array([_BADGE, 0])
                    found.append((number, point))
        return found

    def _keep_off_badges(self, captions: Captions) -> None:
        captions.keep_off(np.array([point for _, point in self._badges]).reshape(-1, 2), _BADGE)

    def _origins(self) -> dict[int, str]:
        """The words for the places at which the robot may begin, or has begun and is now."""
        if self.past is None:
            return dict.fromkeys(self.map.starts, "start")
        first, last = self.past.places[[0, -1]].tolist()
        return {first: "start", last: "now"} if first != last else {first: "start, now"}

    def _past(self) -> Iterator[Markup]:
        """Where the log skips steps, the way that was taken is not known."""
        if self.past:
            roads = np.column_stack([self.past.places[:-1], self.past.places[1:]])
            moves, skipped = roads[:, 0] != roads[:, 1], self.past.skipped[1:]
            for kind, chosen in (("past", moves & ~skipped), ("past skipped", skipped)):
                if chosen.any():
                    yield from self._band(np.unique(roads[chosen], axis=0), kind)

    def _plan(self, revision: Revision) -> Iterator[Markup]:
        places, split = revision.plan.places, len(revision.plan.prefix)
        tasks = revision.plan.tasks or [None] * len(places)

        def driven(first: int, later: Iterable[int]) -> list[int]:
            """A task takes no road."""
            return [places[first], *(places[step] for step in later if tasks[step] is None)]

        loop = driven(split, [*range(split + 1, len(places)), split])
        loop = loop if loop[1:] else loop * 2
        yield from self._walk("loop", loop, loop)
        yield from self._walk("prefix", driven(0, range(1, split + 1)), loop)

    def leaves_a_task(self) -> bool:
        """Whether any square is hollow."""
        marked = {(place, name) for place, names in self.sites.items() for name in names}
        plans = [deeds(revision.plan) for revision in self._revisions] or [[]]
        return any(marked.difference(done, self.done_before) for done in plans)

    def _tasks(self, revision: Revision | None) -> Iterator[Markup]:
        kinds = dict.fromkeys(self.done_before, "task before")
        kinds |= dict.fromkeys(deeds(revision.plan) if revision else (), "task")
        for place, names in self.sites.items():
            yield from squares(place, names, self.points[place], self._lift, kinds)

    def _rings(self, revision: Revision) -> Iterator[Markup]:
        places = [revision.plan.places[step] for step in sorted(exception_steps(revision))]
        yield from self._ringed(places, "exception")
        if self.past:
            steps = sorted(lost_steps(revision))
            yield from self._ringed(self.past.places[steps].tolist(), "exception before")

    def _ringed(self, places: list[int], kind: str) -> Iterator[Markup]:
        last = np.full(2, np.inf)
        for point in self.points[list(dict.fromkeys(places))]:
            if np.linalg.norm(point - last) > 12:
                x, y = last = point
                yield steady(point, tag("circle", cx=x, cy=y, r=self.radius + 9, class_=kind))

    def _robot(self) -> Iterator[Markup]:
        yield tag("path", id="heading", d=f"M{self.radius + 5:.0f} -7l12 7l-12 7z")
        yield tag("circle", id="robot", r=self.radius + 3)


def lost_steps(revision: Revision) -> set[int]:
    """The steps of the past that rely on an exception."""
    return {step for item in revision.revision if not item.unvisited for step in item.past_steps}


def _badge(number: int, point: Array) -> Markup:
    x, y = point
    disc = tag("circle", cx=x, cy=y, r=_BADGE, class_="badge")
    return steady(point, disc, tag("text", str(number), x=x, y=y + 5.5, class_="number"))
