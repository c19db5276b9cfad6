"""How hard a formula in normal form is to translate, judged from its shape."""

from __future__ import annotations

from specrev.ltl.formula import TEMPORAL, Formula, Op


def width(normal: Formula) -> int:
    """Its temporal operators, a bounded one counting once for each step that it spans."""
    return sum(
        max(1, node.bounds[1]) if node.bounds else 1
        for node in normal.walk()
        if node.op in TEMPORAL
    )


def breadth(normal: Formula) -> int:
    """About how many obligations can be open at once. An automaton can have 2 ** breadth states.

    A sequence of forty goals has breadth 1; `G(a -> F[0:20] b)` has 20.
    """
    if normal.boolean:
        return 0
    left, right = normal.args[0], normal.args[-1]
    match normal.op:
        case Op.AND:
            return sum(map(breadth, normal.args))
        case Op.ALWAYS:
            return width(left)
        case Op.UNTIL | Op.WEAK_UNTIL:
            return 1 + width(left) + breadth(right) if width(left) else max(1, breadth(right))
        case Op.RELEASE | Op.STRONG_RELEASE:
            return 1 + width(right) + breadth(left) if width(right) else max(1, breadth(left))
    return max(1, *map(breadth, normal.args))


def counts_steps(formula: Formula) -> bool:
    """Whether staying longer among places that look alike can change its truth."""
    return any(node.op is Op.NEXT or node.bounds for node in formula.walk())
