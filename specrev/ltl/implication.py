"""Implications between formulas in normal form that their shapes alone show."""

from __future__ import annotations

from specrev.ltl.formula import Formula, Op


def implies(one: Formula, other: Formula) -> bool:
    """At a mission's first step. False proves nothing."""
    return _implies(one, other, True)


def _implies(one: Formula, other: Formula, at_start: bool) -> bool:
    if _same(one, other) or one.op is Op.FALSE or other.op is Op.TRUE:
        return True
    if other.op is Op.AND:
        return all(_implies(one, arg, at_start) for arg in other.args)
    if one.op is Op.AND and any(_implies(arg, other, at_start) for arg in one.args):
        return True
    if one.op is Op.ALWAYS and not one.bounds and _implies(one.args[0], other, at_start):
        return True
    if other.op is not Op.EVENTUALLY or other.bounds or other.deadline:
        return False
    # What holds now holds eventually, and so does what eventually does so later.
    after, by = other.window or (0, None)
    open_now = not other.window or (at_start and not after and not (by and by.bound < 0))
    if open_now and _implies(one, other.args[0], at_start):
        return True
    return one.op is Op.EVENTUALLY and _implies(one.args[0], other, False)


def _same(one: Formula, other: Formula) -> bool:
    def top(node: Formula) -> object:
        return node.op, node.name, node.bounds, node.deadline, node.window, len(node.args)

    return top(one) == top(other) and all(map(_same, one.args, other.args))
