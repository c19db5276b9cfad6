"""Where a bound may stand. Checked on resolved formulas, since a `let` can hide a fault."""

from __future__ import annotations

from collections.abc import Iterator

from specrev import limits
from specrev.errors import InputError, SizeLimitError, SpecrevError
from specrev.ltl.formula import Formula, Op
from specrev.ltl.normal import negates
from specrev.ltl.printing import mission_text
from specrev.text.numbers import number_text
from specrev.text.source import Source, Span

_LONGEST_QUOTE = 60


def too_wide(source: Source, span: Span, from_now: bool) -> SizeLimitError:
    """`from_now` is for `F[0:n]`, which has a higher limit where it is a deadline."""
    message = f"this bound is above the limit of {limits.BOUND} steps"
    hint = "Use a smaller bound, or the operator without one."
    if from_now:
        hint += (
            f" The limit is {limits.DEADLINE_STEPS:,} for an F[0:n] that is not negated and has "
            "no temporal operator inside; F[<=n] bounds the length driven."
        )
    return SizeLimitError(message, source.locate(span), hint)


def has_deadline(normal: Formula) -> bool:
    return any(node.due for node in normal.walk())


def misplaced_bounds(source: Source, clause: Formula) -> Iterator[SpecrevError]:
    # Each node, its parent, and what negates it: for good, if that is `<->` or `xor`.
    stack: list[tuple[Formula, Formula | None, Op | None]] = [(clause, None, None)]
    while stack:
        node, parent, negation = stack.pop()
        if node.deadline:
            if error := _misplaced(source, node, parent, negation):
                yield error
        elif node.bounds and node.bounds[1] > limits.BOUND and (negation or not node.due):
            yield too_wide(source, node.span or Span(0, 0), from_now=True)
        for position, arg in reversed(list(enumerate(node.args))):
            if not arg.boolean:
                stack.append((arg, node, _negation_below(node, position, negation)))


def _negation_below(node: Formula, position: int, negation: Op | None) -> Op | None:
    if negation in (Op.IFF, Op.XOR):
        return negation
    if node.op in (Op.IFF, Op.XOR):
        return node.op
    if negates(node, position):
        return None if negation else node.op
    return negation


def _misplaced(
    source: Source, node: Formula, parent: Formula | None, negation: Op | None
) -> InputError | None:
    assert node.deadline
    span, (goal,) = node.span or Span(0, 0), node.args
    number, every = number_text(node.deadline.bound), node.deadline.every
    kind, form = ("range", f"GF[every {number}]") if every else ("deadline", f"F[<={number}]")
    if not goal.boolean:
        through = f", through `let {goal.name}`" if goal.op is Op.LET else ""
        example = f"`{form} a & GF b`" if every else f"`F(a & F b) & {form} a`"
        return source.error(
            goal.span or span,
            f"the goal of a {kind} cannot have a temporal operator, and this has one{through}",
            f"Bound a goal made of names, !, & and |, and say the rest beside it: {example}.",
        )
    shown = _operand(goal)
    if every and not (parent and parent.op is Op.ALWAYS and not parent.bounds):
        return source.error(
            span,
            "a range needs `G` straight before its `F`",
            f"Write `{form} {shown}` to return again and again, "
            f"or `F[<={number}] {shown}` to arrive once.",
        )
    if negation is None:
        return None
    plain = f"{'GF' if every else 'F'} {shown}"
    if negation is Op.NOT:
        where = "be negated"
        steps = max(1, min(int(node.deadline.bound), limits.BOUND))
        way = f"To keep away for a number of steps, write `G[0:{steps}] !{shown}`."
        way = f"Leave the bound out there: `!{plain}`." if every else way
    elif negation is Op.IMPLIES:
        where = "stand left of `->`, where it is negated"
        way = f"Leave the bound out there, or put it on the right: `{plain} -> {form} b`."
    else:
        where = f"stand inside `{negation.value}`, where it is also negated"
        way = f"Write the one direction that asks for it: `b -> {form} {shown}`."
    return source.error(span, f"a {kind} cannot {where}", way)


def _operand(goal: Formula) -> str:
    text = mission_text(goal)
    return "a" if len(text) > _LONGEST_QUOTE else f"({text})" if len(goal.args) > 1 else text
