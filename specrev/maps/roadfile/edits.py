"""Labelling, slowing and closing roads once they are all laid."""

from __future__ import annotations

from dataclasses import replace
from functools import reduce
from operator import or_

import numpy as np

from specrev import limits
from specrev.graphs.digraph import Array
from specrev.maps.roadfile.selection import Link, Selection
from specrev.maps.roadmap import RoadMap
from specrev.maps.zones.roads import open_roads
from specrev.text.source import Source, Span


class RoadEdits:
    def __init__(self, source: Source, road_map: RoadMap) -> None:
        self._source, self._map = source, road_map
        self._roads = road_map.every_road()
        self.warnings: list[str] = []

    def result(self) -> RoadMap:
        return self._map.with_roads(self._roads)

    def check(self, link: Link, verb: str) -> None:
        """A label or a factor that misses its road would change the answer in silence."""
        if not len(link.roads(self._roads)):
            hint = "This line lays no road. Check its ends, and the arrow's direction."
            if self._map.places.grid:
                hint = "A grid's roads join neighbouring cells. For a stretch, use a rectangle."
            raise self._source.error(link.span, f"there is no road {link.text} to {verb}", hint)

    def label(self, labelled: list[tuple[list[str], Selection]]) -> None:
        self._roads = self._roads.labelled((names, self._rows(found)) for names, found in labelled)

    def slow(self, slowed: list[tuple[Selection, float, Span]]) -> None:
        lengths = self._roads.lengths.copy()
        # By factor, so that rounding does not depend on the order of statements.
        for selection, factor, span in sorted(slowed, key=lambda statement: statement[1]):
            rows = self._rows(selection)
            if len(selection.places):
                chosen = self._flags(selection.places)[self._roads.targets]
                chosen[rows] = True
                rows = np.flatnonzero(chosen)
            lengths[rows] *= factor
            self._check_lengths(lengths[rows], span)
        self._roads = replace(self._roads, lengths=lengths)

    def slow_by_place(self, factors: Array, span: Span) -> None:
        """Each road takes the factor of the place that it leads to."""
        lengths = self._roads.lengths * factors[self._roads.targets]
        self._check_lengths(lengths, span)
        self._roads = replace(self._roads, lengths=lengths)

    def close(self, selections: list[Selection]) -> None:
        roads = self._roads
        inside = np.concatenate([selection.places for selection in selections])
        zone = reduce(or_, (selection.zone for selection in selections))
        kept = open_roads(self._map.places, self._map.positions, roads, inside, zone)
        self._map = replace(self._map, closed_masks=(*self._map.closed_masks, *zone.masks))
        for selection in selections:
            kept[self._rows(selection)] = False
            for link in selection.links:
                if not len(link.roads(roads)):
                    line = self._source.line_of(link.span.start)
                    message = f"there is no road {link.text} to close"
                    self.warnings.append(f"line {line} of the map: {message}")
        self._roads = roads if kept.all() else roads.only(kept)

    def _check_lengths(self, lengths: Array, span: Span) -> None:
        if lengths.max(initial=0) > limits.LENGTH:
            raise self._source.error(span, f"this makes a length above {limits.LENGTH:g}")

    def _flags(self, places: Array) -> Array:
        flags = np.zeros(len(self._map.places), bool)
        flags[places] = True
        return flags

    def _rows(self, selection: Selection) -> Array:
        found = [link.roads(self._roads) for link in selection.links]
        found += [np.flatnonzero(self._roads.having(label)) for label in selection.road_labels]
        return np.concatenate([np.zeros(0, np.int64), *found])
