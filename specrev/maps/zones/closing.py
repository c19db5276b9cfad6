"""Closing names, points, rectangles and roads that a program gives, on a map that is loaded."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from specrev.errors import InputError
from specrev.graphs.digraph import Array
from specrev.maps.labelled import LabelledRoads
from specrev.maps.places import Places, cell_of, no_such_place
from specrev.maps.points import Locator, as_text, read_point
from specrev.maps.zones.zone import Zone
from specrev.text.jsondata import shown

_RECTANGLE = re.compile(r"\s*(\([^()]*\)|c[0-9_]+)\s*\.\.\s*(\([^()]*\)|c[0-9_]+)\s*")


def ends_of(road: Any) -> tuple[str, str]:
    if not isinstance(road, tuple | list) or len(road) != 2:
        hint = 'Write it like roads=[("a", "b")].'
        raise InputError(f"a road is a pair of ends, not `{shown(road)}`", hint=hint)
    return as_text(road[0]), as_text(road[1])


@dataclass
class Closing:
    """Gathers what is to be closed. As in `close`, a place's name hides a label of that name."""

    places: Places
    labels: Mapping[str, Array]
    zones: Mapping[str, Zone]
    table: LabelledRoads
    locator: Locator
    inside: Array = field(default_factory=lambda: np.zeros(0, np.int32))
    zone: Zone = field(default_factory=Zone)
    rows: list[Array] = field(default_factory=list)  # of the roads that are named
    ways: list[tuple[int, int]] = field(default_factory=list)  # between single places
    warnings: list[str] = field(default_factory=list)

    def add(self, text: str) -> None:
        on_roads = text in self.table.names and self.places.find(text) is None
        if on_roads:
            self.rows.append(np.flatnonzero(self.table.having(text)))
        if text in self.labels or not on_roads:
            found, zone = self._area(text)
            self.inside, self.zone = np.append(self.inside, found), self.zone | zone

    def add_road(self, start: str, end: str) -> None:
        (sources, _), (targets, _) = self._area(start), self._area(end)
        self.rows.append(self.table.joining(sources, targets))
        if len(sources) == len(targets) == 1:
            self.ways.append((sources[0], targets[0]))
        if not len(self.rows[-1]):
            self.warnings.append(f"there is no road {start} -> {end} to close")

    def _area(self, text: str) -> tuple[Array, Zone]:
        if (place := self.places.find(text)) is not None:
            return np.array([place], np.int32), Zone()
        if text in self.labels:
            return self.labels[text], self.zones.get(text, Zone())
        if corners := _RECTANGLE.fullmatch(text):
            corner, opposite = map(cell_of, corners.groups())
            if corner and opposite:
                found, zone = self.places.rectangle(corner, opposite), Zone()
            else:
                found, zone = self.locator.rectangle(*map(read_point, corners.groups()))
            if not len(found) and not zone:
                raise InputError(f"the rectangle {text} has no place")
            return found, zone
        if text.lstrip().startswith("("):
            return np.array([self.locator.place(text)], np.int32), Zone()
        raise no_such_place(self.places, text, labels=self.labels)
