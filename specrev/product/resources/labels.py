"""The one search with resources: label-setting on a product, after Desrochers and Soumis.

A bound is never counted down in states. Each *label* carries its resources' readings beside its
node, and of two labels there, one whose readings are all no higher is at least as good. Few
survive, however large the numbers are.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, count, pairwise
from operator import le
from typing import Any, NamedTuple, Protocol

from specrev import limits
from specrev.abstraction.cost import Stretch
from specrev.abstraction.run import Run, Step
from specrev.errors import SizeLimitError
from specrev.graphs.digraph import Array
from specrev.graphs.edges import ROOT
from specrev.product.monitor import TooManyChoices
from specrev.product.product import Arc, Product
from specrev.product.resources.clocks import Readings


class Resource(Protocol):
    """Something that moves use up. Lower readings must allow all that higher ones do."""

    initial: Readings
    exact: int  # how many of the first readings must be equal, for one label to dominate another

    def effect(self, source: int, arc: Arc) -> Any:
        """What a move does to the readings. It is worked out once."""

    def after(self, readings: Readings, effect: Any) -> Readings | None:
        """The readings after a move. None if they rule the move out."""

    def delay(self, readings: Readings) -> float:
        """The total by which soft deadlines have been missed."""


class Move(NamedTuple):
    node: int
    marks: int
    step: Step
    length: float
    is_task: bool
    effects: list[Any]  # on each resource


@dataclass(slots=True)
class SearchLabel:
    node: int
    readings: Readings
    spent: Stretch  # since the search's seed
    gathered: int = 0  # the same, of the marks that it tells apart
    parent: SearchLabel | None = None
    move: Move | None = None

    def moves_since(self, origin: SearchLabel | None = None) -> list[Move]:
        moves, label = [], self
        while label is not origin and label.parent and label.move:
            moves.append(label.move)
            label = label.parent
        return moves[::-1]


def no_higher(readings: Readings, others: Readings) -> bool:
    return all(map(le, readings, others))


def run_of(prefix: Sequence[Move], loop: Sequence[Move]) -> Run:
    return Run([move.step for move in (*prefix, *loop)], len(prefix))


class ResourceProduct:
    def __init__(self, product: Product, resources: Sequence[Resource], tasks: Array) -> None:
        """`tasks` has a flag for each letter: whether a step to it is a task."""
        self.product, self.budget = product, product.budget
        self.all_marks = product.joint.all_marks
        self._resources, self._tasks = resources, tasks
        self._exact = sum(resource.exact for resource in resources[:1])
        ends = accumulate((len(resource.initial) for resource in self._resources), initial=0)
        self._parts = [slice(*pair) for pair in pairwise(ends)]
        initial = tuple(value for resource in self._resources for value in resource.initial)
        self.root = SearchLabel(ROOT, initial, Stretch())
        self._moves: dict[int, list[Move]] = {}

    def moves(self, node: int) -> list[Move]:
        width = len(self.root.readings)
        if node not in self._moves:
            self._moves[node] = self._find_moves(node)
            self.budget.spend(len(self._moves[node]) * (8 + width))
        self.budget.spend(len(self._moves[node]) * (3 + width // 3))
        return self._moves[node]

    def after(self, readings: Readings, move: Move) -> Readings | None:
        """The readings after a move. None if some resource rules it out."""
        new: Readings = ()
        for resource, part, effect in zip(self._resources, self._parts, move.effects, strict=True):
            own = resource.after(readings[part], effect)
            if own is None:
                return None
            new += own
        return new

    def delay(self, label: SearchLabel) -> float:
        pairs = zip(self._resources, self._parts, strict=True)
        return sum(resource.delay(label.readings[part]) for resource, part in pairs)

    def rivals(self, label: SearchLabel) -> object:
        """A key that it shares with all the labels that could dominate it."""
        return label.node, label.readings[: self._exact]

    def successors(self, label: SearchLabel, marks: int = 0) -> Iterator[SearchLabel]:
        """The labels after each move. They keep track of the `marks`."""
        return filter(None, (self.extended(label, move, marks) for move in self.moves(label.node)))

    def extended(self, label: SearchLabel, move: Move, marks: int = 0) -> SearchLabel | None:
        readings = self.after(label.readings, move)
        if readings is None:
            return None
        exceptions, length, tasks, steps = label.spent
        spent = Stretch(
            exceptions + move.step.excused, length + move.length, tasks + move.is_task, steps + 1
        )
        return SearchLabel(
            move.node, readings, spent, label.gathered | move.marks & marks, label, move
        )

    def same_stock(self, one: SearchLabel, other: SearchLabel) -> bool:
        """Whether two labels agree on the first resource, if that has readings to be equal."""
        return not self._exact or one.readings[self._parts[0]] == other.readings[self._parts[0]]

    def search(
        self,
        seeds: Iterable[SearchLabel],
        order: Callable[[SearchLabel], Any],
        admits: Callable[[SearchLabel], bool],
        marks: int = 0,
    ) -> Iterator[SearchLabel]:
        """Each label that the seeds lead to and that no earlier one dominates, least first."""
        heap: list[tuple[Any, int, SearchLabel]] = []
        settled: dict[tuple[object, int], list[Readings]] = {}
        serial = count()

        def dominated(label: SearchLabel) -> bool:
            others = settled.get((self.rivals(label), label.gathered), ())
            self.budget.spend(len(others) // 2)
            return any(no_higher(other, label.readings) for other in others)

        def offer(labels: Iterable[SearchLabel]) -> None:
            for label in labels:
                if admits(label) and not dominated(label):
                    if (number := next(serial)) > limits.SEARCH_LABELS:
                        raise _too_large()
                    heapq.heappush(heap, (order(label), number, label))

        offer(seeds)
        while heap:
            label = heapq.heappop(heap)[-1]
            if not dominated(label):
                others = settled.setdefault((self.rivals(label), label.gathered), [])
                others[:] = [other for other in others if not no_higher(label.readings, other)]
                others.append(label.readings)
                yield label
                offer(self.successors(label, marks))

    def _find_moves(self, node: int) -> list[Move]:
        product = self.product
        try:
            if len(self._moves) > limits.PRODUCT_NODES // 4:
                raise TooManyChoices
            arcs = product.arcs(node)
        except TooManyChoices:
            raise _too_large() from None
        lengths = product.system.roads.weights
        return [
            Move(
                target,
                marks | 1,
                product.alphabet.step(product.nodes[target][0], symbol),
                float(lengths[link]) if link >= 0 else 0.0,
                bool(self._tasks[symbol % product.alphabet.size]),
                [resource.effect(node, arc) for resource in self._resources],
            )
            for arc in arcs
            for target, marks, symbol, link in [arc]
        ]


def _too_large() -> SizeLimitError:
    return SizeLimitError(
        "the product of the map and the mission's deadlines or tasks is too large",
        hint="Use fewer deadlines and tasks, or fewer goals that bear on them.",
    )
