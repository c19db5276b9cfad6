"""The formula tree. Unlike Spot's, it keeps the user's order and where each part was written."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum
from fractions import Fraction
from typing import NamedTuple

from specrev import limits
from specrev.text.source import Span

# Walks over a formula recurse, at several frames a level, and `<->` unfolds to three levels.
sys.setrecursionlimit(max(sys.getrecursionlimit(), 20 * limits.NESTING))


class Op(Enum):
    TRUE = "true"
    FALSE = "false"
    ATOM = "atom"
    LET = "let"  # one use of a `let`: its name, and its body as the only argument
    WITHIN = "by"  # a whole clause with its `by` and `after`; never in a normal form
    NOT = "!"
    AND = "&"
    OR = "|"
    XOR = "xor"
    IMPLIES = "->"
    IFF = "<->"
    NEXT = "X"
    EVENTUALLY = "F"
    ALWAYS = "G"
    UNTIL = "U"
    WEAK_UNTIL = "W"
    RELEASE = "R"
    STRONG_RELEASE = "M"


UNARY_TEMPORAL = (Op.NEXT, Op.EVENTUALLY, Op.ALWAYS)
BINARY_TEMPORAL = (Op.UNTIL, Op.WEAK_UNTIL, Op.RELEASE, Op.STRONG_RELEASE)
TEMPORAL = UNARY_TEMPORAL + BINARY_TEMPORAL
EVENTUALITIES = (Op.EVENTUALLY, Op.UNTIL, Op.STRONG_RELEASE)


class ComparisonName(str):
    """The name of a proposition such as `load == 0`, which a mission writes without quotes."""

    __slots__ = ()


class Deadline(NamedTuple):
    """A bound on the length or the time that passes before the operand of an `F` holds."""

    bound: Fraction | float
    every: bool = False  # `GF[every n]`: the operand must hold again, at a later step
    steps: bool = False  # counted in steps, as `F[0:n]` is once it is given a clock
    soft: int = 0  # not 0: it may be missed, by as little as can be; those of one number together
    seconds: bool = False  # a time, not a length


class Window(NamedTuple):
    """When an `F`, `U` or `M` is met, counted from the mission's start."""

    after: Fraction  # seconds
    by: Deadline | None  # negative if it had passed at the start


class Notation(NamedTuple):
    """How the user wrote a node's times, in the units of `text.times`."""

    bound: str = "s"  # of a deadline, or of `by`
    after: str = "s"
    begin: Fraction | None = None  # the clock at the mission's start


IN_SECONDS = Notation()


@dataclass(eq=False, slots=True)
class Formula:
    """Never changed once built. `AND` and `OR` take any number of arguments."""

    op: Op
    args: tuple[Formula, ...] = ()
    name: str = ""
    bounds: tuple[int, int] | None = None  # X[n] has (n, n)
    span: Span | None = None
    quoted: bool = False
    occurrence: int = -1  # of a literal in a normal form
    deadline: Deadline | None = None  # of an `F` over a Boolean formula, never negated
    window: Window | None = None  # of a `WITHIN`; in a normal form, of each eventuality under it
    notation: Notation = IN_SECONDS
    depth: int = field(init=False)
    size: int = field(init=False)  # nodes, with `<->` and `xor` unfolded
    boolean: bool = field(init=False)
    scheduled: bool = field(init=False)  # it has a window, or a bound in seconds, somewhere

    def __post_init__(self) -> None:
        depth, size, boolean = 0, 0, self.op not in TEMPORAL
        self.scheduled = bool(self.window or (self.deadline and self.deadline.seconds))
        for arg in self.args:
            self.scheduled = self.scheduled or arg.scheduled
            depth = max(depth, arg.depth)
            size += arg.size
            boolean = boolean and arg.boolean
        self.depth, self.boolean = depth + 1, boolean
        self.size = 1 + (2 * size if self.op in (Op.IFF, Op.XOR) else size)

    def with_args(self, args: Sequence[Formula]) -> Formula:
        """The same operator over other arguments: itself, if they are the same."""
        if tuple(args) == self.args:
            return self
        return Formula(
            self.op,
            tuple(args),
            self.name,
            self.bounds,
            deadline=self.deadline,
            window=self.window,
            notation=self.notation,
        )

    @property
    def bounded(self) -> bool:
        return bool(self.bounds or self.deadline or self.window)

    @property
    def due(self) -> Deadline | None:
        """Its deadline, in either spelling: `F[<=n] p`, or `F[0:n] p` for a Boolean `p`."""
        if self.op is Op.EVENTUALLY and self.bounds and not self.bounds[0] and self.args[0].boolean:
            return Deadline(Fraction(self.bounds[1]), steps=True)
        return self.deadline

    def walk(self) -> Iterator[Formula]:
        """Every node, parents first and left to right."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.args))

    def atoms(self) -> list[str]:
        return list(dict.fromkeys(node.name for node in self.walk() if node.op is Op.ATOM))


TRUE = Formula(Op.TRUE)
FALSE = Formula(Op.FALSE)


def constant(value: bool) -> Formula:
    return TRUE if value else FALSE


def conjunction(formulas: Sequence[Formula]) -> Formula:
    kept = [formula for formula in formulas if formula.op is not Op.TRUE]
    return Formula(Op.AND, tuple(kept)) if len(kept) > 1 else kept[0] if kept else TRUE


class Literal(NamedTuple):
    name: str
    positive: bool

    def __str__(self) -> str:
        if self.positive:
            return self.name
        return f"!({self.name})" if isinstance(self.name, ComparisonName) else f"!{self.name}"
