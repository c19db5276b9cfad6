"""The best accepting run of a product with resources: the best prefixes, then a loop from each."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from specrev.abstraction.cost import UNREACHABLE, Cost, Shortest, Stretch
from specrev.abstraction.run import Run
from specrev.graphs.edges import each_mark
from specrev.product.resources.labels import Move, ResourceProduct, SearchLabel, no_higher, run_of


def best_run(product: ResourceProduct, shortest: Shortest) -> tuple[Run | None, Cost | None]:
    """The best run that is found, and its cost if no plan that comes to rest is below that."""
    search = _Search(product, shortest)
    finished = search.complete()
    return search.run, search.cost if finished and search.run else None


class _Search:
    def __init__(self, product: ResourceProduct, shortest: Shortest) -> None:
        self._product, self._shortest = product, shortest
        self.run: Run | None = None
        self.cost = UNREACHABLE

    def complete(self) -> bool:
        """Search, and say whether every loop that could be better has been tried."""
        product, entries = self._product, []
        for label in product.search([product.root], _spent, lambda _: True):
            if not self._could_win(label.spent, Stretch()):
                break
            entries.append(label)
            for move in product.moves(label.node):
                if move.node == label.node and move.marks == product.all_marks:
                    self._offer(
                        label, Stretch(move.step.excused, move.length, move.is_task), [move]
                    )
        components, marks = self._fair_components()
        if len(marks) > product.budget.tuning.loop_marks:
            return False
        # Every loop passes a stop with the rarest mark, and those are few: try them first.
        rarest = marks[0] if marks else 1
        entries.sort(key=lambda label: not (label.move and label.move.marks & rarest))
        with product.budget.optional(product.budget.tuning.loop_steps, share=0.8):
            for label in entries:
                if label.node in components and self._could_win(label.spent, Stretch()):
                    self._loops_from(label, components)
            return True
        return False

    def _could_win(self, prefix: Stretch, loop: Stretch) -> bool:
        return Cost.of(prefix, loop, self._shortest).below(self.cost)

    def _loops_from(self, entry: SearchLabel, components: dict[int, int]) -> None:
        product, own = self._product, components[entry.node]
        origin = replace(entry, spent=Stretch())
        for label in product.search(
            product.successors(origin, product.all_marks),
            _spent,
            lambda label: components.get(label.node) == own,
            product.all_marks,
        ):
            if not self._could_win(entry.spent, label.spent):
                return
            if label.node == entry.node and label.gathered == product.all_marks:
                self._offer(entry, label.spent, label.moves_since(origin))

    def _offer(self, entry: SearchLabel, loop: Stretch, moves: list[Move]) -> None:
        """Take a loop if it can be driven for ever. Its second lap begins as all later ones do."""
        if not self._could_win(entry.spent, loop):
            return
        labels = [entry]
        for move in moves * 2:
            if (after := self._product.extended(labels[-1], move)) is None:
                return
            labels.append(after)
        laps = list(zip(labels, labels[len(moves) :], strict=False))
        if no_higher(laps[-1][1].readings, laps[-1][0].readings):
            # The prefix goes on until a lap brings the counters back to their values.
            start = next((n for n, lap in enumerate(laps) if self._product.same_stock(*lap)), None)
            if start is not None and self._could_win(labels[start].spent, loop):
                self.cost = Cost.of(labels[start].spent, loop, self._shortest)
                self.run = run_of(labels[start].moves_since(), moves[start:] + moves[:start])

    def _fair_components(self) -> tuple[dict[int, int], list[int]]:
        """A component for each node on an accepting cycle of what has been explored, resources
        aside; and the marks that such a cycle could miss, rarest first."""
        part = self._product.product.so_far()
        cycles = part.edges[part.fair]
        components = cycles.graph().components()
        counts = {m: int(cycles.with_mark(m).sum()) for m in each_mark(self._product.all_marks)}
        fair = {node: int(components[node]) for node in np.unique(cycles.sources).tolist()}
        return fair, sorted((m for m in counts if counts[m] < len(cycles)), key=counts.__getitem__)


def _spent(label: SearchLabel) -> Stretch:
    return label.spent
