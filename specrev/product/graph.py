"""The product of a quotient and a joint monitor, and which of its edges lie on accepting cycles."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from specrev.abstraction.quotient import Quotient
from specrev.abstraction.run import Step
from specrev.graphs.digraph import Array
from specrev.graphs.edges import ROOT, Edges
from specrev.product.joint import Joint
from specrev.product.monitor import TooManyChoices
from specrev.runtime.budget import Budget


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
        return Step(self.nodes[node][0], excused)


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
