"""Collecting a map piece by piece."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from specrev import limits
from specrev.errors import InputError, SizeLimitError
from specrev.graphs.digraph import Array, Digraph
from specrev.maps.labelled import LabelledRoads, LabelSet
from specrev.maps.places import Grid, Places
from specrev.maps.roadfile.closures import Closure
from specrev.maps.zones.mask import Mask
from specrev.maps.zones.zone import Zone
from specrev.text.jsondata import shown
from specrev.text.source import canonical


def check_places(name: str, count: int) -> None:
    if count > limits.PLACES:
        raise SizeLimitError(f"{name} has {count:,} places; the limit is {limits.PLACES:,}")


def number(value: object, what: str) -> float:
    """A number from a data file, where it may be written as text."""
    try:
        result = math.nan if isinstance(value, bool) else float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if not abs(result) <= limits.LENGTH:
        comma = isinstance(value, str) and "," in value
        found = "but is missing or null" if value is None else f"not `{shown(value)}`"
        raise InputError(
            f"{what} must be a number up to {limits.LENGTH:g}, {found}",
            hint="A comma is ambiguous: write decimals with a point." if comma else None,
        )
    return result


def length(value: object, what: str) -> float:
    result = number(value, what)
    if result < 0:
        raise InputError(f"{what} must be 0 or more, not {result:g}")
    return result


class MapBuilder:
    def __init__(self, name: str, grid: Grid | None = None, speed: Fraction | None = None) -> None:
        self.name, self.speed = name, speed
        self.places = Places(grid)
        self.starts: list[int] = []
        self.positions: dict[int, tuple[float, float]] = {}
        self.drawn_at: dict[int, tuple[float, float]] = {}
        self.geographic = False
        self.levels: dict[int, str] = {}
        self.passthrough: set[int] = set()
        self.zones: dict[str, Zone] = {}
        self.closed_masks: list[Mask] = []
        self.warnings: list[str] = []
        self.closures: list[Closure] = []
        self._adopted: Digraph | None = None
        self._roads: tuple[list[int], list[int], list[float], list[int]] = ([], [], [], [])
        self._batches: list[list[Array]] = []
        self._kinds: dict[LabelSet, int] = {(): 0}
        self._labels: dict[str, list[Array]] = {}

    def place(self, name: object) -> int:
        return self.places.add(canonical(str(name)))

    def new_place(self, name: object) -> int:
        if self.places.find(canonical(str(name))) is not None:
            raise InputError(f"{self.name}: two places are named `{name}`", hint="Rename one.")
        return self.place(name)

    def road(
        self,
        source: int,
        target: int,
        length: float,
        both_ways: bool = False,
        labels: Iterable[str] = (),
    ) -> None:
        kind = self.kind(labels)
        sources, targets, lengths, kinds = self._roads
        for start, end in ((source, target), (target, source))[: 1 + bool(both_ways)]:
            sources.append(start)
            targets.append(end)
            lengths.append(length)
            kinds.append(kind)

    def distance(self, source: int, target: int) -> float:
        return math.dist(self.positions[source], self.positions[target])

    def slowdown(self, limit: object, what: str, unit: Fraction = Fraction(1)) -> float:
        """How many times as long a road is for its speed limit, of which 0 means none.

        `unit` is the limit's, in length a second.
        """
        if self.speed is None or limit is None:
            return 1.0
        allowed = Fraction(repr(length(limit, what))) * unit
        if allowed and self.speed / allowed > limits.LENGTH:
            raise InputError(f"{what} is too low: {shown(limit)}", hint="0 means no limit.")
        return float(max(self.speed / allowed, Fraction(1))) if allowed else 1.0

    def roads(
        self, sources: Array, targets: Array, lengths: Array | float, kinds: Array | int = 0
    ) -> None:
        spread = (np.broadcast_to(column, len(sources)) for column in (lengths, kinds))
        self._batches.append([sources, targets, *spread])

    def adopt(self, graph: Digraph) -> None:
        """Roads without labels, whose rows already ascend. The first such graph is not copied."""
        if self._adopted is None:
            self._adopted = graph
        else:
            self.roads(graph.sources(), graph.targets, graph.weights)

    def kind(self, labels: Iterable[str]) -> int:
        """The number of a set of road labels."""
        return self._kinds.setdefault(tuple(sorted(set(map(canonical, labels)))), len(self._kinds))

    def label(self, name: str, places: Array | Iterable[int]) -> None:
        chosen = places if isinstance(places, np.ndarray) else np.fromiter(places, np.int32)
        self._labels.setdefault(canonical(name), []).append(chosen)

    def zone(self, name: str, zone: Zone) -> None:
        if zone:
            self.zones[name] = self.zones.get(name, Zone()) | zone

    def labels(self) -> dict[str, Array]:
        return {name: np.unique(np.concatenate(parts)) for name, parts in self._labels.items()}

    def road_labels(self) -> set[str]:
        return {label for labels in self._kinds for label in labels}

    def all_roads(self) -> tuple[Digraph, LabelledRoads | None]:
        """The shortest of parallel roads; and every road, if any has a label."""
        size = len(self.places)
        if not size:
            hint = "A road file needs a road, such as `a -> b`, or an `include`."
            raise InputError(f"{self.name} is empty: it has no places", hint=hint)
        check_places(self.name, size)
        sources, targets, lengths, kinds = (
            np.concatenate([np.array(single, dtype), *(b[i] for b in self._batches)], dtype=dtype)
            for i, (single, dtype) in enumerate(zip(self._roads, "iidi", strict=True))
        )
        if self._adopted and self._adopted.size == size and not len(sources):
            return self._adopted, None
        table = LabelledRoads(sources, targets, lengths, kinds, list(self._kinds)).in_order()
        if self._adopted:
            table = LabelledRoads.of(self._adopted).plus(table)
        return table.shortest(size), table if table.names else None
