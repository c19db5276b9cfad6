"""An automaton that reads a map's symbols."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from specrev.abstraction.alphabet import Alphabet
from specrev.automata.automaton import Automaton, Label
from specrev.graphs.digraph import Array
from specrev.ltl.evaluate import Lasso, bits
from specrev.ltl.formula import Formula, Op
from specrev.ltl.measure import counts_steps

Move = tuple[int, int]  # the next state, and the marks on the way
MOST_CHOICES = 5000  # at one step: each becomes an edge out of every place


class TooManyChoices(Exception):
    """One step has too many choices to list."""


@dataclass(frozen=True)
class MapFormula:
    """A formula whose Boolean parts have become propositions of `alphabet`."""

    formula: Formula
    alphabet: Alphabet

    @cached_property
    def counts_steps(self) -> bool:
        return counts_steps(self.formula)

    @cached_property
    def invariant(self) -> int | None:
        """The symbols that it allows, if that is all it says."""
        formula = self.formula
        if formula.op is Op.ALWAYS and not formula.bounds and formula.args[0].boolean:
            return self.symbols(formula.args[0])
        return None

    def symbols(self, literal: Formula) -> int:
        if literal.op is Op.NOT:
            return self.alphabet.every ^ self.symbols(literal.args[0])
        return self.alphabet.holds[literal.name]

    def holds_on(self, symbols: Array, loop_start: int) -> bool:
        tables = self._tables
        return Lasso(len(symbols), loop_start, lambda n: bits(tables[n][symbols])).meets(
            self.formula
        )

    @cached_property
    def _tables(self) -> dict[str, Array]:
        size = self.alphabet.size // 4 + 1
        return {
            name: np.unpackbits(
                np.frombuffer(mask.to_bytes(size, "little"), "u1"), bitorder="little"
            )
            for name, mask in self.alphabet.holds.items()
        }


class Monitor(ABC):
    initial = 0
    sets: int
    states: int  # how many, or an estimate
    ltl: MapFormula | None = None  # None for an automaton that came from no one formula

    def __init__(self, alphabet: Alphabet, masks: Collection[int]) -> None:
        size = alphabet.size
        self.takes_exceptions = any(mask >> size != mask & (1 << size) - 1 for mask in masks)
        self._moves: dict[tuple[int, int], list[Move]] = {}

    def moves(self, state: int, symbol: int) -> list[Move]:
        found = self._moves.get((state, symbol))
        if found is None:
            found = self._moves[state, symbol] = self._find_moves(state, symbol)
        return found

    @abstractmethod
    def _find_moves(self, state: int, symbol: int) -> list[Move]: ...


class AutomatonMonitor(Monitor):
    """At a step with an exception, the labels in `given_up` are not asked for."""

    def __init__(
        self,
        automaton: Automaton,
        alphabet: Alphabet,
        given_up: Collection[Label] = (),
        ltl: MapFormula | None = None,
    ) -> None:
        self.initial, self.sets, self.ltl = automaton.initial, automaton.sets, ltl
        self.states = len(automaton.edges)
        self._edges = []
        for edges, revised in zip(automaton.edges, automaton.without(given_up).edges, strict=True):
            row = []
            for edge, weaker in zip(edges, revised, strict=True):
                mask = alphabet.guard(edge.terms)
                if weaker is not edge:
                    mask |= alphabet.guard(weaker.terms) & alphabet.exceptions
                row.append((mask, (edge.target, edge.marks)))
            self._edges.append(row)
        super().__init__(alphabet, [mask for row in self._edges for mask, _ in row])

    def _find_moves(self, state: int, symbol: int) -> list[Move]:
        return [move for mask, move in self._edges[state] if mask >> symbol & 1]
