"""Questions about all the words that one monitor accepts, whatever the map's roads.

They go by meaning: `GF a`, `G(true U a)` and `!FG !a` give the same answers.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import accumulate

from specrev.graphs.digraph import strong_components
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
        states, numbers, edges, size = [monitor.initial], {monitor.initial: 0}, [], 0
        kinds = [(symbols, symbols.bit_length() - 1) for symbols in monitor.classes]
        for state in states:
            try:
                moves = [(s, *move) for s, one in kinds for move in monitor.moves(state, one)]
            except TooManyChoices:
                return None
            for _, after, _ in moves:
                if numbers.setdefault(after, len(states)) == len(states):
                    states.append(after)
            edges.append([(symbols, numbers[after], marks) for symbols, after, marks in moves])
            budget.spend(len(kinds))
            if (size := size + len(moves)) > MOST_EDGES:
                return None
        return cls(edges, states, monitor.sets, budget)

    def symbols(self, after: int = 0) -> tuple[int, int]:
        """Those that some word has, after a symbol of `after` if given; and those of loops."""
        rows, seen = self._observed(lambda seen, symbols: int(seen or bool(symbols & after)))
        components, fair = self._fair(rows, lambda node, symbols: True)
        alive, anywhere, looping = set(fair), 0, 0
        for node in sorted(range(len(rows)), key=components.__getitem__):
            if any(components[target] in alive for _, target, _ in rows[node]):
                alive.add(components[node])
        for node, row in enumerate(rows):
            for symbols, target, _ in row:
                anywhere |= symbols * (components[target] in alive and (seen[node] or not after))
                looping |= symbols * (components[node] == components[target] in fair)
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
        nodes, numbers, rows = [(0, 0)], {(0, 0): 0}, []
        for state, observed in nodes:
            row = []
            for symbols, target, marks in self.edges[state]:
                if (after := observe(observed, symbols)) is not None:
                    if numbers.setdefault((target, after), len(nodes)) == len(nodes):
                        nodes.append((target, after))
                    row.append((symbols, numbers[target, after], marks))
            rows.append(row)
        return rows, [observed for _, observed in nodes]

    def _fair(
        self, rows: list[list[Edge]], may_loop: Callable[[int, int], bool], wanted: int = -1
    ) -> tuple[list[int], set[int]]:
        """The components of the edges that may be on a loop, and those with every mark."""
        self._budget.spend(sum(map(len, rows)))
        wanted = self._all_marks if wanted < 0 else wanted
        kept = [[edge for edge in row if may_loop(node, edge[0])] for node, row in enumerate(rows)]
        targets = [target for row in kept for _, target, _ in row]
        components = strong_components([0, *accumulate(map(len, kept))], targets)
        gathered: dict[int, int] = {}
        for own, row in zip(components, kept, strict=True):
            for _, target, marks in row:
                if components[target] == own:
                    gathered[own] = gathered.get(own, 0) | marks
        return components, {own for own, marks in gathered.items() if not wanted & ~marks}
