"""Formulas as text: for a mission file, or for Spot."""

from __future__ import annotations

import re
from fractions import Fraction

from specrev.ltl.formula import (
    BINARY_TEMPORAL,
    UNARY_TEMPORAL,
    ComparisonName,
    Formula,
    Literal,
    Op,
    conjunction,
)
from specrev.text.names import RESERVED, mission_name, quote
from specrev.text.times import CLOCK, DOTTED_CLOCK, amount_text

_SPOT_NAME = re.compile(r"[a-z_][A-Za-z0-9_]*")
_SPOT_BOUND = 250  # Spot's parser stops at 254


def mission_text(formula: Formula) -> str:
    """In the mission language, with `let`s by name.

    In a conjunction of clauses, each that has `by` or `after` gets a line of its own.
    """
    clauses = formula.args if formula.op is Op.AND else ()
    lines = [clause for clause in clauses if clause.op is Op.WITHIN]
    if rest := [clause for clause in clauses if lines and clause.op is not Op.WITHIN]:
        lines.insert(0, conjunction(rest))
    return "\n".join(_text(line, for_spot=False) for line in lines or [formula])


def standalone_text(formula: Formula) -> str:
    """The same, after the `begin at` that its clock times need."""
    for node in formula.walk():
        if node.notation.begin is not None and CLOCK in (node.notation.bound, node.notation.after):
            return f"begin at {amount_text(node.notation.begin, CLOCK)}\n{mission_text(formula)}"
    return mission_text(formula)


def bound_text(node: Formula) -> str:
    """The bound of a node's deadline, in the unit that it was written in."""
    assert node.deadline
    return amount_text(node.deadline.bound, node.notation.bound if node.deadline.seconds else "")


def window_text(node: Formula) -> str:
    """The `after` and `by` of a `WITHIN` node."""
    assert node.window
    (after, by), notation = node.window, node.notation

    def moment(seconds: Fraction | float, unit: str) -> str:
        return amount_text(seconds + (notation.begin or 0) if unit == CLOCK else seconds, unit)

    words = ["after", moment(after, notation.after)] if after or not by else []
    if by and by.seconds:
        words += ["by", moment(by.bound, notation.bound)]
    elif by:
        length = amount_text(by.bound, "")
        like_a_clock = notation.begin is not None and DOTTED_CLOCK.fullmatch(length)
        words += ["by", f"{length}00" if like_a_clock else length]
    return " ".join(words)


def literal_text(literal: Literal) -> str:
    return str(Literal(_name(literal.name), literal.positive))


def conjunct_text(formula: Formula) -> str:
    """The same, fit to stand between two `&`."""
    return _operand(formula, Op.AND, for_spot=False)


def spot_text(formula: Formula) -> str:
    """With `let`s expanded, names quoted where Spot would misread them, and no lengths or times."""
    return _text(formula, for_spot=True)


def _name(name: str) -> str:
    return name if isinstance(name, ComparisonName) else mission_name(name)


def _text(node: Formula, for_spot: bool) -> str:
    if node.op in (Op.TRUE, Op.FALSE):
        return str(node.op.value)
    if node.op in (Op.LET, Op.WITHIN) and for_spot:
        return _text(node.args[0], for_spot)
    if node.op is Op.WITHIN:
        return f"{_text(node.args[0], for_spot)} {window_text(node)}"
    if node.op in (Op.ATOM, Op.LET):
        if not for_spot:
            return quote(node.name) if node.quoted else _name(node.name)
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
    while node.op in (Op.LET, Op.WITHIN) and for_spot:
        node = node.args[0]
    # More parentheses than precedence asks for: other tools disagree about it.
    bare = (
        len(node.args) < 2
        or (node.op is parent and parent in (Op.AND, Op.OR))
        or (node.op in BINARY_TEMPORAL and parent is Op.IMPLIES)
    )
    if isinstance(node.name, ComparisonName) and not for_spot:
        bare = parent in (Op.AND, Op.OR, Op.XOR, Op.IMPLIES, Op.IFF)
    text = _text(node, for_spot)
    return text if bare else f"({text})"


def _operator(node: Formula, for_spot: bool) -> str:
    if node.deadline and not for_spot:
        return f"F[{'every ' if node.deadline.every else '<='}{bound_text(node)}]"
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
