"""Giving occurrences up, while keeping as much of the user's own wording as possible."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection

from specrev.ltl.formula import FALSE, TRUE, Formula, Op, constant
from specrev.ltl.normal import Path, negates, unfold

_CONSTANTS = (Op.TRUE, Op.FALSE)


def weaken(formula: Formula, paths: Collection[Path], positive: bool = True) -> Formula:
    """The formula with the literals at `paths` replaced by true. Untouched parts are shared."""
    if not paths:
        return formula
    if formula.op is Op.ATOM:
        return constant(positive)
    below = defaultdict(list)
    for path in paths:
        below[path[0]].append(path[1:])
    node = unfold(formula)
    args = [weaken(arg, below[i], positive != negates(node, i)) for i, arg in enumerate(node.args)]
    return args[0] if node.op is Op.LET else simplified(node.with_args(args))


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
    if arg.op is node.op and node.op is not Op.NEXT and not (node.bounded or arg.bounded):
        return arg.args[0] if node.op is Op.NOT else arg
    return node


def _binary(node: Formula, left: Formula, right: Formula) -> Formula:
    def unary(op: Op, arg: Formula) -> Formula:
        return simplified(Formula(op, (arg,)))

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
        case _, Op.TRUE | Op.FALSE, _:
            return right
    return node
