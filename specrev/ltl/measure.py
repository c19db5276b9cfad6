"""How hard a formula in normal form is to translate, judged from its shape."""

from __future__ import annotations

import math
from collections.abc import Iterator

from specrev.ltl.formula import BINARY_TEMPORAL, TEMPORAL, Formula, Op
from specrev.ltl.printing import spot_text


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
        case Op.EVENTUALLY if normal.bounds:
            return max(1, width(left))
        case Op.UNTIL | Op.WEAK_UNTIL:
            return _waiting(left, right)
        case Op.RELEASE | Op.STRONG_RELEASE:
            return _waiting(right, left)
    return max(1, *map(breadth, normal.args))


def _waiting(meanwhile: Formula, end: Formula) -> int:
    if meanwhile.boolean and end.op not in BINARY_TEMPORAL:
        return max(1, breadth(end))
    return 1 + width(meanwhile) + breadth(end)


def guard_terms(normal: Formula) -> int:
    """About how many terms a guard of its automaton can have."""
    parts = {spot_text(part): part for part in _boolean_parts(normal)}.values()
    together = math.prod(_terms(part, Op.OR) for part in parts)
    return max([together, *(_terms(part, Op.AND) for part in parts)])


def _boolean_parts(normal: Formula) -> Iterator[Formula]:
    if normal.boolean:
        yield normal
    else:
        for arg in normal.args:
            yield from _boolean_parts(arg)


def _terms(boolean: Formula, adding: Op) -> int:
    """Of its sum of products, or with `adding` as AND, of its negation's."""
    counts = [_terms(arg, adding) for arg in boolean.args]
    return sum(counts) if boolean.op is adding else math.prod(counts)


def counts_steps(formula: Formula) -> bool:
    """Whether staying longer among places that look alike can change its truth."""
    return any(node.op is Op.NEXT or node.bounds for node in formula.walk())
