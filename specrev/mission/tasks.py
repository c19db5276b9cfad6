"""What a robot does and carries: tasks, counters, and what changes and compares them."""

from __future__ import annotations

import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from specrev.graphs.digraph import Array
from specrev.text.source import Span

Change = Literal["+=", "-=", "="]

RELATIONS: dict[str, Callable[[int, int], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


@dataclass(frozen=True)
class Counter:
    """A whole number from 0 to `limit`."""

    name: str
    limit: int
    initial: int
    span: Span  # of its name


class Effect(NamedTuple):
    """A step's effects apply in order, and each counter must be in range after the last."""

    counter: int  # an index into the mission's counters
    op: Change
    amount: int

    def applied(self, value: int) -> int:
        if self.op == "=":
            return self.amount
        return value + self.amount if self.op == "+=" else value - self.amount


@dataclass(frozen=True, eq=False)
class Task:
    name: str
    places: Array  # any of them will do; they may be closed, or none
    at: str  # as written
    once: bool
    needs: tuple[int, ...]  # indexes into the mission's tasks
    takes: Fraction  # seconds
    effects: tuple[Effect, ...]
    span: Span  # of its name


@dataclass(frozen=True)
class Trigger:
    """`on label: effects`. Those that fire at one step apply in the file's order."""

    label: str  # a place, a label or a road label
    effects: tuple[Effect, ...]
    span: Span  # of its label


class Comparison(NamedTuple):
    counter: int  # an index into the mission's counters
    op: str  # one of `RELATIONS`
    value: int

    def holds(self, value: int) -> bool:
        return RELATIONS[self.op](value, self.value)
