"""A formula in normal form as a flat list, to be sent to Spot's process or used as a key."""

from __future__ import annotations

from collections.abc import Mapping

from specrev.ltl.formula import Formula

# Operator, number of operands, proposition, bounds.
Postfix = tuple[tuple[str, int, str, tuple[int, int] | None], ...]


def postfix(normal: Formula, names: Mapping[str, str] | None = None) -> Postfix:
    steps, stack = [], [normal]
    while stack:
        node = stack.pop()
        name = names.get(node.name, "") if names else node.name
        steps.append((node.op.value, len(node.args), name, node.bounds))
        stack += node.args
    return tuple(reversed(steps))
