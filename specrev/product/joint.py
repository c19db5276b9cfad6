"""Several monitors as one, built as it is explored."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache

from specrev.abstraction.alphabet import Alphabet
from specrev.product.monitor import MOST_CHOICES, Monitor, TooManyChoices
from specrev.runtime.budget import Budget

JointMove = tuple[int, int, int]  # the next state, marks, and the symbol that is read


class Joint:
    """State 0 is the initial one."""

    def __init__(self, monitors: Sequence[Monitor], alphabet: Alphabet, budget: Budget) -> None:
        self._alphabet = alphabet
        # Each valuation gets moves of its own. Which one holds is for the ledger to say.
        self.compares = any(monitor.compares for monitor in monitors)
        self._symbols = alphabet.unexcused if self.compares else alphabet.size
        self._budget = budget
        self._allowed = -1
        self._exceptions = any(monitor.takes_exceptions for monitor in monitors)
        self.monitors: list[Monitor] = []
        for monitor in monitors:
            if monitor.invariant is None:
                self.monitors.append(monitor)
            else:
                self._allowed &= monitor.invariant
        self.shifts = []
        sets = 1  # the first mark is the map's: a lasting link, as `System` explains
        for monitor in self.monitors:
            self.shifts.append(sets)
            sets += monitor.sets
        self.all_marks = (1 << sets) - 1
        self.most_states = math.prod(monitor.states for monitor in self.monitors)
        self.states = [tuple(monitor.initial for monitor in self.monitors)]
        self._numbers = {self.states[0]: 0}
        self._moves: dict[tuple[int, int], list[JointMove]] = {}
        self._usual, self._surprised_by = (
            cache(self._usual_step),
            cache(self._monitors_surprised_by),
        )

    def moves(self, state: int, letter: int) -> list[JointMove]:
        found = self._moves.get((state, letter))
        if found is None:
            found = []
            for symbol in range(letter, self._symbols, self._alphabet.size):
                free = self._step(state, symbol)
                found += [(after, marks, symbol) for after, marks in free]
                excused = symbol + self._alphabet.unexcused
                for after, marks in self._step(state, excused) if self._exceptions else ():
                    if not any(after == same and not marks & ~more for same, more in free):
                        found.append((after, marks, excused))
            self._moves[state, letter] = found
        return found

    def _step(self, state: int, symbol: int) -> list[tuple[int, int]]:
        if not self._allowed >> symbol & 1:
            return []
        usual, usual_marks, undecided = self._usual(state)
        asked = self._surprised_by(symbol)
        asked = sorted({*asked, *undecided}) if undecided else asked
        self._budget.spend(2 + len(asked) + len(usual) // 16)
        own, partial = self.states[state], [(list(usual), usual_marks)]
        for index in asked:
            monitor, shift = self.monitors[index], self.shifts[index]
            moves, others = monitor.moves(own[index], symbol), ~((1 << monitor.sets) - 1 << shift)
            if len(moves) * len(partial) > MOST_CHOICES:
                raise TooManyChoices
            before, partial = partial, []
            for states, gathered in before:
                for after, marks in moves:
                    states = states.copy() if moves[1:] else states
                    states[index] = after
                    partial.append((states, gathered & others | marks << shift))
            if not partial:
                break
            self._budget.spend(len(partial) - 1)
        return [(self._number(tuple(states)), marks) for states, marks in partial]

    def _usual_step(self, state: int) -> tuple[list[int], int, list[int]]:
        """Of a hundred goals, one notices any one place. So the step of the others is worked out
        once: their states and marks, and those that have not exactly one move."""
        states, gathered, undecided = list(self.states[state]), 0, []
        self._budget.spend(len(states))
        for index, (monitor, shift) in enumerate(zip(self.monitors, self.shifts, strict=True)):
            moves = monitor.moves(states[index], monitor.usual.bit_length() - 1)
            if len(moves) == 1:
                states[index], gathered = moves[0][0], gathered | moves[0][1] << shift
            else:
                undecided.append(index)
        return states, gathered, undecided

    def _monitors_surprised_by(self, symbol: int) -> list[int]:
        """The monitors to which a symbol is not the usual one."""
        return [i for i, monitor in enumerate(self.monitors) if not monitor.usual >> symbol & 1]

    def _number(self, states: tuple[int, ...]) -> int:
        number = self._numbers.setdefault(states, len(self.states))
        if number == len(self.states):
            self.states.append(states)
        return number
