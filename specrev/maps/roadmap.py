"""A map, as arrays."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import chain, pairwise
from typing import Any

import numpy as np

from specrev.errors import InputError, Location
from specrev.graphs.digraph import Array, Digraph
from specrev.maps.builder import MapBuilder, number
from specrev.maps.frame import Frame, distances
from specrev.maps.labelled import LabelledRoads
from specrev.maps.networks import from_graph
from specrev.maps.places import Places, cell_of, coordinates, nearest_cell, no_such_place
from specrev.maps.points import Locator, as_text, is_pair
from specrev.maps.roadfile.closures import CLOSED, Closure
from specrev.maps.zones.closing import Closing, ends_of
from specrev.maps.zones.mask import Mask
from specrev.maps.zones.roads import open_roads
from specrev.maps.zones.zone import Zone
from specrev.text.names import listing, nearest
from specrev.text.source import canonical


@dataclass(frozen=True, eq=False, repr=False)
class RoadMap:
    """Places, one-way roads with lengths, and labels. Waiting is a road from a place to itself."""

    places: Places
    roads: Digraph  # of parallel roads, the shortest
    labels: dict[str, Array] = field(default_factory=dict)
    starts: tuple[int, ...] = ()
    positions: dict[int, tuple[float, float]] = field(default_factory=dict)  # y points up
    name: str = "<map>"
    format: str = "road file"
    warnings: tuple[str, ...] = ()
    labelled_roads: LabelledRoads | None = None  # None on a map without road labels
    drawn_at: dict[int, tuple[float, float]] = field(default_factory=dict)  # overrides positions
    geographic: bool = False  # x and y are longitude and latitude, in degrees
    closures: tuple[Closure, ...] = ()
    reopened: Callable[[Collection[Closure]], RoadMap] | None = None  # read again without these
    zones: dict[str, Zone] = field(default_factory=dict)  # of the labels that reach between places
    shut: frozenset[str] = frozenset()  # the names that hold on their zone's fringe too
    closed_masks: tuple[Mask, ...] = ()  # which waypoint legs keep off
    levels: dict[int, str] = field(default_factory=dict)  # of an Open-RMF map's places
    passthrough: frozenset[int] = frozenset()  # where Open-RMF lets no robot wait
    speed: Fraction | None = None  # in length a second

    @staticmethod
    def from_networkx(
        graph: Any,
        start: Any = None,
        *,
        labels: Mapping[str, Iterable[Hashable]] | None = None,
        wait: bool = False,
        speed: float | Fraction | None = None,
    ) -> RoadMap:
        """A map of any NetworkX graph, read by the rules for GraphML.

        Places are named `str(node)`. `start` is a node or several, and `labels` gives the nodes
        where further labels hold. `speed` is in length a second.
        """
        if speed is not None and not number(speed, "`speed`") > 0:
            raise InputError("`speed` must be more than 0")
        exact = None if speed is None else Fraction(str(speed))
        builder = from_graph(graph, "<graph>", labels or {}, exact)
        road_map = RoadMap.built(builder, "NetworkX graph")
        starts = [str(start)] if start in graph else road_map.listed(start)
        return road_map.prepared(starts, wait)

    @staticmethod
    def built(builder: MapBuilder, format: str) -> RoadMap:
        roads, labelled_roads = builder.all_roads()
        return RoadMap(
            builder.places,
            roads,
            builder.labels(),
            tuple(dict.fromkeys(builder.starts)),
            builder.positions,
            builder.name,
            format,
            tuple(dict.fromkeys(builder.warnings)),
            labelled_roads,
            builder.drawn_at,
            builder.geographic,
            closures=tuple(dict.fromkeys(builder.closures)),
            levels=builder.levels,
            passthrough=frozenset(builder.passthrough),
            speed=builder.speed,
            zones=builder.zones,
            closed_masks=tuple(builder.closed_masks),
        )

    def add_to(self, builder: MapBuilder) -> None:
        """Places of the same name become one place."""
        shared = self.places.cells if self.places.grid is builder.places.grid else 0
        rest = [builder.places.add(self.places.name(i)) for i in range(shared, len(self.places))]
        theirs = np.concatenate([np.arange(shared), rest]).astype(np.int32)
        if not self.labelled_roads and np.array_equal(theirs, np.arange(len(theirs))):
            builder.adopt(self.roads)
        else:
            table = self.every_road()
            kinds = np.array([builder.kind(labels) for labels in table.label_sets], np.int32)
            builder.roads(
                theirs[table.sources], theirs[table.targets], table.lengths, kinds[table.kinds]
            )
        for name, places in self.labels.items():
            builder.label(name, theirs[places])
        for name, zone in self.zones.items():
            builder.zone(name, replace(zone, fringe=theirs[zone.fringe]))
        builder.closed_masks += self.closed_masks
        builder.positions |= {int(theirs[place]): xy for place, xy in self.positions.items()}
        builder.drawn_at |= {int(theirs[place]): xy for place, xy in self.drawn_at.items()}
        builder.levels |= {int(theirs[place]): level for place, level in self.levels.items()}
        builder.passthrough |= {int(theirs[place]) for place in self.passthrough}
        builder.geographic |= self.geographic
        builder.starts += [int(theirs[place]) for place in self.starts]
        builder.warnings += self.warnings
        builder.closures += [closure.renumbered(theirs) for closure in self.closures]

    def __repr__(self) -> str:
        return f"<RoadMap {self.name}: {len(self.places):,} places>"

    def listed(self, given: Any) -> list[str]:
        """One place or several, as a program gives them, in a road file's words.

        Two numbers are a point, unless they name two places. On a graph, a list of two whole
        numbers is always names, so that a slip in one is an error.
        """
        if given is None:
            return []
        if isinstance(given, str) or not isinstance(given, Iterable):
            return [as_text(given)]
        names = list(map(as_text, given))
        if not is_pair(given) or all(map(self.defines, names)):
            return names
        numbered = isinstance(given, list) and not self.places.grid
        whole = all(name.isdigit() for name in names)
        return names if numbered and whole else [as_text(given)]

    def prepared(self, starts: Iterable[str] = (), wait: bool = False) -> RoadMap:
        """This map with other starts, if any are given, and with waiting allowed everywhere."""
        if wait not in (True, False):
            hint = "To wait at some places only, give each a road to itself."
            raise InputError("`wait` is True or False", hint=hint)
        locator = Locator(self.places, self.positions, self.geographic)
        chosen = [place for name in starts for place in self._starts(canonical(name), locator)]
        warnings = (*self.warnings, *locator.warnings)
        started = replace(
            self, starts=tuple(dict.fromkeys(chosen)) or self.starts, warnings=warnings
        )
        if not wait:
            return started
        waits = LabelledRoads.waits(np.arange(len(self.places), dtype=np.int32))
        return started.with_roads(self.every_road().plus(waits))

    def closed(self, places: Any = (), roads: Iterable[Any] = ()) -> RoadMap:
        """A new map, as if a `close` statement had named these too.

        `places` are names, labels, points or rectangles. Each of `roads` is a pair of ends, and is
        closed in that direction.
        """
        return self._closed(self.listed(places), list(map(ends_of, roads)))

    def _closed(self, names: list[str], pairs: list[tuple[str, str]]) -> RoadMap:
        if not names and not pairs:
            return replace(self)
        locator = Locator(self.places, self.positions, self.geographic)
        table = self.every_road()
        found = Closing(self.places, self.labels, self.zones, table, locator)
        for name in names:
            found.add(name)
        for pair in pairs:
            found.add_road(*pair)
        kept = open_roads(self.places, self.positions, table, found.inside, found.zone)
        for rows in found.rows:
            kept[rows] = False
        text = "close " + ", ".join([*names, *map(" -> ".join, pairs)])
        ways = np.array(found.ways, np.int32).reshape(-1, 2)
        closure = Closure(CLOSED, len(self.closures) + 1, text, found.inside, ways)
        return replace(
            self.with_roads(table.only(kept)),
            warnings=(*self.warnings, *locator.warnings, *found.warnings),
            closed_masks=(*self.closed_masks, *found.zone.masks),
            closures=(*self.closures, closure),
            reopened=partial(self._reopened, closure, names, pairs),
        )

    def _reopened(
        self,
        own: Closure,
        names: list[str],
        pairs: list[tuple[str, str]],
        left_out: Collection[Closure],
    ) -> RoadMap:
        earlier = [closure for closure in left_out if closure != own]
        road_map = self.reopened(earlier) if earlier and self.reopened else self
        return road_map if own in left_out else road_map._closed(names, pairs)

    def every_road(self) -> LabelledRoads:
        return self.labelled_roads or LabelledRoads.of(self.roads)

    def with_roads(self, table: LabelledRoads) -> RoadMap:
        roads = table.shortest(len(self.places))
        return replace(self, roads=roads, labelled_roads=table if table.names else None)

    def straightened(self, named_at: Location | None = None, scaled: bool = False) -> RoadMap:
        """This map with each road as long as the distance between its ends.

        If `scaled`, that is multiplied by the length that the road has now.
        """
        table, points = self.every_road(), self.coordinates(np.arange(len(self.places)))
        lengths = distances(points[table.sources], points[table.targets], self.geographic)
        lengths[table.sources == table.targets] = 0
        if (unknown := np.isnan(lengths)).any():
            ends = table.sources[unknown][0], table.targets[unknown][0]
            name = self.places.name(ends[0] if np.isnan(points[ends[0], 0]) else ends[1])
            message = f"`length straight` needs positions, and `{name}` has none in {self.name}"
            raise InputError(message, named_at, "Give it one there, or remove `length straight`.")
        return self.with_roads(
            replace(table, lengths=lengths * table.lengths if scaled else lengths)
        )

    @property
    def road_labels(self) -> Collection[str]:
        return self.labelled_roads.names if self.labelled_roads else ()

    @property
    def frame(self) -> Frame | None:
        """Of an occupancy grid."""
        return self.places.grid.frame if self.places.grid else None

    def coordinates(self, places: Array) -> Array:
        """Rows of (x, y), in the map's own frame and units. NaN where a place has no position."""
        return coordinates(self.places, self.positions, places)

    def describe(self, place: int) -> str:
        """A place as a road file takes it: by name, or in metres on an occupancy grid."""
        return self.places.describe(place)

    def passthrough_warnings(self, walk: Sequence[int]) -> list[str]:
        """One warning, if the walk waits where Open-RMF would not let it."""
        waits = (here for here, there in pairwise(walk) if here == there)
        names = [self.places.name(p) for p in dict.fromkeys(waits) if p in self.passthrough]
        if not names:
            return []
        return [
            f"the plan waits at {listing([f'`{name}`' for name in names], 4)}, but Open-RMF lets "
            "no robot wait at a passthrough point; in place of --wait or `wait anywhere`, name "
            "the places to wait at: `wait at holding_point`"
        ]

    def place_at(self, point: str, location: Location | None) -> tuple[int, list[str]]:
        """The place that a point such as `(2.5, -1)` stands for, and any warnings."""
        locator = Locator(self.places, self.positions, self.geographic)
        return locator.place(point, "", location), locator.warnings

    def _starts(self, name: str, locator: Locator) -> list[int]:
        if (place := self.places.find(name)) is not None:
            return [place]
        if len(self.labels.get(name, ())):
            return [*self.labels[name].tolist()]
        if self.defines(name):
            raise InputError(f"the start `{name}` is a label that no place has")
        if name.lstrip().startswith("("):
            return [locator.place(name, "the start ")]
        raise no_such_place(self.places, name, "the start ", labels=self.labels)

    def where(self, name: str) -> Array:
        """The places at which a name holds, whichever road leads there."""
        label = str(name)  # see `Touched`
        found = self.labels.get(label, np.zeros(0, np.int32))
        if name in self.shut:
            found = np.union1d(found, self.zones[label].fringe)
        place = self.places.find(label)
        return found if place is None else np.union1d(found, [place])

    def defines(self, name: str) -> bool:
        labelled = name in self.labels or name in self.road_labels
        return labelled or self.places.find(name) is not None

    def other_cases(self, name: str) -> list[str]:
        cell = [name.lower()] if cell_of(name.lower()) and self.defines(name.lower()) else []
        return self._by_case.get(name.casefold(), []) + cell

    def nearest(self, name: str) -> str | None:
        return nearest_cell(self.places, name) or nearest(name, self._names())

    def _names(self) -> Iterable[str]:
        return chain(self.labels, self.road_labels, self.places.named)

    @cached_property
    def _by_case(self) -> dict[str, list[str]]:
        index: dict[str, list[str]] = {}
        for name in self._names():
            index.setdefault(name.casefold(), []).append(name)
        return index
