"""A mission as written. Its words get their meaning later, in `binding`."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction

from specrev.ltl.formula import Formula
from specrev.text.source import Source, Span

Price = Fraction | float
HARD = math.inf
Transition = tuple[int, int]


@dataclass(frozen=True)
class Statement:
    """The formula of one statement. An unnamed conjunction is several clauses."""

    span: Span
    prefix: bool


@dataclass(frozen=True)
class Clause:
    name: str
    formula: Formula
    hard: bool
    span: Span
    statement: Statement


@dataclass(frozen=True)
class Let:
    formula: Formula
    span: Span


@dataclass(frozen=True)
class Preference:
    name: str | None  # None stands for `*`
    price: Price
    span: Span
    negated: bool = False
    transition: Transition | None = None
    of_clause: bool = False
    of_deadline: bool = False  # `name` is then a clause's, and `of_clause` is false


@dataclass(frozen=True)
class Substitute:
    """`allow name for goal = price`."""

    name: str
    goal: str
    price: Price
    span: Span
    name_span: Span
    goal_span: Span


@dataclass(repr=False)
class Mission:
    """Clauses or an automaton, with preferences. Made by `load_mission` or `parse_mission`."""

    source: Source
    clauses: list[Clause] = field(default_factory=list)
    lets: dict[str, Let] = field(default_factory=dict)
    preferences: list[Preference] = field(default_factory=list)
    automaton: Source | None = None
    warnings: list[str] = field(default_factory=list)
    substitutes: list[Substitute] = field(default_factory=list)
    provisional: bool = False  # a word was taken as a name, and only a map can confirm that

    def __repr__(self) -> str:
        content = "an automaton" if self.automaton else f"{len(self.clauses)} clauses"
        return f"<Mission {self.source.name}: {content}>"
