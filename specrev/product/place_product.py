"""The product with the real map, as arrays, made from the product with its quotient.

Only the nodes that can still be accepted are expanded: each becomes one node for every place of
its block, and each edge one edge for every road of its link.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from specrev.abstraction.abstract_map import AbstractMap
from specrev.abstraction.facts.ledger import NO_TASK, Ledger
from specrev.abstraction.run import Step
from specrev.graphs.digraph import Array, Digraph, offsets_of, ranges
from specrev.graphs.edges import ROOT, Edges, each_mark
from specrev.product.product import Explored

MOST_EDGES = 36_000_000  # about 1 GB while it is searched
_MOST_MARKS = 14  # they are held in 16 bits
_CHUNK = 1_000_000  # edges expanded at a time, to bound the scratch memory


@dataclass(frozen=True)
class LassoGraph:
    """What the search for the shortest lasso works on."""

    graph: Digraph
    excused: Array  # for each edge of the graph
    cycles: Edges  # a superset of the edges on accepting cycles, with marks renumbered from bit 0
    sets: int
    tasks: Array  # for each node, whether a step to it is one


def lasso_graph(product: Explored, ledger: Ledger) -> LassoGraph | None:
    """A product as it is, on the nodes of its own system. None if it is too large to search."""
    marks, edges = _needed_marks(product), product.edges
    if not _affordable(product, marks, np.ones(len(edges), int)):
        return None
    return _lasso_graph(product, marks, edges.graph(), np.arange(len(edges)), ledger)


class PlaceProduct:
    def __init__(self, abstract: AbstractMap, product: Explored) -> None:
        """`product` is on the map's present quotient."""
        self._abstract, self._product = abstract, product
        edges, quotient = product.edges, abstract.quotient
        self._marks = _needed_marks(product)
        live = edges.graph().reversed().reachable(np.unique(edges.sources[product.fair]))
        self._kept = np.flatnonzero(live[edges.targets])
        blocks = np.array([block for block, _ in product.product.nodes])
        sizes = np.where(blocks < 0, 1, np.diff(quotient.member_offsets)[blocks])
        self._first = offsets_of(sizes * live)
        self._blocks = blocks
        self._roads = np.where(product.links < 0, 0, np.diff(quotient.link_offsets)[product.links])

    def lasso_graph(self) -> LassoGraph | None:
        """None if it is too large to search."""
        small = self._roads[self._kept].sum() <= MOST_EDGES
        if not small or not _affordable(self._product, self._marks, self._roads):
            return None
        abstract, edges = self._abstract, self._product.edges
        roads, quotient = abstract.roads, abstract.quotient
        ranks, road_sources = quotient.ranks(), roads.sources()
        opening = [
            (edge, self._first[edges.targets[edge]] + ranks[start])
            for edge in self._kept[edges.sources[self._kept] == ROOT].tolist()
            for start in abstract.starts[
                quotient.block[abstract.starts] == self._blocks[edges.targets[edge]]
            ]
        ]
        total = len(opening) + int(self._roads[self._kept].sum())
        targets, lengths = np.empty(total, np.int32), np.zeros(total)
        origins = np.empty(total, np.min_scalar_type(len(edges)))
        degrees = np.zeros(self._first[-1], np.int32)
        done = degrees[ROOT] = len(opening)
        origins[:done], targets[:done] = np.array(opening).T
        for chunk in self._chunks(self._kept[edges.sources[self._kept] != ROOT]):
            abstract.budget.check()
            counts = self._roads[chunk]
            road = quotient.link_roads[
                ranges(quotient.link_offsets[self._product.links[chunk]], counts)
            ]
            origin = np.repeat(chunk.astype(origins.dtype), counts)
            source = self._first[edges.sources].astype(np.int32)[origin] + ranks[road_sources[road]]
            order = np.argsort(source, kind="stable")
            road, origin, lowest = road[order], origin[order], source[order[0]]
            here = slice(done, done := done + len(road))
            targets[here] = self._first[edges.targets][origin] + ranks[roads.targets[road]]
            lengths[here], origins[here] = roads.weights[road], origin
            found = np.bincount(source - lowest)
            degrees[lowest : lowest + len(found)] = found
        graph = Digraph(offsets_of(degrees), targets, lengths)
        return _lasso_graph(self._product, self._marks, graph, origins, abstract.ledger)

    def step(self, node: int, excused: bool) -> Step:
        """The step to a node of the product on places."""
        origin = int(np.searchsorted(self._first, node, side="right")) - 1
        step = self._product.step(origin, excused)
        return step._replace(
            place=self._abstract.quotient.member(step.place, node - self._first[origin])
        )

    def _chunks(self, edges: Array) -> list[Array]:
        """Cut between the edges of different nodes, so that each row is sorted in one piece."""
        sources = self._product.edges.sources[edges]
        row_starts = np.flatnonzero(np.diff(sources, prepend=-1))
        shares = offsets_of(self._roads[edges])[row_starts] // _CHUNK
        return np.split(edges, row_starts[1:][np.diff(shares) > 0])


def _affordable(product: Explored, marks: list[int], copies: Array) -> bool:
    """Whether loops can be sought with that many copies of each edge."""
    layered = int(copies[product.fair].sum()) * (2 ** len(marks) - 1)
    return len(marks) <= _MOST_MARKS and layered <= product.product.budget.tuning.layered_edges


def _lasso_graph(
    product: Explored, needed: list[int], graph: Digraph, origins: Array, ledger: Ledger
) -> LassoGraph:
    """`origins` has the product's edge that each of the graph's comes from."""
    edges = product.edges
    marks = np.zeros(len(edges), np.int16)
    for position, mark in enumerate(needed):
        marks[edges.with_mark(mark)] |= 1 << position
    chosen = np.flatnonzero(product.fair[origins])
    sources = np.searchsorted(graph.offsets, chosen.astype(np.int32), side="right") - 1
    cycles = Edges(
        graph.size,
        sources.astype(np.int32),
        graph.targets[chosen],
        graph.weights[chosen],
        marks[origins[chosen]],
        edges.excused[origins[chosen]],
    )
    tasks = np.zeros(graph.size, bool)
    if ledger.tasks:
        is_task = ledger.task_at[product.symbols % ledger.alphabet.size] != NO_TASK
        tasks[graph.targets[is_task[origins]]] = True
    return LassoGraph(graph, edges.excused[origins], cycles, len(needed), tasks)


def _needed_marks(product: Explored) -> list[int]:
    """The marks, without those that every cycle with the others has anyway. One is kept."""
    cycles, marks = product.edges[product.fair], product.product.joint.all_marks
    needed = [mark for mark in each_mark(marks) if not cycles.with_mark(mark).all()] or [1]
    if len(needed) <= _MOST_MARKS + 4:
        for mark in sorted(needed, key=lambda mark: -int(cycles.with_mark(mark).sum())):
            others = sum(needed) - mark
            if others and not cycles[~cycles.with_mark(mark)].fair(others).any():
                needed.remove(mark)
    return needed
