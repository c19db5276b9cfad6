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

MOST_MARKS = 7  # a loop is sought in every order of this many; more are left to routing
LOOP_STEPS = 3_000_000  # for better loops, once there is a plan: a few seconds

Cost = tuple[int, float, int]  # exceptions, length, and moves, which ends idle waiting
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
        run = _Search(TimedProduct(graph, request.monitors)).run()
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
    def __init__(self, product: TimedProduct) -> None:
        self._product = product
        self._best: tuple[float, float, float] = (math.inf,) * 3  # as `Run.exceptions`, and length
        self._run: Run | None = None

    def run(self) -> Run | None:
        """`shortest` if no plan that comes to rest is better."""
        product, entries = self._product, []
        for cost, label, _ in self._labels(product.root, 0, None):
            if (0, *cost[:2]) >= self._best:
                break
            entries.append((cost, label))
            for move in product.moves(label.node):
                if move.node == label.node and move.marks == product.joint.all_marks:
                    self._offer(cost, label, (move.excused, move.length, 1), [move])
        fair, marks = self._fair_components()
        finished, rarest = False, marks[0] if marks else 1
        # Every loop passes a stop with the rarest mark, and those are few: try them first.
        entries.sort(key=lambda entry: not (entry[1].move and entry[1].move.marks & rarest))
        with product.budget.optional(LOOP_STEPS, share=0.8):
            for cost, label in entries if len(marks) <= MOST_MARKS else ():
                if label.node in fair and (0, *cost[:2]) < self._best:
                    self._loops_from(cost, label, fair)
            finished = len(marks) <= MOST_MARKS
        return self._run and replace(self._run, shortest=finished)

    def _labels(
        self, first: Label, marks: int, inside: Callable[[Node], bool] | None
    ) -> Iterator[tuple[Cost, Label, int]]:
        """Each label after `first` that no cheaper one dominates, and its share of `marks`."""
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
                    if not dominated(successor, more := gathered | move.marks & marks):
                        total = cost[0] + move.excused, cost[1] + move.length, cost[2] + 1
                        heapq.heappush(heap, (total, next(serial), successor, more))

    def _loops_from(self, prefix: Cost, entry: Label, fair: dict[Node, int]) -> None:
        own, every = fair[entry.node], self._product.joint.all_marks
        for cost, label, gathered in self._labels(entry, every, lambda n: fair.get(n) == own):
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

    def _fair_components(self) -> tuple[dict[Node, int], list[int]]:
        """For the nodes on accepting cycles of what has been explored, clocks aside; and the marks
        that such a cycle could miss, rarest first."""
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
        counts = {
            m: int(cycles.with_mark(m).sum()) for m in each_mark(self._product.joint.all_marks)
        }
        fair = {nodes[number]: int(components[number]) for number in np.unique(cycles.sources)}
        return fair, sorted((m for m in counts if counts[m] < len(cycles)), key=counts.__getitem__)
