"""The product of a quotient and a joint monitor, and which of its edges lie on accepting cycles."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from specrev.abstraction.quotient import Quotient
from specrev.abstraction.run import Step
from specrev.graphs.digraph import Array, Digraph
from specrev.product.joint import Joint
from specrev.product.monitor import TooManyChoices
from specrev.runtime.budget import Budget

ROOT = 0  # the node before the first step


@dataclass(frozen=True)
class Edges:
    """Sorted by source."""

    size: int
    sources: Array
    targets: Array
    lengths: Array
    marks: Array
    excused: Array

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


def each_mark(marks: int) -> Iterator[int]:
    while marks:
        yield marks & -marks
        marks &= marks - 1


@dataclass(frozen=True)
class Product:
    joint: Joint
    nodes: list[tuple[int, int]]  # block and state
    edges: Edges
    links: Array  # of the quotient, for each edge
    complete: bool
    too_many_choices: bool

    @cached_property
    def fair(self) -> Array:
        return self.edges.fair(self.joint.all_marks)

    def step(self, node: int, excused: bool) -> Step:
        block, state = self.nodes[node]
        return Step(block, self.joint.states[state], excused)


def explore(quotient: Quotient, joint: Joint, most_nodes: int, budget: Budget) -> Product:
    """Depth first, so that a part of a huge product is still likely to hold a cycle."""
    nodes = [(-1, 0)]
    numbers: dict[tuple[int, int], int] = {}
    rows: list[tuple[int, int, float, int, bool, int]] = []
    pending = [ROOT]
    letters, too_many_choices = quotient.letters, False
    while (
        pending
        and not too_many_choices
        and len(nodes) <= most_nodes
        and len(rows) <= 5 * most_nodes
    ):
        source = pending.pop()
        block, state = nodes[source]
        links = quotient.links(block)
        budget.spend(len(links))
        for there, link, length, lasting in links:
            try:
                moves = joint.moves(state, letters[there])
            except TooManyChoices:
                too_many_choices = True
                break
            for after, marks, excused in moves:
                target = numbers.setdefault((there, after), len(nodes))
                if target == len(nodes):
                    nodes.append((there, after))
                    pending.append(target)
                rows.append((source, target, length, marks | lasting, excused, link))
    kinds = "i4", "i4", "f8", "i8" if joint.all_marks < 1 << 62 else "O", "?", "i4"
    table = np.array(rows, dtype=list(zip("stlmek", kinds, strict=True)))
    order = np.argsort(table["s"], kind="stable")
    *columns, link_column = (table[name][order] for name in "stlmek")
    complete = not pending and not too_many_choices
    return Product(
        joint, nodes, Edges(len(nodes), *columns), link_column, complete, too_many_choices
    )
