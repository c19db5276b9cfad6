"""What the names, points, rectangles and chains in a statement's list stand for."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from lark import Token, Tree

from specrev.graphs.digraph import Array
from specrev.maps.builder import MapBuilder
from specrev.maps.labelled import LabelledRoads
from specrev.maps.places import cell_of, no_such_place
from specrev.maps.points import Locator, read_point
from specrev.maps.roadfile.chains import TWO_WAY
from specrev.maps.zones.zone import Zone
from specrev.text.names import unquote
from specrev.text.source import Source, Span
from specrev.text.syntax import span_of


@dataclass(frozen=True)
class Link:
    """One arrow of a chain: the roads from any of `sources` to any of `targets`."""

    sources: Array
    targets: Array
    two_way: bool
    text: str
    span: Span

    def roads(self, table: LabelledRoads) -> Array:
        """Their rows in the table."""
        ways = [(self.sources, self.targets), (self.targets, self.sources)][: 1 + self.two_way]
        return np.concatenate([table.joining(*way) for way in ways])


@dataclass
class Selection:
    """Places, and roads by their labels or by their ends."""

    parts: list[Array | list[int]] = field(default_factory=list)
    road_labels: list[str] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    zone: Zone = field(default_factory=Zone)

    @property
    def has_roads(self) -> bool:
        return bool(self.links or self.road_labels)

    @property
    def places(self) -> Array:
        return np.concatenate([np.zeros(0, np.int32), *self.parts], dtype=np.int32)


class Selector:
    """`labels` and `road_labels` are those that may stand for their places and roads."""

    def __init__(
        self,
        source: Source,
        builder: MapBuilder,
        noting_errors: Callable[[], AbstractContextManager[None]],
    ) -> None:
        self._source, self._places, self._noting_errors = source, builder.places, noting_errors
        self.locator = Locator(builder.places, builder.positions, builder.geographic)
        self.labels, self.zones = builder.labels(), dict(builder.zones)
        self.road_labels = builder.road_labels()

    def select(
        self, items: Tree[Token], offset: int, role: str = "", as_in_missions: bool = False
    ) -> Selection:
        """A place's name hides a label of that name, unless names are read `as_in_missions`."""
        found = Selection()
        for item in items.children:
            with self._noting_errors():
                if isinstance(item, Token):
                    self._add(found, item, offset, role, as_in_missions)
                elif item.data == "rectangle":
                    places, zone = self._rectangle(item.children, offset, not as_in_missions)
                    found.parts.append(places)
                    found.zone |= zone
                else:
                    found.links += self._links(item.children, offset)
        return found

    def places(self, items: Tree[Token], offset: int, role: str = "") -> Array:
        """For a statement that has no use for roads."""
        found = []
        for token in items.children:
            with self._noting_errors():
                if isinstance(token, Token):
                    found.append(self._end(token, offset, role))
                else:
                    found.append(self._rectangle(token.children, offset, False)[0])
        return Selection([*found]).places

    def place(self, token: Token, offset: int, role: str = "") -> int:
        if token.type == "POINT":
            return self.locator.place(str(token), role, self._source.locate(span_of(token, offset)))
        return self.named(unquote(str(token)), span_of(token, offset), role)

    def named(self, name: str, span: Span, role: str = "") -> int:
        place = self._places.find(name)
        if place is None:
            if name in self.road_labels:
                raise self._source.error(span, f"{role}`{name}` is a label on roads, not a place")
            raise no_such_place(self._places, name, role, self._source.locate(span), self.labels)
        return place

    def _add(self, found: Selection, token: Token, offset: int, role: str, every: bool) -> None:
        name = unquote(str(token))
        place = self._places.find(name)
        if token.type == "POINT" or (name not in self.labels and name not in self.road_labels):
            found.parts.append([self.place(token, offset, role)])
            return
        if place is not None:
            found.parts.append([place])
        if place is None or every:
            found.parts += [self.labels[name]] if name in self.labels else []
            found.road_labels += [name] if name in self.road_labels else []
            found.zone |= self.zones.get(name, Zone())

    def _end(self, token: Token, offset: int, role: str = "") -> Array:
        name = unquote(str(token))
        if token.type != "POINT" and name in self.labels and self._places.find(name) is None:
            return self.labels[name]
        return np.array([self.place(token, offset, role)], np.int32)

    def _links(self, chain: list[Any], offset: int) -> Iterator[Link]:
        ends = [self._end(token, offset) for token in chain[::2]]
        for i, arrow in enumerate(chain[1::2]):
            words = chain[2 * i : 2 * i + 3]
            span = _stretch(words[0], words[2], offset)
            yield Link(ends[i], ends[i + 1], arrow in TWO_WAY, " ".join(words), span)

    def _rectangle(self, corners: list[Any], offset: int, as_zone: bool) -> tuple[Array, Zone]:
        """A zone may be a strip between the centres of cells."""
        span = _stretch(corners[0], corners[1], offset)
        corner, opposite = (cell_of(unquote(str(token))) for token in corners)
        if all(token.type == "POINT" for token in corners):
            points = (read_point(t, self._source.locate(span_of(t, offset))) for t in corners)
            places, zone = self.locator.rectangle(*points)
            hint = "It takes the places whose centres lie in it. `specrev map` gives the extent."
        elif corner and opposite:
            places, zone = self._places.rectangle(corner, opposite), Zone()
            hint = "Cells are named cX_Y, with X the column, counting from 0."
        else:
            message = "a rectangle's corners are two points, or two cells of a grid"
            raise self._source.error(span, message, "Write it like (1, 2)..(3.5, 4) or c2_3..c8_5.")
        if not len(places) and not (as_zone and zone):
            what = "free cell" if self._places.grid or corner else "place"
            raise self._source.error(span, f"this rectangle has no {what}", hint)
        return places, zone


def _stretch(first: Token, last: Token, offset: int) -> Span:
    return Span(span_of(first, offset).start, span_of(last, offset).end)
