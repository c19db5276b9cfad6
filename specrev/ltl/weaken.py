"""Giving occurrences up, while keeping as much of the user's own wording as possible."""

from __future__ import annotations

from collections.abc import Container, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

from specrev.ltl.formula import FALSE, TRUE, Deadline, Formula, Op, constant
from specrev.ltl.normal import Path, negates, normal_form, unfold
from specrev.text.times import rounded_up

T = TypeVar("T")
_CONSTANTS = (Op.TRUE, Op.FALSE)


def weaken(
    formula: Formula,
    literals: Mapping[Path, Formula],
    bounds: Mapping[Path, Fraction] | None = None,
    positive: bool = True,
) -> Formula:
    """The formula with each literal at a path joined by "or" to what is given for it, which may be
    true; and with a new bound for the deadline at each path. Untouched parts are shared.

    A clause's `by` is at the path `()`. A time is rounded up to one that is short to write.
    """
    bounds = bounds or {}
    if not literals and not bounds:
        return formula
    if formula.op is Op.ATOM or (formula.op is Op.NOT and formula.args[0].op is Op.ATOM):
        (other,) = literals.values()
        if positive:
            return simplified(Formula(Op.OR, (formula, other)))
        return simplified(Formula(Op.AND, (formula, simplified(Formula(Op.NOT, (other,))))))
    node = unfold(formula)
    args = [
        weaken(arg, _below(literals, i), _below(bounds, i), positive != negates(node, i))
        for i, arg in enumerate(node.args)
    ]
    if (later := bounds.get(())) is not None:
        node = _moved(node, later)
    return args[0] if node.op is Op.LET else simplified(node.with_args(args))


def _moved(node: Formula, bound: Fraction) -> Formula:
    def later(deadline: Deadline | None) -> Deadline | None:
        if deadline and deadline.seconds:
            return deadline._replace(bound=rounded_up(bound, node.notation.bound))
        return deadline and deadline._replace(bound=bound)

    if node.op is Op.WITHIN and node.window:
        return replace(node, window=node.window._replace(by=later(node.window.by)), span=None)
    bounds = node.bounds and (0, int(bound))
    return replace(node, bounds=bounds, deadline=later(node.deadline), span=None)


def _below(edits: Mapping[Path, T], position: int) -> dict[Path, T]:
    return {path[1:]: edit for path, edit in edits.items() if path[:1] == (position,)}


def is_waived(normal: Formula, occurrences: Container[int]) -> bool:
    """Whether nothing is left of a formula in normal form without these occurrences."""
    return remaining(normal, occurrences).op is Op.TRUE


def remaining(normal: Formula, occurrences: Container[int]) -> Formula:
    if normal.op in (Op.ATOM, Op.NOT, *_CONSTANTS):
        return TRUE if normal.occurrence in occurrences else normal
    return simplified(normal.with_args([remaining(arg, occurrences) for arg in normal.args]))


def simplified(node: Formula) -> Formula:
    """Fold constants and doubled operators at the top of a formula."""
    if node.op in (Op.AND, Op.OR):
        neutral, decisive = (TRUE, FALSE) if node.op is Op.AND else (FALSE, TRUE)
        if any(arg.op is decisive.op for arg in node.args):
            return decisive
        args = [arg for arg in node.args if arg.op is not neutral.op]
        return node.with_args(args) if len(args) > 1 else args[0] if args else neutral
    if len(node.args) == 2:
        return _binary(node, *node.args)
    (arg,) = node.args
    if arg.op in _CONSTANTS:
        return constant(arg.op is Op.FALSE) if node.op is Op.NOT else arg
    if node.op is Op.WITHIN:
        return node if any(part.window for part in normal_form(node, []).walk()) else arg
    own_bounds = node.bounds or node.deadline or arg.bounds or arg.deadline
    if (
        arg.op is node.op
        and node.op is not Op.NEXT
        and not own_bounds
        and arg.window == node.window
    ):
        return arg.args[0] if node.op is Op.NOT else arg
    return node


def _binary(node: Formula, left: Formula, right: Formula) -> Formula:
    def unary(op: Op, arg: Formula) -> Formula:
        return simplified(Formula(op, (arg,), window=node.window))

    match node.op, left.op, right.op:
        case (Op.IMPLIES, Op.FALSE, _) | (Op.IMPLIES, _, Op.TRUE) | (Op.WEAK_UNTIL, Op.TRUE, _):
            return TRUE
        case Op.IMPLIES, Op.TRUE, _:
            return right
        case Op.IMPLIES, _, Op.FALSE:
            return unary(Op.NOT, left)
        case Op.WEAK_UNTIL, _, Op.FALSE:
            return unary(Op.ALWAYS, left)
        case Op.STRONG_RELEASE, _, Op.TRUE:
            return unary(Op.EVENTUALLY, left)
        case _, _, Op.TRUE | Op.FALSE:
            return right
        case Op.UNTIL, Op.TRUE, _:
            return unary(Op.EVENTUALLY, right)
        case Op.RELEASE, Op.FALSE, _:
            return unary(Op.ALWAYS, right)
        case Op.STRONG_RELEASE, Op.FALSE, _:
            return FALSE
        case Op.UNTIL, Op.FALSE, _ if node.window:
            return node
        case _, Op.TRUE | Op.FALSE, _:
            return right
    return node
