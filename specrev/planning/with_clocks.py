"""Plans that keep deadlines, by label-setting searches of the timed product."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from specrev.abstraction.run import Run
from specrev.abstraction.stop_graph import StopGraph
from specrev.graphs.edges import Edges, each_mark
from specrev.planning.on_stops import laid
from specrev.planning.request import Finding, Impossible, Request
from specrev.product.timed import Label, Move, Node, TimedProduct, earliest_run, lasso, no_later

MOST_MARKS = 7  # a loop is sought in every order of this many; of more, in the order of a tour
LOOP_STEPS = 3_000_000  # for better loops, once there is a plan: a few seconds

Cost = tuple[int, float, int]  # exceptions, length, and moves, which ends idle waiting
Progress = Callable[[int, int], int]  # from the marks gathered and a move's, to those gathered
_FREE: Cost = (0, 0.0, 0)


def any_timed_plan(request: Request) -> Iterator[Finding]:
    """It decides whether there is a plan. With soft deadlines, the plan has the least delay."""
    for graph in _graphs(request):
        run = earliest_run(TimedProduct(graph, request.monitors))
        findings: list[Finding] = list(laid(request, graph, run)) if run else [Impossible()]
        if findings:
            yield from findings
            return


def shortest_timed_plan(request: Request) -> Iterator[Finding]:
    for graph in _graphs(request):
        run = _Search(TimedProduct(graph, request.monitors), request).run()
        findings = list(laid(request, graph, run)) if run else []
        yield from findings
        if not run or any(isinstance(finding, Run) for finding in findings):
            return


def _graphs(request: Request) -> Iterator[StopGraph]:
    """A run on the stop graph can fail on the map, as when `X` counts blank places."""
    graphs = request.workspace.stop_graphs
    yield from filter(None, [graphs.contracted(request.monitors)])
    yield graphs.whole


class _Search:
    def __init__(self, product: TimedProduct, request: Request) -> None:
        self._product, self._request = product, request
        self._best: tuple[float, float, float] = (math.inf,) * 3  # as `Run.exceptions`, and length
        self._run: Run | None = None

    def run(self) -> Run | None:
        """`shortest` if no plan that comes to rest is better."""
        product, entries = self._product, []
        for cost, label, _ in self._labels(product.root, lambda gathered, marks: 0, None):
            if (0, *cost[:2]) >= self._best:
                break
            entries.append((cost, label))
            for move in product.moves(label.node):
                if move.node == label.node and move.marks == product.joint.all_marks:
                    self._offer(cost, label, (move.excused, move.length, 1), [move])
        fair, finished = self._fair_components(), False
        with product.budget.optional(LOOP_STEPS, share=0.8):
            progress = self._progress() if fair else max
            # A loop passes a stop of each mark, and those are far fewer than the other entries.
            entries.sort(key=lambda entry: not self._marked(entry[1]))
            for cost, label in entries:
                if label.node in fair and (0, *cost[:2]) < self._best:
                    self._loops_from(cost, label, progress, fair)
            finished = True
        return self._run and replace(self._run, shortest=finished)

    def _labels(
        self, first: Label, progress: Progress, inside: Callable[[Node], bool] | None
    ) -> Iterator[tuple[Cost, Label, int]]:
        """Each label after `first` that no cheaper one dominates, with the marks gathered."""
        product, serial = self._product, count()
        heap: list[tuple[Cost, int, Label, int]] = [(_FREE, -1, first, 0)]
        settled: dict[tuple[Node, int], list[Label]] = {}

        def dominated(label: Label, gathered: int) -> bool:
            others = settled.get((label.node, gathered), ())
            product.budget.spend(len(others) // 2)
            return any(no_later(other.readings, label.readings) for other in others)

        while heap:
            cost, _, label, gathered = heapq.heappop(heap)
            if dominated(label, gathered):
                continue
            settled.setdefault((label.node, gathered), []).append(label)
            if label is not first:
                yield cost, label, gathered
            for move in product.moves(label.node):
                readings = product.after(label.readings, move)
                if readings is not None and (not inside or inside(move.node)):
                    successor = Label(move.node, readings, label, move)
                    if not dominated(successor, more := progress(gathered, move.marks)):
                        total = cost[0] + move.excused, cost[1] + move.length, cost[2] + 1
                        heapq.heappush(heap, (total, next(serial), successor, more))

    def _loops_from(
        self, prefix: Cost, entry: Label, progress: Progress, fair: dict[Node, int]
    ) -> None:
        own, every = fair[entry.node], self._product.joint.all_marks
        for cost, label, gathered in self._labels(entry, progress, lambda n: fair.get(n) == own):
            if (cost[0], prefix[0], prefix[1] + cost[1]) >= self._best:
                return
            if label.node == entry.node and gathered == every:
                self._offer(prefix, entry, cost, label.moves_since(entry))

    def _offer(self, prefix: Cost, entry: Label, loop: Cost, moves: list[Move]) -> None:
        rank = loop[0], prefix[0], prefix[1] + loop[1]
        if rank < self._best and self._repeats(entry, moves):
            self._best, self._run = rank, lasso(entry.moves_since(), moves)

    def _repeats(self, entry: Label, moves: list[Move]) -> bool:
        """Whether a loop can be driven for ever. Its second lap begins as all later ones do."""
        laps = [entry.readings]
        for _ in range(2):
            readings = laps[-1]
            for move in moves:
                if (after := self._product.after(readings, move)) is None:
                    return False
                readings = after
            laps.append(readings)
        return no_later(laps[2], laps[1])

    def _fair_components(self) -> dict[Node, int]:
        """For the nodes on accepting cycles of what has been explored, clocks aside."""
        explored = self._product.explored
        numbers = {node: number for number, node in enumerate(explored)}
        rows = [
            (numbers[node], numbers[move.node], move.marks)
            for node, moves in explored.items()
            for move in moves
            if move.node in numbers
        ]
        sources, targets = np.array([row[:2] for row in rows], int).reshape(-1, 2).T
        marks, zeros = np.array([row[2] for row in rows], object), np.zeros(len(rows))
        edges = Edges(len(numbers), sources, targets, zeros, marks, zeros > 0)
        cycles = edges[edges.fair(self._product.joint.all_marks)]
        nodes, components = list(explored), cycles.graph().components()
        self._rarest = min(
            each_mark(self._product.joint.all_marks), key=lambda m: int(cycles.with_mark(m).sum())
        )
        self._marks = [
            m for m in each_mark(self._product.joint.all_marks) if not cycles.with_mark(m).all()
        ]
        return {nodes[number]: int(components[number]) for number in np.unique(cycles.sources)}

    def _marked(self, label: Label) -> bool:
        return bool(label.move and label.move.marks & self._rarest)

    def _progress(self) -> Progress:
        if len(self._marks) <= MOST_MARKS:
            return int.__or__
        order, every = self._order_of_marks(), self._product.joint.all_marks

        def in_order(gathered: int, marks: int) -> int:
            for mark in order:
                if not (gathered | marks) & mark:
                    return gathered
                gathered |= mark
            return every

        return in_order

    def _order_of_marks(self) -> list[int]:
        """As the shortest loop without the deadlines gathers them."""
        request, joint = self._request, self._product.joint
        run = request.plan_for([monitor for monitor in request.monitors if not monitor.clocks])
        symbols = request.abstract.symbols(run)[run.loop_start :].tolist() if run else []
        order: dict[int, None] = {}
        for symbol in dict.fromkeys(symbols):
            for monitor, shift in zip(joint.monitors, joint.shifts, strict=True):
                for _, marks in monitor.moves(monitor.initial, symbol):
                    order |= dict.fromkeys(each_mark(marks << shift))
        return [mark for mark in order | dict.fromkeys(self._marks) if mark in self._marks]
