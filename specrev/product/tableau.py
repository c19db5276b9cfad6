"""An automaton built only as far as the map leads it (after Gerth, Peled, Vardi and Wolper).

It serves the clauses that Spot cannot translate in good time. Spot's automaton for
`G(a -> F[0:20] b)` passes through half a million states; here only the nearest deadline is
kept, and only the map's own letters are ever read.

A deadline is not counted down. Its `F` is an ordinary one, and a state says which deadlines are
open, so that `clocks` can keep a clock for each. Windows are left to it in the same way.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import reduce

from specrev.ltl.deadlines import window_of
from specrev.ltl.formula import EVENTUALITIES, Formula, Op
from specrev.ltl.measure import breadth, width
from specrev.product.monitor import (
    MOST_CHOICES,
    Clock,
    Gate,
    MapFormula,
    Monitor,
    MonitorMove,
    Timers,
    TooManyChoices,
    goal_of,
)
from specrev.runtime.budget import Budget

Obligation = tuple[int, int, int]  # a subformula, and what is left of its bounds
Option = tuple[
    frozenset[Obligation], int
]  # obligations from the next step on; eventualities put off

# In place of a last step: the subformula's clock has been started; or, asking nothing of later
# steps, what the step before did about its window. See `Timers`.
_RUNNING, _DUE, _MET, _SKIPPED = -2, -3, -4, -5
_FULFILLED: list[Option] = [(frozenset(), 0)]


class TableauMonitor(Monitor):
    def __init__(self, ltl: MapFormula, budget: Budget) -> None:
        self._budget = budget
        super().__init__(ltl.alphabet, ltl.alphabet.holds.values())
        self.ltl = ltl
        self.states = width(ltl.formula) << min(breadth(ltl.formula), 30)
        self._symbols = ltl.symbols
        self._nodes: list[tuple[Formula, tuple[int, ...]]] = []
        self._numbers: dict[object, int] = {}
        root = self._number(ltl.formula)
        marked = (
            n for n, (f, _) in enumerate(self._nodes) if f.op in EVENTUALITIES and not f.bounds
        )
        self._mark = {node: 1 << position for position, node in enumerate(marked)}
        self.sets = len(self._mark)
        timed = [(node, f, f.deadline) for node, (f, _) in enumerate(self._nodes) if f.deadline]
        self.clocks = [Clock(ltl.symbols(f.args[0]), deadline) for _, f, deadline in timed]
        self._timed = [node for node, _, _ in timed]
        gated = [(node, f, f.window) for node, (f, _) in enumerate(self._nodes) if f.window]
        self.gates = [Gate(ltl.symbols(goal_of(f)), window) for _, f, window in gated]
        self._gated = [node for node, _, _ in gated]
        self._obligations = [frozenset([self._obligation(root)])]
        self._state_of = {self._obligations[0]: 0}
        self._known: dict[tuple[Obligation, int], list[Option]] = {}

    def timers(self, state: int) -> Timers:
        obligations = self._obligations[state]

        def having(nodes: list[int], note: int) -> int:
            return sum(1 << i for i, node in enumerate(nodes) if (node, 0, note) in obligations)

        open_ones = (self._nodes[node][0] for node, _, last in obligations if last > _DUE)
        return Timers(
            having(self._timed, _RUNNING),
            having(self._timed, _SKIPPED),
            having(self._gated, _DUE),
            having(self._gated, _MET),
            having(self._gated, _SKIPPED),
            any(map(window_of, open_ones)),
        )

    def open_gates(self, state: int) -> int:
        """A bit for each gate whose eventuality is still to be met."""
        nodes = {node for node, _, last in self._obligations[state] if last > _DUE}
        return sum(1 << i for i, node in enumerate(self._gated) if node in nodes)

    def obligations(self, state: int) -> Iterator[tuple[Formula, int | None]]:
        """What a state asks of the next step on, each with the number of its clock if that runs."""
        for node, first, last in sorted(self._obligations[state]):
            formula = self._nodes[node][0]
            if last == _RUNNING:
                yield formula, self._timed.index(node)
            elif last >= 0:
                is_now = not last and not formula.window
                yield formula.args[0] if is_now else replace(formula, bounds=(first, last)), None
            elif last > _RUNNING:
                yield formula, None

    def _number(self, formula: Formula) -> int:
        args = tuple(map(self._number, formula.args))
        key = formula.op, formula.name, formula.bounds, formula.deadline, formula.window, args
        if key not in self._numbers:
            self._numbers[key] = len(self._nodes)
            self._nodes.append((formula, args))
        return self._numbers[key]

    def _obligation(self, node: int) -> Obligation:
        formula = self._nodes[node][0]
        return (node, *(formula.bounds or ((1, 1) if formula.op is Op.NEXT else (0, -1))))

    def _find_moves(self, state: int, symbol: int) -> list[MonitorMove]:
        moves = []
        obligations = sorted(self._obligations[state])
        for after, put_off in self._all(
            self._options(obligation, symbol) for obligation in obligations
        ):
            if after not in self._state_of:
                self._state_of[after] = len(self._obligations)
                self._obligations.append(after)
            moves.append((self._state_of[after], (1 << self.sets) - 1 ^ put_off))
        return moves

    def _options(self, obligation: Obligation, symbol: int) -> list[Option]:
        if (obligation, symbol) not in self._known:
            self._known[obligation, symbol] = self._best(self._expand(obligation, symbol))
        return self._known[obligation, symbol]

    def _expand(self, obligation: Obligation, symbol: int) -> list[Option]:
        node, first, last = obligation
        formula, numbers = self._nodes[node]
        if last <= _DUE:
            return _FULFILLED
        if formula.boolean:
            return _FULFILLED if self._symbols(formula) >> symbol & 1 else []
        if first:
            sooner = (
                self._obligation(numbers[0])
                if last == 1 and not formula.window
                else (node, first - 1, last - 1)
            )
            return [(frozenset([sooner]), 0)]
        args = [self._options(self._obligation(number), symbol) for number in numbers]
        notes: list[Obligation] = []
        if formula.window:
            goal = 1 if formula.op is Op.UNTIL else 0
            met = [(node, 0, _DUE)]
            notes = met.copy()
            if formula.window.after:
                met.append((node, 0, _MET))
                notes += [(node, 0, _SKIPPED)] if args[goal] == _FULFILLED else []
            args[goal] = self._all([args[goal], [(frozenset(met), 0)]])
        if last == 0:
            return args[0]
        rest = frozenset([(node, 0, _RUNNING if formula.deadline else max(last - 1, -1)), *notes])
        if formula.deadline and formula.deadline.every and last != _RUNNING:
            return [(rest, 0)]
        later = [(rest, self._mark.get(node, 0))]
        match formula.op:
            case Op.AND:
                return self._all(args)
            case Op.EVENTUALLY:
                return args[0] + later
            case Op.ALWAYS:
                return self._all([args[0], later])
            case Op.UNTIL | Op.WEAK_UNTIL:
                return args[1] + self._all([args[0], later])
            case Op.RELEASE | Op.STRONG_RELEASE:
                return self._all([args[1], args[0] + later])
        return [option for options in args for option in options]

    def _all(self, choices: Iterable[list[Option]]) -> list[Option]:
        def both(left: list[Option], right: list[Option]) -> list[Option]:
            if len(left) * len(right) > MOST_CHOICES:
                raise TooManyChoices
            self._budget.spend(
                sum(1 + len(obligations) // 8 for obligations, _ in left) * len(right)
            )
            return self._best([(self._tight(a | b), m | n) for a, m in left for b, n in right])

        return reduce(both, choices, _FULFILLED)

    def _tight(self, obligations: frozenset[Obligation]) -> frozenset[Obligation]:
        """Of the open windows of one subformula, the strictest implies the others."""
        strictest: dict[int, int] = {}
        others = []
        for node, first, last in obligations:
            if first or last < 0:
                others.append((node, first, last))
            else:
                choose = max if self._nodes[node][0].op is Op.ALWAYS else min
                strictest[node] = choose(strictest.get(node, last), last)
        return frozenset([*others, *((node, 0, last) for node, last in strictest.items())])

    @staticmethod
    def _best(options: list[Option]) -> list[Option]:
        kept: list[Option] = []
        for obligations, put_off in sorted(options, key=lambda o: (len(o[0]), o[1].bit_count())):
            if not any(fewer <= obligations and not less & ~put_off for fewer, less in kept):
                kept.append((obligations, put_off))
        return kept
