"""Road files: our own language for a map, and for labelling and closing parts of another."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from lark import Token, Tree

from specrev import limits
from specrev.errors import MOST_PROBLEMS, InputError, Location, raise_together
from specrev.graphs.digraph import Array
from specrev.maps.builder import MapBuilder
from specrev.maps.places import cell_of
from specrev.maps.roadfile.chains import TWO_WAY, Chains
from specrev.maps.roadfile.includes import IncludeOptions, include_options
from specrev.maps.roadfile.lines import PLAIN_ARROW, PLAIN_POSITION, PLAIN_ROADS, parse_line
from specrev.maps.roadmap import RoadMap, no_such_place
from specrev.text.names import before_comment, unquote, unquote_path
from specrev.text.numbers import read_number
from specrev.text.source import Source, Span, straight_quotes
from specrev.text.syntax import span_of

Include = Callable[[str, IncludeOptions, Location], RoadMap]


def read_roads(source: Source, include: Include) -> RoadMap:
    return _RoadFile(source).read(include)


class _RoadFile:
    """Statements are gathered and then applied kind by kind, so their order does not matter."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._errors: list[InputError] = []
        self._chains = Chains()
        self._positions: list[tuple[str, Span, float, float]] = []
        self._others: dict[str, list[tuple[list[Any], int]]] = defaultdict(list)
        self._builder = MapBuilder(source.name)
        self._labels: dict[str, Array] = {}  # those that may stand for their places

    def read(self, include: Include) -> RoadMap:
        offset = 0
        for line in straight_quotes(self._source.text).split("\n"):
            code = before_comment(line)
            if code.strip() and not self._gather_plain(code, offset):
                with self._noting_errors():
                    self._gather(parse_line(self._source, code, offset), offset)
            offset += len(line) + 1
        raise_together(self._errors)
        self._include(include)
        self._lay_roads()
        self._describe_places()
        closed = self._closed_places()
        road_map = self._close(RoadMap.built(self._builder, "road file"), closed)
        raise_together(self._errors)
        return road_map

    @contextmanager
    def _noting_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._errors.append(error)
        if len(self._errors) >= MOST_PROBLEMS:
            raise_together(self._errors)

    def _gather_plain(self, code: str, offset: int) -> bool:
        if (found := PLAIN_ROADS.fullmatch(code)) and float(found[5] or 1) <= limits.LENGTH:
            source, arrow, target, onward, length = found.groups("1")
            self._chains.add(source, arrow, target, float(length))
            if onward:
                self._chains.add_chain(PLAIN_ARROW.split(target + onward), float(length))
        elif found := PLAIN_POSITION.fullmatch(code):
            span = Span(offset + found.start(1), offset + found.end(1))
            self._positions.append((found[1], span, float(found[2]), float(found[3])))
        else:
            return False
        return True

    def _gather(self, tree: Tree[Token], offset: int) -> None:
        parts: list[Any] = tree.children
        if tree.data == "roads":
            length = 1.0
            if parts[1] is not None:
                span = span_of(parts[1], offset)
                length = float(read_number(self._source, span, "a length"))
                if length > limits.LENGTH:
                    raise self._source.error(span, f"a length is {limits.LENGTH:g} at most")
            self._chains.add_chain([unquote(str(token)) for token in parts[0].children], length)
        elif tree.data == "position":
            name, *spans = (span_of(token, offset) for token in parts)
            x, y = (float(read_number(self._source, s, "a position", signed=True)) for s in spans)
            self._positions.append((unquote(str(parts[0])), name, x, y))
        else:
            self._others[tree.data].append((parts, offset))

    def _include(self, include: Include) -> None:
        maps = [
            include(
                unquote_path(str(path)),
                include_options(self._source, options, offset),
                self._source.locate(span_of(path, offset)),
            )
            for (path, *options), offset in self._others["include"]
        ]
        grid = next((other.places.grid for other in maps if other.places.grid), None)
        self._builder = MapBuilder(self._source.name, grid)
        for other in dict.fromkeys(maps):
            other.add_to(self._builder)

    def _lay_roads(self) -> None:
        self._chains.lay(self._builder)
        if not len(self._builder.places):
            # A robot that only stands still has a map without roads.
            standing = "start" if self._others["wait_anywhere"] else "wait"
            for (places,), _ in self._others[standing]:
                for token in places.scan_values(bool):
                    self._builder.places.add(unquote(str(token)))

    def _describe_places(self) -> None:
        builder = self._builder
        # A label is given by included labels only, or the order of statements would matter.
        self._labels = builder.labels()
        for (names, places), offset in self._others["label"]:
            for name in names.children:
                builder.label(unquote(str(name)), self._places(places, offset))
        self._labels = builder.labels()
        if self._others["start"]:
            builder.starts = self._places_of("start", "the start ").tolist()
        waits = self._places_of("wait")
        if self._others["wait_anywhere"]:
            waits = np.arange(len(builder.places), dtype=np.int32)
        builder.roads(waits, waits, 0.0)
        for name, span, x, y in self._positions:
            with self._noting_errors():
                builder.positions[self._place(name, span)] = x, y

    def _closed_places(self) -> Array:
        closed = np.zeros(len(self._builder.places), bool)
        closed[self._places_of("close_places")] = True
        raise_together(self._errors)
        return closed

    def _close(self, road_map: RoadMap, closed: Array) -> RoadMap:
        roads, warnings = road_map.every_road(), list(road_map.warnings)
        kept = ~closed[roads.sources] & ~closed[roads.targets]
        for (chain,), offset in self._others["close_roads"]:
            names, arrows = chain.children[::2], chain.children[1::2]
            with self._noting_errors():
                places = [self._place(unquote(str(n)), span_of(n, offset)) for n in names]
                for i, arrow in enumerate(arrows):
                    a, b = places[i : i + 2]
                    ways = [(a, b), (b, a)] if arrow in TWO_WAY else [(a, b)]
                    if not any(road_map.roads.has_edge(*way) for way in ways):
                        message = f"there is no road {names[i]} {arrow} {names[i + 1]} to close"
                        line = self._source.line_of(offset)
                        warnings.append(f"line {line} of the map: {message}")
                    for source, target in ways:
                        kept[roads.between(source, target)] = False
        remaining = road_map if kept.all() else road_map.with_roads(roads.only(kept))
        return replace(remaining, warnings=tuple(warnings))

    def _places_of(self, kind: str, role: str = "") -> Array:
        found = [self._places(places, offset, role) for (places,), offset in self._others[kind]]
        return np.concatenate([np.zeros(0, np.int32), *found])

    def _places(self, tree: Tree[Token], offset: int, role: str = "") -> Array:
        single, sets = [], []
        for item in tree.children:
            with self._noting_errors():
                if not isinstance(item, Token):
                    sets.append(self._rectangle(item.children, offset))
                    continue
                name = unquote(str(item))
                if name in self._labels and self._builder.places.find(name) is None:
                    sets.append(self._labels[name])
                else:
                    single.append(self._place(name, span_of(item, offset), role))
        return np.concatenate([np.array(single, np.int32), *sets])

    def _place(self, name: str, span: Span, role: str = "") -> int:
        place = self._builder.places.find(name)
        if place is None:
            raise no_such_place(self._builder.places, name, role, self._source.locate(span))
        return place

    def _rectangle(self, corners: list[Any], offset: int) -> Array:
        span = Span(span_of(corners[0], offset).start, span_of(corners[1], offset).end)
        corner, opposite = (cell_of(unquote(str(token))) for token in corners)
        if not corner or not opposite:
            hint = "Write it like c2_3..c8_5."
            raise self._source.error(span, "a rectangle's corners are cells of a grid", hint)
        places = self._builder.places.rectangle(corner, opposite)
        if not len(places):
            hint = "Cells are named cX_Y, with X the column, counting from 0."
            raise self._source.error(span, "this rectangle has no free cell", hint)
        return places
