"""Questions about all the words that one monitor accepts, whatever the map's roads.

They go by meaning: `GF a`, `G(true U a)` and `!FG !a` give the same answers.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from specrev.graphs.rows import accepting_components, explored
from specrev.product.monitor import Monitor, TooManyChoices
from specrev.runtime.budget import Budget

MOST_EDGES = 20_000  # a question walks them all, and a job asks several for each goal

Edge = tuple[int, int, int]  # the symbols that it reads, its target, its marks
Observer = Callable[[int, int], int | None]  # from a state and symbols to a state; None rejects


class Language:
    def __init__(self, edges: list[list[Edge]], states: list[int], sets: int, budget: Budget):
        self.edges, self.states, self._budget = edges, states, budget
        self._all_marks, self.has_marks = (1 << sets) - 1, sets > 0

    @classmethod
    def of(cls, monitor: Monitor, budget: Budget) -> Language | None:
        """None if the monitor is too large to list."""
        kinds = [(symbols, symbols.bit_length() - 1) for symbols in monitor.classes]
        size = 0

        def moves(state: int) -> list[Edge]:
            nonlocal size
            budget.spend(len(kinds))
            found = [(s, *move) for s, one in kinds for move in monitor.moves(state, one)]
            size += len(found)
            if size > MOST_EDGES:
                raise TooManyChoices
            return found

        try:
            states, edges = explored([monitor.initial], moves)
        except TooManyChoices:
            return None
        return cls(edges, states, monitor.sets, budget)

    def symbols(self, after: int = 0) -> tuple[int, int]:
        """The symbols that some word has, after one of `after` if given; and some loop's."""
        rows, seen = self._observed(lambda seen, symbols: int(seen or bool(symbols & after)))
        components, fair = self._fair(rows, lambda node, symbols: True)
        alive, anywhere, looping = set(fair), 0, 0
        for node in sorted(range(len(rows)), key=components.__getitem__):
            if any(components[target] in alive for _, target, _ in rows[node]):
                alive.add(components[node])
        for node, row in enumerate(rows):
            for symbols, target, _ in row:
                if components[target] in alive and (seen[node] or not after):
                    anywhere |= symbols
                if components[node] == components[target] and components[node] in fair:
                    looping |= symbols
        return anywhere, looping

    def needs(self, chain: Sequence[int], given: int = 0) -> bool:
        """Whether every word meets these sets in this order, two at one step perhaps.

        With `given`, every word that has one of those symbols.
        """

        def observe(state: int, symbols: int) -> int | None:
            met = state >> 1
            while met < len(chain) and symbols & chain[met]:
                met += 1
            return None if met == len(chain) else met << 1 | state & 1 | bool(symbols & given)

        rows, states = self._observed(observe)
        return not self._fair(rows, lambda node, _: bool(states[node] & 1) or not given)[1]

    def needs_again(self, goal: int, given: int = 0) -> bool:
        """Whether every word's loop meets `goal`; with `given`, every loop that meets that."""
        rows = [[(s, to, m << 1 | bool(s & given)) for s, to, m in row] for row in self.edges]
        marks = self._all_marks << 1 | bool(given)
        return not self._fair(rows, lambda _, symbols: not symbols & goal, marks)[1]

    def needs_first(self, earlier: int, later: int) -> bool:
        """Whether no word meets `later` before it has met `earlier`."""

        def observe(state: int, symbols: int) -> int | None:
            return state or (None if symbols & earlier else int(bool(symbols & later)))

        rows, states = self._observed(observe)
        return not self._fair(rows, lambda node, _: bool(states[node]))[1]

    def _observed(self, observe: Observer) -> tuple[list[list[Edge]], list[int]]:
        """The product with an observer that starts in state 0, and its state at each node."""

        def moves(node: tuple[int, int]) -> Iterator[tuple[int, tuple[int, int], int]]:
            for symbols, target, marks in self.edges[node[0]]:
                if (after := observe(node[1], symbols)) is not None:
                    yield symbols, (target, after), marks

        nodes, rows = explored([(0, 0)], moves)
        return rows, [observed for _, observed in nodes]

    def _fair(
        self, rows: list[list[Edge]], may_loop: Callable[[int, int], bool], wanted: int = -1
    ) -> tuple[list[int], set[int]]:
        """The components of the edges that may be on a loop, and those with every mark."""
        self._budget.spend(sum(map(len, rows)))
        wanted = self._all_marks if wanted < 0 else wanted
        kept = [[edge for edge in row if may_loop(node, edge[0])] for node, row in enumerate(rows)]
        return accepting_components(kept, wanted)
