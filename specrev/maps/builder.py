"""Collecting a map piece by piece."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from specrev import limits
from specrev.errors import InputError, SizeLimitError
from specrev.graphs.digraph import Array, Digraph
from specrev.maps.places import Grid, Places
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
        raise InputError(
            f"{what} must be a number up to {limits.LENGTH:g}, not `{str(value)[:40]}`",
            hint="A comma is ambiguous: write decimals with a point." if comma else None,
        )
    return result


def length(value: object, what: str) -> float:
    result = number(value, what)
    if result < 0:
        raise InputError(f"{what} must be 0 or more, not {result:g}")
    return result


class MapBuilder:
    def __init__(self, name: str, grid: Grid | None = None) -> None:
        self.name = name
        self.places = Places(grid)
        self.starts: list[int] = []
        self.positions: dict[int, tuple[float, float]] = {}
        self.warnings: list[str] = []
        self._roads: tuple[list[int], list[int], list[float]] = ([], [], [])
        self._batches: list[tuple[Array, Array, Array]] = []
        self._labels: dict[str, list[Array]] = {}

    def place(self, name: object) -> int:
        return self.places.add(canonical(str(name)))

    def new_place(self, name: object) -> int:
        if self.places.find(canonical(str(name))) is not None:
            raise InputError(f"{self.name}: two places are named `{name}`", hint="Rename one.")
        return self.place(name)

    def road(self, source: int, target: int, length: float, both_ways: bool = False) -> None:
        sources, targets, lengths = self._roads
        sources.append(source)
        targets.append(target)
        lengths.append(length)
        if both_ways:
            self.road(target, source, length)

    def straight_road(self, source: int, target: int, both_ways: bool = False) -> None:
        distance = math.dist(self.positions[source], self.positions[target])
        self.road(source, target, distance, both_ways)

    def roads(self, sources: Array, targets: Array, lengths: Array | float) -> None:
        self._batches.append((sources, targets, np.broadcast_to(lengths, len(sources))))

    def label(self, name: str, places: Array | Iterable[int]) -> None:
        chosen = places if isinstance(places, np.ndarray) else np.fromiter(places, np.int32)
        self._labels.setdefault(canonical(name), []).append(chosen)

    def labels(self) -> dict[str, Array]:
        return {name: np.unique(np.concatenate(parts)) for name, parts in self._labels.items()}

    def graph(self) -> Digraph:
        size = len(self.places)
        if not size:
            hint = "A road file needs a road, such as `a -> b`, or an `include`."
            raise InputError(f"{self.name} is empty: it has no places", hint=hint)
        check_places(self.name, size)
        sources, targets, lengths = (
            np.concatenate([np.array(single, kind), *(batch[i] for batch in self._batches)])
            for i, (single, kind) in enumerate(zip(self._roads, ("i4", "i4", "f8"), strict=True))
        )
        return Digraph.from_edges(size, sources, targets, lengths)
