"""A mission as written. Its words get their meaning later, in `binding`."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, Protocol

from specrev.errors import Location
from specrev.graphs.digraph import Array, Digraph
from specrev.ltl.formula import Formula
from specrev.mission.tasks import Change, Counter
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


class Word(NamedTuple):
    text: str
    span: Span


class WrittenEffect(NamedTuple):
    counter: Word
    op: Change
    amount: int


@dataclass(frozen=True)
class WrittenTask:
    name: Word
    at: Word
    at_point: bool
    once: bool
    needs: tuple[Word, ...]
    takes: Fraction
    takes_span: Span | None  # None without `takes`
    effects: tuple[WrittenEffect, ...]


@dataclass(frozen=True)
class WrittenTrigger:
    label: Word
    effects: tuple[WrittenEffect, ...]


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
    counters: dict[str, Counter] = field(default_factory=dict)
    tasks: dict[str, WrittenTask] = field(default_factory=dict)
    triggers: list[WrittenTrigger] = field(default_factory=list)
    begin: Fraction | None = None  # the clock at the start, in seconds since midnight

    def first_declaration(self) -> Span | None:
        """Of a task, a counter or an `on`."""
        spans = [counter.span for counter in self.counters.values()]
        spans += [task.name.span for task in self.tasks.values()]
        return min(spans + [trigger.label.span for trigger in self.triggers], default=None)

    def __repr__(self) -> str:
        content = "an automaton" if self.automaton else f"{len(self.clauses)} clauses"
        return f"<Mission {self.source.name}: {content}>"


class Vocabulary(Protocol):
    """The names of a map's places and labels."""

    def defines(self, name: str) -> bool: ...

    def other_cases(self, name: str) -> list[str]: ...

    def nearest(self, name: str) -> str | None: ...


class Site(Vocabulary, Protocol):
    """A map, as far as a mission needs it."""

    @property
    def speed(self) -> Fraction | None: ...

    @property
    def roads(self) -> Digraph: ...

    @property
    def road_labels(self) -> Collection[str]: ...

    def where(self, name: str) -> Array: ...

    def place_at(self, point: str, location: Location | None) -> tuple[int, list[str]]: ...
