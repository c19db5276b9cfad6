"""What an occurrence does in its formula: it is a goal, part of a rule, or a trigger."""

from __future__ import annotations

from collections.abc import Iterator

from specrev.ltl.formula import Formula, Op
from specrev.ltl.normal import occurrences_in

_MEANWHILE = {Op.UNTIL: 0, Op.WEAK_UNTIL: 0, Op.RELEASE: 1, Op.STRONG_RELEASE: 1, Op.ALWAYS: 0}
_AT_LAST = {Op.EVENTUALLY: 0, Op.UNTIL: 1, Op.STRONG_RELEASE: 0}


def rules(normal: Formula) -> Iterator[int]:
    """The occurrences in what must hold at every step, for ever or for a while.

    A place to go to next, or to end up at, is a goal and no rule.
    """

    def within(node: Formula, always: bool, goal: bool, at_last: bool) -> Iterator[int]:
        if node.occurrence >= 0 and always and not (goal and node.op is Op.ATOM):
            yield node.occurrence
        for position, arg in enumerate(node.args):
            if node.op in (Op.AND, Op.OR, Op.NEXT):
                yield from within(arg, always, goal or node.op is Op.NEXT, at_last)
            else:
                meanwhile = _MEANWHILE.get(node.op) == position
                ending = at_last and node.op is Op.ALWAYS
                yield from within(arg, meanwhile, ending, _AT_LAST.get(node.op) == position)

    return within(normal, False, False, False)


def triggers(normal: Formula) -> set[int]:
    """The occurrences of `a` in `G(a -> ...)`, and in `GF a -> ...`."""
    always = normal.op is Op.ALWAYS and not normal.bounds
    node = normal.args[0] if always else normal
    if node.op is not Op.OR:
        return set()

    def is_trigger(arg: Formula) -> bool:
        literals = [one for one in arg.walk() if one.occurrence >= 0]
        shaped = arg.boolean if always else not arg.boolean
        return shaped and bool(literals) and all(one.op is Op.NOT for one in literals)

    found = list(filter(is_trigger, node.args))
    numbers = {number for trigger in found for number in occurrences_in(trigger)}
    return numbers if len(found) < len(node.args) else set()


def antecedents(normal: Formula) -> set[int]:
    """The occurrences that set off a deadline: those of `a` in `a -> F[<=5] b`, at any depth."""
    found: set[int] = set()
    for node in normal.walk():
        if node.op is Op.OR and any(inner.due for inner in node.walk()):
            conditions = (arg for arg in node.args if arg.boolean)
            found.update(number for arg in conditions for number in occurrences_in(arg))
    return found
