"""Road files: our own language for a map, and for labelling and closing parts of another."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from lark import Token, Tree

from specrev import limits
from specrev.errors import MOST_PROBLEMS, InputError, Location, raise_together
from specrev.graphs.digraph import Array
from specrev.maps.builder import MapBuilder
from specrev.maps.roadfile.chains import TWO_WAY, Chains
from specrev.maps.roadfile.closures import Closure
from specrev.maps.roadfile.edits import RoadEdits
from specrev.maps.roadfile.includes import IncludeOptions, include_options
from specrev.maps.roadfile.lines import PLAIN_ARROW, PLAIN_POSITION, PLAIN_ROADS, parse_line
from specrev.maps.roadfile.masks import Masks, ReadMask
from specrev.maps.roadfile.selection import Selection, Selector
from specrev.maps.roadfile.speed import read_speed
from specrev.maps.roadmap import RoadMap
from specrev.text.names import before_comment, unquote, unquote_path
from specrev.text.numbers import read_number
from specrev.text.source import Source, Span, straight_quotes
from specrev.text.syntax import span_of

Include = Callable[[str, IncludeOptions, Location], RoadMap]


def read_roads(
    source: Source,
    include: Include,
    read_mask: ReadMask,
    left_out: Collection[Closure] = (),
    speed: Fraction | None = None,
) -> RoadMap:
    """`speed` is that of a file that includes this one, and replaces its own."""
    return _RoadFile(source, left_out).read(include, read_mask, speed)


class _RoadFile:
    """Statements are gathered and then applied kind by kind, so their order does not matter."""

    def __init__(self, source: Source, left_out: Collection[Closure]) -> None:
        self._source = source
        self._left_out = {closure.line for closure in left_out if closure.file == source.name}
        self._errors: list[InputError] = []
        self._speed: Fraction | None = None
        self._chains = Chains()
        self._chains_with_points: list[tuple[list[Token], float, int]] = []
        self._positions: list[tuple[str, Span, float, float]] = []
        self._others: dict[str, list[tuple[list[Any], int]]] = defaultdict(list)

    def read(self, include: Include, read_mask: ReadMask, speed: Fraction | None) -> RoadMap:
        offset = 0
        for line in straight_quotes(self._source.text).split("\n"):
            code = before_comment(line)
            if code.strip() and not self._gather_plain(code, offset):
                with self._noting_errors():
                    self._gather(parse_line(self._source, code, offset), offset)
            offset += len(line) + 1
        raise_together(self._errors)
        builder = self._include(include, speed or self._speed)
        selector = Selector(self._source, builder, self._noting_errors)
        self._lay_roads(builder, selector)
        masks = Masks(self._source, builder, selector.locator, read_mask)
        labelled = self._label(builder, selector, masks)
        self._start_and_wait(builder, selector)
        slowed = self._slowed(selector)
        limited = self._speed_masks(masks)
        closed = self._closed(builder, selector)
        raise_together(self._errors)
        builder.warnings += selector.locator.warnings
        road_map = RoadMap.built(builder, "road file")
        road_map = replace(road_map, warnings=(*road_map.warnings, *masks.warnings(road_map)))
        if not (labelled or slowed or limited or closed):
            return road_map
        return self._edit(road_map, labelled, slowed, limited, closed)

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
            chain = parts[0].children
            if any(token.type == "POINT" for token in chain):
                self._chains_with_points.append((chain, length, offset))
            else:
                self._chains.add_chain([unquote(str(token)) for token in chain], length)
        elif tree.data == "position":
            name, *spans = (span_of(token, offset) for token in parts)
            x, y = (float(read_number(self._source, s, "a position", signed=True)) for s in spans)
            self._positions.append((unquote(str(parts[0])), name, x, y))
        elif tree.data == "speed":
            span = span_of(parts[0], offset)
            speed = read_speed(self._source, span)
            if self._speed not in (None, speed):
                raise self._source.error(span, "another speed is given above", "Keep one.")
            self._speed = speed
        else:
            self._others[tree.data].append((parts, offset))

    def _include(self, include: Include, speed: Fraction | None) -> MapBuilder:
        maps: dict[RoadMap, Location] = {}
        for (path, *options), offset in self._others["include"]:
            where = self._source.locate(span_of(path, offset))
            chosen = replace(include_options(self._source, options, offset), speed=speed)
            maps.setdefault(include(unquote_path(str(path)), chosen, where), where)
        speeds = {other.speed: where for other, where in maps.items() if other.speed}
        if len(speeds) > 1:
            hint = "Give the speed in this file, which replaces theirs."
            raise InputError("the included files differ in `speed`", [*speeds.values()][1], hint)
        if speeds and not speed:
            (speed,) = speeds
            if any(other.speed is None for other in maps):  # their limits depend on it
                return self._include(include, speed)
        grid = next((other.places.grid for other in maps if other.places.grid), None)
        builder = MapBuilder(self._source.name, grid, speed)
        for other, where in maps.items():
            if grid and other.places.grid not in (None, grid) and (grid.frame or other.frame):
                message = "an occupancy grid cannot be joined with another grid"
                raise InputError(message, where, "For a mask, write: label NAME from FILE")
            other.add_to(builder)
        return builder

    def _lay_roads(self, builder: MapBuilder, selector: Selector) -> None:
        self._chains.lay(builder)
        lists = [chain[::2] for chain, _, _ in self._chains_with_points]
        if not len(builder.places):
            # A robot that only stands still has a map without roads.
            standing = "start" if self._others["wait_anywhere"] else "wait"
            lists += [places.scan_values(bool) for (places,), _ in self._others[standing]]
        for token in (token for tokens in lists for token in tokens if token.type != "POINT"):
            builder.places.add(unquote(str(token)))
        for name, span, x, y in self._positions:
            with self._noting_errors():
                builder.positions[place := selector.named(name, span)] = x, y
                builder.drawn_at.pop(place, None)
        # A point may mean a place that this file gives a position.
        for chain, length, offset in self._chains_with_points:
            with self._noting_errors():
                places = [selector.place(token, offset) for token in chain[::2]]
                for i, arrow in enumerate(chain[1::2]):
                    builder.road(places[i], places[i + 1], length, arrow in TWO_WAY)

    def _label(
        self, builder: MapBuilder, selector: Selector, masks: Masks
    ) -> list[tuple[list[str], Selection]]:
        """Labels places, and returns the labels that are for roads."""
        # A label is given by included labels only, or the order of statements would matter.
        labelled = [
            (_names(names), selector.select(items, offset))
            for (names, items), offset in self._others["label"]
        ]
        for (names, path, radius), offset in self._others["mask"]:
            with self._noting_errors():
                labelled.append((_names(names), masks.zone(path, radius, offset)))
        for names, selection in labelled:
            for name in names if selection.parts or not selection.has_roads else ():
                builder.label(name, selection.places)
                builder.zone(name, selection.zone)
        on_roads = [(names, found) for names, found in labelled if found.has_roads]
        selector.labels, selector.zones = builder.labels(), builder.zones
        selector.road_labels |= {name for names, _ in on_roads for name in names}
        return on_roads

    def _start_and_wait(self, builder: MapBuilder, selector: Selector) -> None:
        def places_of(kind: str, role: str = "") -> Array:
            found = (selector.places(items, at, role) for (items,), at in self._others[kind])
            return Selection([*found]).places

        if self._others["start"]:
            builder.starts = places_of("start", "the start ").tolist()
        waits = places_of("wait")
        if self._others["wait_anywhere"]:
            waits = np.arange(len(builder.places), dtype=np.int32)
        builder.roads(waits, waits, 0.0)

    def _slowed(self, selector: Selector) -> list[tuple[Selection, float, Span]]:
        slowed = []
        for (items, number), offset in self._others["slow"]:
            with self._noting_errors():
                span = span_of(number, offset)
                factor = read_number(self._source, span, "a factor")
                if not 0 < factor <= limits.LENGTH:
                    message = f"a factor is more than 0, and {limits.LENGTH:g} at most"
                    raise self._source.error(span, message)
                selection = selector.select(items, offset, as_in_missions=True)
                slowed.append((selection, float(factor), span))
        return slowed

    def _speed_masks(self, masks: Masks) -> list[tuple[Array, Span]]:
        found = []
        # By name, so that rounding does not depend on the order of statements.
        for (path,), offset in sorted(self._others["speed_mask"]):
            with self._noting_errors():
                found.append((masks.factors(path, offset), span_of(path, offset)))
        return found

    def _closed(self, builder: MapBuilder, selector: Selector) -> list[Selection]:
        closed = []
        for (items,), offset in self._others["close"]:
            line = self._source.line_of(offset)
            if line not in self._left_out:
                found = selector.select(items, offset)
                single = [one for one in found.links if len(one.sources) == len(one.targets) == 1]
                ways = [(one.sources[0], one.targets[0]) for one in single]
                ways += [(one.targets[0], one.sources[0]) for one in single if one.two_way]
                end = self._source.text.find("\n", offset)
                text = before_comment(self._source.text[offset : end if end >= 0 else None]).strip()
                ends = np.array(ways, np.int32).reshape(-1, 2)
                closure = Closure(self._source.name, line, text, found.places, ends)
                builder.closures.append(closure)
                closed.append(found)
        return closed

    def _edit(
        self,
        road_map: RoadMap,
        labelled: list[tuple[list[str], Selection]],
        slowed: list[tuple[Selection, float, Span]],
        limited: list[tuple[Array, Span]],
        closed: list[Selection],
    ) -> RoadMap:
        edits = RoadEdits(self._source, road_map)
        links = [(link, "label") for _, found in labelled for link in found.links]
        links += [(link, "slow") for found, _, _ in slowed for link in found.links]
        for link, verb in links:
            with self._noting_errors():
                edits.check(link, verb)
        raise_together(self._errors)
        if labelled:
            edits.label(labelled)
        if slowed:
            edits.slow(slowed)
        for factors, span in limited:
            edits.slow_by_place(factors, span)
        if closed:
            edits.close(closed)
        return replace(edits.result(), warnings=(*road_map.warnings, *edits.warnings))


def _names(tree: Tree[Token]) -> list[str]:
    return [unquote(str(name)) for name in tree.children]
