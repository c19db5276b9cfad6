"""The product of a stop graph and monitors with clocks.

A bound is never counted down in states. Each *label* carries the clocks' readings beside its stop
and state, and of two labels there, one whose clocks are all no later is at least as good. Few
survive, however large the bounds are.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from operator import le
from typing import NamedTuple

import numpy as np

from specrev import limits
from specrev.abstraction.run import Run, Step
from specrev.abstraction.stop_graph import StopGraph
from specrev.errors import SizeLimitError
from specrev.graphs.edges import each_mark
from specrev.ltl.evaluate import flags_of, rounding
from specrev.product.joint import Joint
from specrev.product.monitor import Clock, Monitor, TooManyChoices

Node = tuple[int, int]  # a stop, or -1 before the start; and a joint state
Readings = tuple[float, ...]  # of each clock; then, if any is soft, each one's worst delay


class Move(NamedTuple):
    node: Node
    marks: int
    excused: bool
    length: float
    # For each clock that runs on this move or after it: its number, the distance added, whether it
    # goes on from its reading, and how far its goal is at least.
    clocks: list[tuple[int, float, bool, float]]


@dataclass(slots=True)
class Label:
    node: Node
    readings: Readings
    parent: Label | None = None
    move: Move | None = None

    def moves_since(self, origin: Label | None = None) -> list[Move]:
        moves, label = [], self
        while label is not origin and label.parent and label.move:
            moves.append(label.move)
            label = label.parent
        return moves[::-1]


def no_later(readings: Readings, others: Readings) -> bool:
    return all(map(le, readings, others))


def lasso(prefix: list[Move], loop: list[Move]) -> Run:
    return Run([Step(move.node[0], move.excused) for move in prefix + loop], len(prefix))


class TimedProduct:
    def __init__(self, graph: StopGraph, monitors: Sequence[Monitor]) -> None:
        self.graph, self.budget = graph, graph.abstract.budget
        self._size = graph.abstract.alphabet.size
        self.joint = Joint(monitors, self._size, self.budget)
        self._clocks = [clock for monitor in self.joint.monitors for clock in monitor.clocks]
        slack = 1 + rounding(graph.metric.weights)
        self._limits = [float(clock.deadline.bound) * slack for clock in self._clocks]
        self._ahead = list(map(self._distances_to_goal, self._clocks))
        self._moves: dict[Node, list[Move]] = {}
        self._running: dict[int, list[bool]] = {}
        soft = any(clock.deadline.soft for clock in self._clocks)
        self.root = Label((-1, 0), (0.0,) * len(self._clocks) * (1 + soft))

    def moves(self, node: Node) -> list[Move]:
        if node not in self._moves:
            if len(self._moves) > limits.PRODUCT_NODES // 4:
                raise _too_large()
            self._moves[node] = self._find_moves(*node)
            self.budget.spend(len(self._moves[node]) * len(self._clocks) // 2)
        self.budget.spend(len(self._moves[node]) * (3 + len(self._clocks) // 3))
        return self._moves[node]

    @property
    def explored(self) -> dict[Node, list[Move]]:
        return self._moves

    def after(self, readings: Readings, move: Move) -> Readings | None:
        """None if a deadline can no longer be met."""
        number = len(self._clocks)
        new = [0.0] * number + list(readings[number:])
        for clock, added, goes_on, ahead in move.clocks:
            reached = readings[clock] + added
            if goes_on:
                new[clock] = reached
            delay = max(reached, new[clock] + ahead) - self._limits[clock]
            if delay > 0:
                if delay == math.inf or not self._clocks[clock].deadline.soft:
                    return None
                new[number + clock] = max(new[number + clock], delay)
        return tuple(new)

    def delay(self, readings: Readings) -> float:
        return sum(readings[len(self._clocks) :])

    def rest(self, label: Label) -> Move | None:
        """A step on the spot that can be taken for ever."""
        for move in self.moves(label.node):
            if move.node == label.node and move.marks == self.joint.all_marks:
                readings = self.after(label.readings, move)
                if readings is not None and no_later(readings, label.readings):
                    return move
        return None

    def _find_moves(self, stop: int, state: int) -> list[Move]:
        graph, roads = self.graph, self.graph.roads
        ways: Iterable[tuple[int, float, float]] = [(s, 0.0, 0.0) for s in graph.starts.tolist()]
        if stop >= 0:
            columns = roads.targets, roads.weights, graph.steps
            ways = zip(*(column[roads.row(stop)].tolist() for column in columns), strict=True)
        before, moves = self._runs(state), []
        for target, length, steps in ways:
            letter = int(graph.letters[target])
            try:
                options = self.joint.moves(state, letter)
            except TooManyChoices:
                raise _too_large() from None
            for after, marks, excused in options:
                clocks = []
                for i, (ran, runs) in enumerate(zip(before, self._runs(after), strict=True)):
                    if ran or runs:
                        goal, deadline = self._clocks[i]
                        met = goal >> letter + self._size * excused & 1
                        added = ran * (steps if deadline.steps else length)
                        ahead = float(self._ahead[i][target]) if runs else 0.0
                        clocks.append((i, added, ran and runs and not met, ahead))
                moves.append(Move((target, after), marks | 1, excused, length, clocks))
        return moves

    def _runs(self, state: int) -> list[bool]:
        if state not in self._running:
            pairs = zip(self.joint.monitors, self.joint.states[state], strict=True)
            self._running[state] = [
                bool(monitor.running(own) >> i & 1)
                for monitor, own in pairs
                for i in range(len(monitor.clocks))
            ]
        return self._running[state]

    def _distances_to_goal(self, clock: Clock) -> np.typing.NDArray[np.float64]:
        graph = self.graph
        letters = flags_of(graph.abstract.alphabet.letters(clock.goal), self._size)
        goals = np.flatnonzero(letters[graph.letters])
        if not len(goals):
            return np.full(graph.roads.size, np.inf)
        roads = graph.roads.with_weights(graph.steps) if clock.deadline.steps else graph.roads
        return roads.reversed().distances(goals)[0]


def earliest_run(product: TimedProduct) -> Run | None:
    """An accepting run with the least total delay, of any length. None only if there is none.

    Take every label that can be reached. Keep those that can be reached from them over an edge
    with the first mark, and so on round the marks, until a round changes nothing (after Emerson
    and Lei). Each label left is then reached from another by way of every mark, so they hold a
    cycle.
    """
    labels, resting = _closure(product, [product.root], math.inf, may_rest=True)
    ceiling = product.delay(resting[0].readings) if resting else math.inf
    labels = [label for label in labels if product.delay(label.readings) < ceiling]
    while labels:
        earlier = {(label.node, label.readings): label for label in labels}
        for mark in each_mark(product.joint.all_marks & ~1 or 1):
            labels = _closure(product, _successors(product, labels, mark), ceiling)[0]
        later = {(label.node, label.readings): label for label in labels}
        if later.keys() == earlier.keys():
            return _cycle(product, earlier, later)
    return lasso(resting[0].moves_since(), [resting[1]]) if resting else None


def _successors(product: TimedProduct, labels: Iterable[Label], mark: int) -> list[Label]:
    return [
        Label(move.node, readings, label, move)
        for label in labels
        for move in product.moves(label.node)
        if move.marks & mark and (readings := product.after(label.readings, move)) is not None
    ]


def _closure(
    product: TimedProduct, seeds: list[Label], ceiling: float, may_rest: bool = False
) -> tuple[list[Label], tuple[Label, Move] | None]:
    """The best labels that can be reached with less delay than `ceiling`, least delay first.

    With `may_rest`, it stops at the first that can stay where it is for ever, and gives that too.
    """
    best: dict[Node, list[Label]] = {}
    heap: list[tuple[float, float, int, Label]] = []
    serial = count()

    def offer(label: Label) -> None:
        others, delay = best.setdefault(label.node, []), product.delay(label.readings)
        product.budget.spend(len(others) // 2)
        if delay < ceiling and not any(no_later(o.readings, label.readings) for o in others):
            others[:] = [o for o in others if not no_later(label.readings, o.readings)]
            others.append(label)
            heapq.heappush(heap, (delay, sum(label.readings), next(serial), label))

    for seed in seeds:
        offer(seed)
    resting = None
    while heap and not resting:
        label = heapq.heappop(heap)[-1]
        if not any(other is label for other in best[label.node]):
            continue
        if may_rest and (move := product.rest(label)):
            resting = label, move
        for successor in _successors(product, [label], 1):
            offer(successor)
    return [label for labels in best.values() for label in labels], resting


_Known = dict[tuple[Node, Readings], Label]


def _cycle(product: TimedProduct, earlier: _Known, later: _Known) -> Run:
    identities = set(map(id, earlier.values()))
    key = min(later, key=lambda one: product.delay(one[1]))
    rounds: dict[tuple[Node, Readings], list[Move]] = {}
    while key not in rounds:
        origin = later[key]
        while id(origin) not in identities and origin.parent:
            origin = origin.parent
        rounds[key] = later[key].moves_since(origin)
        key = origin.node, origin.readings
    backwards = list(rounds.values())[list(rounds).index(key) :]
    return lasso(earlier[key].moves_since(), [m for moves in backwards[::-1] for m in moves])


def _too_large() -> SizeLimitError:
    return SizeLimitError(
        "the product of the map and the mission's deadlines is too large",
        hint="Use fewer deadlines, or fewer goals that bear on them.",
    )
