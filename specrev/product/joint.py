"""Several monitors as one, built as it is explored."""

from __future__ import annotations

import math
from collections.abc import Sequence

from specrev.product.monitor import MOST_CHOICES, Monitor, TooManyChoices
from specrev.runtime.budget import Budget

JointMove = tuple[int, int, bool]  # the next state, marks, whether the step uses an exception


class Joint:
    """State 0 is the initial one."""

    def __init__(self, monitors: Sequence[Monitor], letters: int, budget: Budget) -> None:
        self._letters = letters
        self._budget = budget
        self._allowed = -1
        self._exceptions = any(monitor.takes_exceptions for monitor in monitors)
        self.monitors: list[Monitor] = []
        for monitor in monitors:
            invariant = monitor.ltl.invariant if monitor.ltl else None
            if invariant is None:
                self.monitors.append(monitor)
            else:
                self._allowed &= invariant
        self.shifts = []
        sets = 1  # the first mark is the map's: a lasting road, as `Quotient` explains
        for monitor in self.monitors:
            self.shifts.append(sets)
            sets += monitor.sets
        self.all_marks = (1 << sets) - 1
        self.most_states = math.prod(monitor.states for monitor in self.monitors)
        self.states = [tuple(monitor.initial for monitor in self.monitors)]
        self._numbers = {self.states[0]: 0}
        self._moves: dict[tuple[int, int], list[JointMove]] = {}

    def moves(self, state: int, letter: int) -> list[JointMove]:
        found = self._moves.get((state, letter))
        if found is None:
            free = self._step(state, letter)
            found = [(after, marks, False) for after, marks in free]
            if self._exceptions:
                for after, marks in self._step(state, letter + self._letters):
                    if not any(after == same and not marks & ~more for same, more in free):
                        found.append((after, marks, True))
            self._moves[state, letter] = found
        return found

    def _step(self, state: int, symbol: int) -> list[tuple[int, int]]:
        if not self._allowed >> symbol & 1:
            return []
        self._budget.spend(len(self.monitors))
        partial: list[tuple[list[int], int]] = [([], 0)]
        for monitor, own, shift in zip(self.monitors, self.states[state], self.shifts, strict=True):
            moves = monitor.moves(own, symbol)
            if len(moves) == 1 and len(partial) == 1:
                (after, marks), (states, gathered) = moves[0], partial[0]
                states.append(after)
                partial[0] = states, gathered | marks << shift
                continue
            if len(moves) * len(partial) > MOST_CHOICES:
                raise TooManyChoices
            partial = [
                ([*s, after], g | marks << shift) for s, g in partial for after, marks in moves
            ]
            self._budget.spend(len(partial))
            if not partial:
                break
        return [(self._number(tuple(states)), marks) for states, marks in partial]

    def _number(self, states: tuple[int, ...]) -> int:
        number = self._numbers.setdefault(states, len(self.states))
        if number == len(self.states):
            self.states.append(states)
        return number
