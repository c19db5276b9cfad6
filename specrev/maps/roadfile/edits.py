"""Labelling, slowing and closing roads once they are all laid."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from specrev import limits
from specrev.graphs.digraph import Array
from specrev.maps.roadfile.selection import Link, Selection
from specrev.maps.roadmap import RoadMap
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
        roads = self._roads
        label_sets, kinds = list(roads.label_sets), roads.kinds.copy()
        numbers = {labels: kind for kind, labels in enumerate(label_sets)}

        def with_names(kind: int, names: list[str]) -> int:
            labels = tuple(sorted({*label_sets[kind], *names}))
            if labels not in numbers:
                numbers[labels] = len(label_sets)
                label_sets.append(labels)
            return numbers[labels]

        for names, selection in labelled:
            with_names(0, names)  # known to missions, even if its roads are all closed
            rows = self._rows(selection)
            before, which = np.unique(kinds[rows], return_inverse=True)
            kinds[rows] = np.array([with_names(kind, names) for kind in before], np.int32)[which]
        self._roads = replace(roads, kinds=kinds, label_sets=label_sets)
        if roads.names:  # parallel roads may now be of one kind
            self._roads = self._roads.in_order()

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
            if lengths[rows].max(initial=0) > limits.LENGTH:
                raise self._source.error(span, f"this makes a length above {limits.LENGTH:g}")
        self._roads = replace(self._roads, lengths=lengths)

    def close(self, selections: list[Selection]) -> None:
        roads = self._roads
        closed = self._flags(np.concatenate([selection.places for selection in selections]))
        kept = ~(closed[roads.sources] | closed[roads.targets])
        for selection in selections:
            kept[self._rows(selection)] = False
            for link in selection.links:
                if not len(link.roads(roads)):
                    line = self._source.line_of(link.span.start)
                    message = f"there is no road {link.text} to close"
                    self.warnings.append(f"line {line} of the map: {message}")
        self._roads = roads if kept.all() else roads.only(kept)

    def _flags(self, places: Array) -> Array:
        flags = np.zeros(len(self._map.places), bool)
        flags[places] = True
        return flags

    def _rows(self, selection: Selection) -> Array:
        found = [link.roads(self._roads) for link in selection.links]
        found += [np.flatnonzero(self._roads.having(label)) for label in selection.road_labels]
        return np.concatenate([np.zeros(0, np.int64), *found])
