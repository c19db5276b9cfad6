"""Clauses such as `GF a -> GF b`, which ask only which letters the loop has.

The product of their automata doubles with each. Instead a SAT solver picks, from each, the `GF p`
and `FG p` that are to hold. Those are an ordinary patrol. If it fails, the picks to blame are
never made together again.
"""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce

from specrev.ltl.formula import UNARY_TEMPORAL, Formula, Op
from specrev.product.monitor import MapFormula, Monitor
from specrev.product.translation import Translator
from specrev.subsets.sat import Gate, some_choice
from specrev.subsets.shrink import shrink

FEWEST = 3  # with fewer such clauses, their product is small, and gives the shortest plan


class Fairness:
    def __init__(self, translator: Translator, fails: Callable[[list[Monitor]], bool]) -> None:
        self._translator, self._fails = translator, fails
        self._leaves: dict[tuple[bool, int], int] = {}  # whether it is GF, and the symbols
        self._gates: dict[Monitor, Gate | int | None] = {}
        self._refuted: dict[frozenset[Monitor], list[frozenset[int]]] = defaultdict(list)

    def applies(self, monitors: Iterable[Monitor]) -> bool:
        return sum(isinstance(self._gate(monitor), Gate) for monitor in monitors) >= FEWEST

    def choices(self, monitors: Sequence[Monitor]) -> Iterator[list[Monitor]]:
        """Sets of monitors without such clauses. Each can be met, and implies all of `monitors`."""
        gates = [gate for monitor in monitors if (gate := self._gate(monitor)) is not None]
        others = [monitor for monitor in monitors if self._gate(monitor) is None]
        refuted, given = self._refuted[frozenset(others)], list[frozenset[int]]()

        def fails(leaves: Iterable[int]) -> bool:
            return self._fails(others + self._monitors(leaves))

        while (leaves := some_choice(gates, refuted + given, len(self._leaves))) is not None:
            if fails(leaves):
                refuted.append(frozenset(shrink(sorted(leaves), fails)))
            else:
                given.append(leaves)
                yield others + self._monitors(leaves)

    def _monitors(self, leaves: Iterable[int]) -> list[Monitor]:
        keys = list(self._leaves)
        chosen = [keys[leaf - 1] for leaf in sorted(leaves)]
        recurring = [self._translator.recurring(symbols) for again, symbols in chosen if again]
        if lasting := [symbols for again, symbols in chosen if not again]:
            return [*recurring, self._translator.lasting(reduce(operator.and_, lasting))]
        return recurring

    def _gate(self, monitor: Monitor) -> Gate | int | None:
        if monitor not in self._gates:
            ltl = monitor.ltl
            self._gates[monitor] = self._read(ltl, ltl.formula) if ltl else None
        return self._gates[monitor]

    def _read(self, ltl: MapFormula, node: Formula) -> Gate | int | None:
        """None unless the formula is made of `GF p` and `FG p` alone."""
        if node.op in (Op.AND, Op.OR):
            inputs = [self._read(ltl, arg) for arg in node.args]
            read = tuple(one for one in inputs if one is not None)
            return Gate(node.op is Op.AND, read) if len(read) == len(inputs) else None
        if node.op not in UNARY_TEMPORAL or node.deadline or node.window:
            return None
        (inner,) = node.args
        plain = not node.bounded and not inner.bounded
        if plain and {node.op, inner.op} == {Op.ALWAYS, Op.EVENTUALLY} and inner.args[0].boolean:
            key = node.op is Op.ALWAYS, ltl.symbols(inner.args[0])
            return self._leaves.setdefault(key, len(self._leaves) + 1)
        return self._read(ltl, inner)  # such a formula holds at every step or at none
