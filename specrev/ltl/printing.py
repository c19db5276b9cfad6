"""Formulas as text: for a mission file, or for Spot."""

from __future__ import annotations

import re

from specrev.ltl.formula import BINARY_TEMPORAL, UNARY_TEMPORAL, Formula, Literal, Op
from specrev.text.names import RESERVED, mission_name, quote
from specrev.text.numbers import number_text

_SPOT_NAME = re.compile(r"[a-z_][A-Za-z0-9_]*")
_SPOT_BOUND = 250  # Spot's parser stops at 254


def mission_text(formula: Formula) -> str:
    """In the mission language, with `let`s by name."""
    return _text(formula, for_spot=False)


def literal_text(literal: Literal) -> str:
    return str(Literal(mission_name(literal.name), literal.positive))


def conjunct_text(formula: Formula) -> str:
    """The same, fit to stand between two `&`."""
    return _operand(formula, Op.AND, for_spot=False)


def spot_text(formula: Formula) -> str:
    """With `let`s expanded, names quoted where Spot would misread them, and no bound on length."""
    return _text(formula, for_spot=True)


def _text(node: Formula, for_spot: bool) -> str:
    if node.op in (Op.TRUE, Op.FALSE):
        return str(node.op.value)
    if node.op is Op.LET and for_spot:
        return _text(node.args[0], for_spot)
    if node.op in (Op.ATOM, Op.LET):
        if not for_spot:
            return quote(node.name) if node.quoted else mission_name(node.name)
        bare = _SPOT_NAME.fullmatch(node.name) and not RESERVED.fullmatch(node.name)
        return node.name if bare else quote(node.name)
    operands = [_operand(arg, node.op, for_spot) for arg in node.args]
    if len(operands) > 1:
        return f" {node.op.value} ".join(operands)
    (arg,), (operand,) = node.args, operands
    plain = not node.bounds and (for_spot or not node.deadline)
    is_range = arg.deadline is not None and arg.deadline.every
    stacked = plain and arg.op in UNARY_TEMPORAL and (is_range or not arg.bounded)
    tight = node.op is Op.NOT or operand.startswith("(") or stacked
    return _operator(node, for_spot) + ("" if tight else " ") + operand


def _operand(node: Formula, parent: Op, for_spot: bool) -> str:
    while node.op is Op.LET and for_spot:
        node = node.args[0]
    # More parentheses than precedence asks for: other tools disagree about it.
    bare = (
        len(node.args) < 2
        or (node.op is parent and parent in (Op.AND, Op.OR))
        or (node.op in BINARY_TEMPORAL and parent is Op.IMPLIES)
    )
    text = _text(node, for_spot)
    return text if bare else f"({text})"


def _operator(node: Formula, for_spot: bool) -> str:
    if node.deadline and not for_spot:
        return f"F[{'every ' if node.deadline.every else '<='}{number_text(node.deadline.bound)}]"
    if not node.bounds:
        return node.op.value
    first, last = node.bounds
    pieces: list[str] = []
    while not pieces or last:
        # Windows add up, so a wide one is a row of narrow ones.
        high = min(last, _SPOT_BOUND) if for_spot else last
        low = min(first, high)
        pieces.append(f"X[{high}]" if node.op is Op.NEXT else f"{node.op.value}[{low}:{high}]")
        first, last = first - low, last - high
    return " ".join(pieces)
