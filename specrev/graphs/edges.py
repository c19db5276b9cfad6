"""Edges with acceptance marks, and the cycles that gather them all."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from specrev.graphs.digraph import Array, Digraph, path_to
from specrev.graphs.rows import Rows

ROOT = 0  # the node before the first step


@dataclass(frozen=True)
class Edges:
    """Edges as columns, sorted by source."""

    size: int
    sources: Array
    targets: Array
    lengths: Array
    marks: Array
    excused: Array

    @classmethod
    def of(cls, rows: Rows) -> Edges:
        """A small graph's edges, each of length 1."""
        table = [(source, to, marks) for source, row in enumerate(rows) for _, to, marks in row]
        sources, targets, marks = np.array(table, np.int64).reshape(-1, 3).T
        ones = np.ones(len(table))
        return cls(len(rows), sources, targets, ones, marks, ones == 0)

    def __len__(self) -> int:
        return len(self.sources)

    def __getitem__(self, kept: Array) -> Edges:
        if kept.all():
            return self
        columns = self.sources, self.targets, self.lengths, self.marks, self.excused
        return Edges(self.size, *(column[kept] for column in columns))

    def graph(self) -> Digraph:
        return Digraph.from_sorted(self.size, self.sources, self.targets, self.lengths)

    def with_mark(self, mark: int) -> Array:
        return np.asarray(self.marks & mark != 0, bool)

    def fair(self, marks: int) -> Array:
        """For each edge, whether a cycle with all of `marks` goes through it."""
        components = self.graph().components()
        own = components[self.sources]
        fair: Array = own == components[self.targets]
        for mark in each_mark(marks):
            if not fair.any():
                break
            has_mark = np.zeros(self.size, bool)
            has_mark[own[fair & self.with_mark(mark)]] = True
            fair &= has_mark[own]
        return fair

    def some_lasso(self, marks: int) -> tuple[list[int], int] | None:
        """The edges from the root to a cycle with all of `marks` and round it; where it begins."""
        fair = np.flatnonzero(self.fair(marks))
        if not len(fair):
            return None
        graph, cycles = self.graph(), self[np.isin(np.arange(len(self)), fair)]
        distance, before = graph.distances([ROOT])
        entry = here = int(cycles.sources[np.argmin(distance[cycles.sources])])
        path = graph.edges_along(path_to(before, entry))
        loop_start, inside = len(path), cycles.graph()
        while marks:
            distance, before = inside.distances([here])
            edge = np.argmin(np.where(cycles.with_mark(marks), distance[cycles.sources], np.inf))
            path += [*graph.edges_along(path_to(before, cycles.sources[edge])), int(fair[edge])]
            marks, here = marks & ~int(cycles.marks[edge]), int(cycles.targets[edge])
        return path + graph.edges_along(path_to(inside.distances([here])[1], entry)), loop_start


def each_mark(marks: int) -> Iterator[int]:
    while marks:
        yield marks & -marks
        marks &= marks - 1
