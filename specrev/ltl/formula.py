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


class Deadline(NamedTuple):
    """A bound on how far the robot drives before the operand of an `F` holds."""

    bound: Fraction | float
    every: bool = False  # `GF[every n]`: the operand must hold again, at a later step
    steps: bool = False  # counted in steps, as `F[0:n]` is once it is given a clock
    soft: bool = False  # it may be missed, by as little as can be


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
    depth: int = field(init=False)
    size: int = field(init=False)  # nodes, with `<->` and `xor` unfolded
    boolean: bool = field(init=False)

    def __post_init__(self) -> None:
        depth, size, boolean = 0, 0, self.op not in TEMPORAL
        for arg in self.args:
            depth = max(depth, arg.depth)
            size += arg.size
            boolean = boolean and arg.boolean
        self.depth, self.boolean = depth + 1, boolean
        self.size = 1 + (2 * size if self.op in (Op.IFF, Op.XOR) else size)

    def with_args(self, args: Sequence[Formula]) -> Formula:
        """The same operator over other arguments: itself, if they are the same."""
        if tuple(args) == self.args:
            return self
        return Formula(self.op, tuple(args), self.name, self.bounds, deadline=self.deadline)

    @property
    def bounded(self) -> bool:
        return bool(self.bounds or self.deadline)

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
        return self.name if self.positive else f"!{self.name}"
