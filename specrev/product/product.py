"""The product of a system and monitors: built as it is explored, and given as arrays on request."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from specrev.abstraction.alphabet import Alphabet
from specrev.abstraction.cost import Cost
from specrev.abstraction.run import Run, Step
from specrev.abstraction.system import BEFORE_START, System
from specrev.graphs.digraph import Array
from specrev.graphs.edges import ROOT, Edges
from specrev.product.joint import Joint
from specrev.product.monitor import Monitor, TooManyChoices
from specrev.runtime.budget import Budget

Arc = tuple[int, int, int, int]  # its target, its marks, the symbol that it reads, and its link


class Product:
    """Its nodes are numbered as they are found, from `ROOT`."""

    def __init__(
        self, system: System, monitors: Sequence[Monitor], alphabet: Alphabet, budget: Budget
    ) -> None:
        self.system, self.alphabet, self.budget = system, alphabet, budget
        self.joint = Joint(monitors, alphabet, budget)
        self.nodes = [(BEFORE_START, 0)]  # a node of the system, and a joint state
        self.too_many_choices = False
        self._numbers: dict[tuple[int, int], int] = {}
        self._arcs: dict[int, list[Arc]] = {}
        self._pending = [ROOT]
        self._size = 0

    def arcs(self, source: int) -> list[Arc]:
        """Raises `TooManyChoices`."""
        if source in self._arcs:
            return self._arcs[source]
        nodes, letters, moves = self.nodes, self.system.letters, self.joint.moves
        here, state = nodes[source]
        links, arcs = self.system.links(here), []
        self.budget.spend(len(links))
        for there, link, _, lasting in links:
            for after, marks, symbol in moves(state, letters[there]):
                target = self._numbers.setdefault((there, after), len(nodes))
                if target == len(nodes):
                    nodes.append((there, after))
                    self._pending.append(target)
                arcs.append((target, marks | lasting, symbol, link))
        self._arcs[source] = arcs
        self._size += len(arcs)
        return arcs

    def explore(self, most_nodes: int) -> Explored:
        """Depth first, so that a part of a huge product is still likely to hold a cycle."""
        try:
            while self._pending and len(self.nodes) <= most_nodes and self._size <= 5 * most_nodes:
                self.arcs(self._pending.pop())
        except TooManyChoices:
            self.too_many_choices = True
        return self.so_far()

    def so_far(self) -> Explored:
        sources = sorted(self._arcs)
        rows = [self._arcs[source] for source in sources]
        kinds = "i4", "i8" if self.joint.all_marks < 1 << 62 else "O", "i4", "i4"
        table = np.array(list(chain.from_iterable(rows)), list(zip("tmsl", kinds, strict=True)))
        targets, marks, symbols, links = (table[name].copy() for name in "tmsl")
        edges = Edges(
            len(self.nodes),
            np.repeat(np.array(sources, np.int32), list(map(len, rows))),
            targets,
            np.append(self.system.roads.weights, 0.0)[links],
            marks,
            symbols >= self.alphabet.unexcused,
        )
        return Explored(self, edges, symbols, links, len(sources) == len(self.nodes))


@dataclass(frozen=True)
class Explored:
    """The part of a product that has been built, as arrays."""

    product: Product
    edges: Edges
    symbols: Array  # that each edge reads
    links: Array  # of the system, for each edge
    complete: bool

    @cached_property
    def fair(self) -> Array:
        """For each edge, whether an accepting cycle goes through it."""
        return self.edges.fair(self.product.joint.all_marks)

    def at_rest(self, least: Cost) -> Cost:
        """What the least cost of a run says of the plans that come to rest.

        Their runs may rest for a while before the monitors settle. If that takes exceptions, a run
        has more in its prefix than its plan does.
        """
        edges = self.edges
        settling = (edges.lengths == 0) & (edges.sources != edges.targets) & (edges.sources != ROOT)
        inflated = least.loop_exceptions and (settling & edges.excused).any()
        return Cost(loop_exceptions=1) if inflated else least

    def step(self, node: int, excused: bool) -> Step:
        return Step(self.product.nodes[node][0], excused)

    def some_run(self) -> Run:
        """An accepting run, of which there must be one."""
        edges, product = self.edges, self.product
        path, loop_start = edges.some_lasso(product.joint.all_marks) or ([], 0)
        steps = zip(edges.targets[path].tolist(), self.symbols[path].tolist(), strict=True)
        return Run([product.alphabet.step(product.nodes[to][0], s) for to, s in steps], loop_start)
