"""An automaton that reads a map's symbols."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from operator import and_, or_
from typing import NamedTuple

from specrev.abstraction.alphabet import Alphabet
from specrev.abstraction.facts.history import History
from specrev.automata.automaton import Automaton, Label
from specrev.graphs.digraph import Array
from specrev.graphs.edges import Edges
from specrev.graphs.rows import explored
from specrev.ltl.deadlines import unmeasured
from specrev.ltl.evaluate import Lasso, Timetable, bits, flags_of
from specrev.ltl.formula import Deadline, Formula, Op, Window
from specrev.ltl.measure import counts_steps

MonitorMove = tuple[int, int]  # the next state, and the marks on the way
MOST_CHOICES = 5000  # at one step: each becomes an edge out of every place


class TooManyChoices(Exception):
    """One step has too many choices to list."""


@dataclass(frozen=True)
class MapFormula:
    """A formula whose Boolean parts have become propositions of `alphabet`."""

    formula: Formula
    alphabet: Alphabet
    delay: float = 0.0  # on its soft deadlines, in the past that it is what is left of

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

    def symbols(self, node: Formula) -> int:
        """Those at which a Boolean formula holds. For another, all that its first step can have."""
        every = self.alphabet.every
        match node.op:
            case Op.ATOM:
                return self.alphabet.holds[node.name]
            case Op.NOT:
                return every ^ self.symbols(node.args[0])
            case Op.AND | Op.OR:
                return reduce(and_ if node.op is Op.AND else or_, map(self.symbols, node.args))
            case Op.ALWAYS if not node.bounds:
                return self.symbols(node.args[0])
        return 0 if node.op is Op.FALSE else every

    def holds_on(
        self,
        symbols: Array,
        loop_start: int,
        lengths: Array | None = None,
        timetable: Timetable | None = None,
    ) -> bool:
        """Without `lengths`, its deadlines and windows are not held against it."""

        def truth(name: str) -> int:
            return bits(self._tables[name][symbols])

        word = Lasso(len(symbols), loop_start, truth, lengths, timetable)
        return word.meets(self._unmeasured if lengths is None else self.formula)

    @cached_property
    def _unmeasured(self) -> Formula:
        return unmeasured(self.formula)

    @cached_property
    def _tables(self) -> dict[str, Array]:
        size = 2 * self.alphabet.unexcused
        return {name: flags_of(mask, size) for name, mask in self.alphabet.holds.items()}


class Clock(NamedTuple):
    """It runs from the step at which a deadline is taken on, until a symbol of `goal`."""

    goal: int
    deadline: Deadline


class Gate(NamedTuple):
    """An eventuality that must be met within a window, at a symbol of `goal`."""

    goal: int
    window: Window


class Timers(NamedTuple):
    """What a state says of the clocks and the gates, with a bit for each."""

    running: int = 0  # clocks
    held: int = 0  # those whose goal the last step has passed over, to meet it in its window
    due: int = 0  # gates that the last step has met, or that are open
    met: int = 0  # those that it has met, if they have an `after`
    skipped: int = 0  # those that it could have met, by waiting for their `after`
    pending: bool = False  # a gate is open, or could yet be


def goal_of(eventuality: Formula) -> Formula:
    return eventuality.args[1 if eventuality.op is Op.UNTIL else 0]


class Monitor(ABC):
    initial = 0
    sets: int
    states: int  # how many, or an estimate
    ltl: MapFormula | None = None  # None for an automaton that came from no one formula
    clocks: Sequence[Clock] = ()  # `moves` ignores them
    gates: Sequence[Gate] = ()  # and these

    def __init__(self, alphabet: Alphabet, masks: Collection[int]) -> None:
        self.alphabet, size = alphabet, alphabet.unexcused
        self.takes_exceptions = any(mask >> size != mask & (1 << size) - 1 for mask in masks)
        self._moves: dict[tuple[int, int], list[MonitorMove]] = {}

    def moves(self, state: int, symbol: int) -> list[MonitorMove]:
        found = self._moves.get((state, symbol))
        if found is None:
            found = self._moves[state, symbol] = self._find_moves(state, symbol)
        return found

    @cached_property
    def classes(self) -> list[int]:
        """The sets of symbols that it cannot tell apart."""
        alphabet = self.alphabet
        parts = [alphabet.every]
        for mask in (*alphabet.holds.values(), 0 if self.ltl else alphabet.exceptions):
            parts = [half for part in parts for half in (part & mask, part & ~mask) if half]
        return parts

    @cached_property
    def usual(self) -> int:
        """The largest set of symbols that it cannot tell apart."""
        return max(self.classes, key=int.bit_count)

    @cached_property
    def compares(self) -> bool:
        """Whether it can tell one valuation of the comparisons from another."""
        count = self.alphabet.valuations
        layers = map(self.alphabet.layers, self.alphabet.holds.values()) if count > 1 else ()
        return any(len({*one[:count]}) > 1 or len({*one[count:]}) > 1 for one in layers)

    @property
    def invariant(self) -> int | None:
        """The symbols that it allows, if that is all it says."""
        return self.ltl.invariant if self.ltl else None

    @property
    def counts_steps(self) -> bool:
        """Whether staying longer among places that look alike could change its verdict."""
        return self.ltl.counts_steps if self.ltl else True

    @property
    def conjuncts(self) -> tuple[Formula, ...]:
        """The formulas that it is known to ask for. A past can leave several."""
        if self.ltl is None:
            return ()
        return self.ltl.formula.args if self.ltl.formula.op is Op.AND else (self.ltl.formula,)

    @property
    def timed(self) -> bool:
        return bool(self.clocks or self.gates)

    @property
    def scheduled(self) -> bool:
        """Whether it has a window, or a bound in seconds."""
        return self.ltl is not None and self.ltl.formula.scheduled

    def timers(self, state: int) -> Timers:
        return Timers()

    def accepts(
        self,
        symbols: Array,
        loop_start: int,
        lengths: Array | None = None,
        timetable: Timetable | None = None,
    ) -> bool:
        if self.ltl:
            return self.ltl.holds_on(symbols, loop_start, lengths, timetable)
        return self.run_on(symbols, loop_start) is not None

    def run_on(self, symbols: Array, loop_start: int) -> list[tuple[int, int]] | None:
        """The position and state after each step of an accepting run on a lasso, to the end of
        its own loop."""
        word = symbols.tolist()

        def moves(node: tuple[int, int]) -> Iterator[tuple[int, tuple[int, int], int]]:
            following = node[0] + 1 if node[0] + 1 < len(word) else loop_start
            for after, marks in self.moves(node[1], word[following]):
                yield word[following], (following, after), marks << 1 | 1

        nodes, rows = explored([(-1, self.initial)], moves)
        edges = Edges.of(rows)
        found = edges.some_lasso((2 << self.sets) - 1)
        return [nodes[node] for node in edges.targets[found[0]]] if found else None

    @abstractmethod
    def _find_moves(self, state: int, symbol: int) -> list[MonitorMove]: ...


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
        own = alphabet.with_atoms({atom: alphabet.holds[atom] for atom in automaton.atoms})
        super().__init__(own, [mask for row in self._edges for mask, _ in row])

    def resumed(self, history: History | None) -> AutomatonMonitor:
        """The same after a past, in which any step may have used an exception."""
        if history is None:
            return self
        states = frozenset([self.initial])
        after = cache(
            lambda some, symbol: frozenset(to for s in some for to, _ in self.moves(s, symbol))
        )
        for symbol in (history.symbols[:-1] + self.alphabet.unexcused).tolist():
            states = after(states, symbol)
        resumed = copy(self)
        resumed._edges = [
            *self._edges,
            [edge for state in sorted(states) for edge in self._edges[state]],
        ]
        resumed.initial, resumed.states, resumed._moves = len(self._edges), self.states + 1, {}
        return resumed

    def _find_moves(self, state: int, symbol: int) -> list[MonitorMove]:
        return [move for mask, move in self._edges[state] if mask >> symbol & 1]
