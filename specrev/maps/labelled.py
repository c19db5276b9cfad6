"""A map's roads as a table, in which parallel roads with different labels stay apart."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from specrev.graphs.digraph import Array, Digraph, group, ranges

LabelSet = tuple[str, ...]  # sorted


@dataclass(frozen=True, eq=False)
class LabelledRoads:
    """Every road, waits too: the shortest of each (source, target, kind), in that order.

    A road's labels are `label_sets[kind]`, and kind 0 has none.
    """

    sources: Array
    targets: Array
    lengths: Array
    kinds: Array
    label_sets: list[LabelSet]

    @classmethod
    def of(cls, graph: Digraph) -> LabelledRoads:
        """The roads of a graph whose rows ascend, without labels."""
        kinds = np.zeros(len(graph.targets), np.int32)
        return cls(graph.sources(), graph.targets, graph.weights, kinds, [()])

    @classmethod
    def waits(cls, places: Array) -> LabelledRoads:
        """`places` ascend."""
        return cls(places, places, np.zeros(len(places)), np.zeros(len(places), np.int32), [()])

    @cached_property
    def names(self) -> dict[str, list[int]]:
        """Each label, and the kinds that have it."""
        found: dict[str, list[int]] = {}
        for kind, labels in enumerate(self.label_sets):
            for label in labels:
                found.setdefault(label, []).append(kind)
        return found

    def having(self, label: str) -> Array:
        """A flag for each road."""
        return np.isin(self.kinds, self.names.get(label, []))

    def between(self, source: int, target: int) -> slice:
        # Keys of another type would make NumPy convert the whole column.
        first, end = np.searchsorted(self.sources, np.array([source, source + 1], np.int32))
        found = first + np.searchsorted(self.targets[first:end], [target, target + 1])
        return slice(*found.tolist())

    def joining(self, sources: Array, targets: Array) -> Array:
        """The rows of the roads from any of `sources` to any of `targets`.

        A wait is among them only if its place is all that is given.
        """
        if len(sources) == len(targets) == 1:
            rows = self.between(sources[0], targets[0])
            return np.arange(rows.start, rows.stop)
        chosen = np.isin(self.sources, sources) & np.isin(self.targets, targets)
        return np.flatnonzero(chosen & (self.sources != self.targets))

    def rows(self, sources: Array, targets: Array) -> Array:
        """The rows of the roads from each of `sources` to the target beside it."""
        sources = sources.astype(np.int32)
        firsts = np.searchsorted(self.sources, sources)
        counts = np.searchsorted(self.sources, sources, "right") - firsts
        rows = ranges(firsts, counts)
        return np.asarray(rows[self.targets[rows] == np.repeat(targets, counts)])

    def labelled(self, additions: Iterable[tuple[list[str], Array]]) -> LabelledRoads:
        """With each list of labels added to the roads in those rows."""
        label_sets, kinds = list(self.label_sets), self.kinds.copy()
        numbers = {labels: kind for kind, labels in enumerate(label_sets)}

        def with_names(kind: int, names: list[str]) -> int:
            labels = tuple(sorted({*label_sets[kind], *names}))
            if labels not in numbers:
                numbers[labels] = len(label_sets)
                label_sets.append(labels)
            return numbers[labels]

        for names, rows in additions:
            with_names(0, names)  # known to missions, even if its roads are all closed
            before, which = np.unique(kinds[rows], return_inverse=True)
            kinds[rows] = np.array([with_names(kind, names) for kind in before], np.int32)[which]
        table = replace(self, kinds=kinds, label_sets=label_sets)
        return table.in_order() if self.names else table  # parallel roads may now be of one kind

    def without(self, rows: Array) -> LabelledRoads:
        kept = np.ones(len(self.sources), bool)
        kept[rows] = False
        return self.only(kept)

    def only(self, kept: Array) -> LabelledRoads:
        sources, targets, lengths, kinds = (column[kept] for column in self._columns)
        return LabelledRoads(sources, targets, lengths, kinds, self.label_sets)

    def in_order(self) -> LabelledRoads:
        """Roads that came in any order, with repeats, made into a table."""
        order, firsts = group(self._keys(self._span, len(self.label_sets)))
        shortest = np.minimum.reduceat(self.lengths[order], firsts) if len(order) else self.lengths
        return replace(self.only(order[firsts]), lengths=shortest)

    def plus(self, other: LabelledRoads) -> LabelledRoads:
        """Both tables, where `other.label_sets` begins with ours or has only kind 0.

        A few roads join millions without a sort, and without a copy if they add nothing.
        """
        label_sets = max(self.label_sets, other.label_sets, key=len)
        if not len(self.sources) or not len(other.sources):
            return replace(self if len(self.sources) else other, label_sets=label_sets)
        span = max(self._span, other._span)
        ours, theirs = (table._keys(span, len(label_sets)) for table in (self, other))
        at = np.searchsorted(ours, theirs)
        known = ours[np.minimum(at, len(ours) - 1)] == theirs
        del ours
        columns = list(self._columns)
        if (other.lengths[known] < self.lengths[at[known]]).any():
            columns[2] = self.lengths.copy()
            np.minimum.at(columns[2], at[known], other.lengths[known])
        if not known.all():
            added = other.only(~known)._columns
            columns = [np.insert(a, at[~known], b) for a, b in zip(columns, added, strict=True)]
        sources, targets, lengths, kinds = columns
        return LabelledRoads(sources, targets, lengths, kinds, label_sets)

    def shortest(self, size: int) -> Digraph:
        """Of parallel roads, the shortest, whatever its labels."""
        sources, targets, lengths = self.sources, self.targets, self.lengths
        if len(self.label_sets) > 1:
            begins = np.ones(len(sources), bool)
            begins[1:] = (sources[1:] != sources[:-1]) | (targets[1:] != targets[:-1])
            if not begins.all():
                sources, targets = sources[begins], targets[begins]
                lengths = np.minimum.reduceat(lengths, np.flatnonzero(begins))
        offsets = np.searchsorted(sources, np.arange(size + 1, dtype=np.int32))
        return Digraph(offsets, targets, lengths)

    @property
    def _columns(self) -> tuple[Array, Array, Array, Array]:
        return self.sources, self.targets, self.lengths, self.kinds

    @property
    def _span(self) -> int:
        return int(self.targets.max(initial=0)) + 1

    def _keys(self, span: int, kinds: int) -> Array:
        keys = self.sources.astype(np.int64)
        keys *= span
        keys += self.targets
        if kinds > 1:
            keys *= kinds
            keys += self.kinds
        return keys
