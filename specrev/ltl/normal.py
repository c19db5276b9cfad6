"""Negation normal form, with each literal traced to where it was written."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from specrev.ltl.formula import (
    EVENTUALITIES,
    TEMPORAL,
    Formula,
    Literal,
    Op,
    Window,
    conjunction,
    constant,
)
from specrev.text.source import Span

Path = tuple[int, ...]

_DUALS = (
    (Op.AND, Op.OR),
    (Op.NEXT, Op.NEXT),
    (Op.EVENTUALLY, Op.ALWAYS),
    (Op.UNTIL, Op.RELEASE),
    (Op.WEAK_UNTIL, Op.STRONG_RELEASE),
)
_DUAL = dict(_DUALS) | {b: a for a, b in _DUALS}


@dataclass(frozen=True, slots=True)
class Occurrence:
    literal: Literal
    path: Path  # argument positions from the clause down, through `unfold`
    span: Span | None  # in the clause: a literal inside a `let` is shown at the `let`'s use
    context: Span | None  # the nearest subformula of the clause under F, G, U, W, R or M
    let: str | None


def unfold(formula: Formula) -> Formula:
    """`<->` and `xor` in terms of operators in which each side has one polarity."""
    if formula.op not in (Op.IFF, Op.XOR):
        return formula
    left, right = formula.args
    pairs = ((left, right), (right, left))
    if formula.op is Op.IFF:
        return Formula(Op.AND, tuple(Formula(Op.IMPLIES, pair) for pair in pairs))
    return Formula(Op.OR, tuple(Formula(Op.AND, (a, Formula(Op.NOT, (b,)))) for a, b in pairs))


def negates(formula: Formula, position: int) -> bool:
    return formula.op is Op.NOT or (formula.op is Op.IMPLIES and position == 0)


def normal_op(node: Formula, positive: bool) -> Op:
    """What the node's operator becomes in a normal form."""
    op: Op = Op.OR if node.op is Op.IMPLIES else node.op
    return op if positive else _DUAL.get(op, op)


def normal_form(formula: Formula, occurrences: list[Occurrence]) -> Formula:
    """Appends to `occurrences`. Each literal of the result holds its index there."""

    def visit(
        node: Formula,
        positive: bool,
        path: Path,
        shown: Span | None,
        context: Span | None,
        let: str,
        window: Window | None,
    ) -> Formula:
        if not let:
            negated_name = node.op is Op.NOT and node.args[0].op in (Op.ATOM, Op.LET)
            shown = shown or (node.span if negated_name or node.op in (Op.ATOM, Op.LET) else None)
            if node.op in TEMPORAL and node.op is not Op.NEXT:
                context = node.span
            let = node.name if node.op is Op.LET else ""
        if node.op in (Op.TRUE, Op.FALSE):
            return constant((node.op is Op.TRUE) == positive)
        if node.op is Op.ATOM:
            literal = Literal(node.name, positive)
            occurrences.append(Occurrence(literal, path, shown, context, let or None))
            return literal_formula(literal, len(occurrences) - 1)
        node, window = unfold(node), node.window or window
        args = [
            visit(arg, positive != negates(node, i), (*path, i), shown, context, let, window)
            for i, arg in enumerate(node.args)
        ]
        if node.op in (Op.NOT, Op.LET, Op.WITHIN):
            return args[0]
        op = normal_op(node, positive)
        return Formula(
            op,
            tuple(args),
            bounds=node.bounds,
            deadline=node.deadline,
            window=window if op in EVENTUALITIES else None,
            notation=node.notation,
        )

    return visit(formula, True, (), None, formula.span, "", None)


def literal_formula(literal: Literal, occurrence: int = -1) -> Formula:
    if literal.positive:
        return Formula(Op.ATOM, name=literal.name, occurrence=occurrence)
    return Formula(Op.NOT, (Formula(Op.ATOM, name=literal.name),), occurrence=occurrence)


def occurrences_in(normal: Formula) -> list[int]:
    return [node.occurrence for node in normal.walk() if node.occurrence >= 0]


def conjuncts(normal: Formula) -> Iterator[Formula]:
    """The smallest formulas whose conjunction this is. `G(a & b)` gives `G a` and `G b`."""
    if normal.op is Op.AND:
        for arg in normal.args:
            yield from conjuncts(arg)
    elif normal.op in (Op.ALWAYS, Op.NEXT):
        for part in conjuncts(normal.args[0]):
            goals = _recurring(part) if normal.op is Op.ALWAYS and not normal.bounds else [part]
            yield from (normal.with_args([goal]) for goal in goals)
    else:
        yield normal


def _recurring(goal: Formula) -> Iterator[Formula]:
    """Again and again, order means nothing: `GF(a & F b)` is `GF a & GF b`."""

    def is_goal(formula: Formula) -> bool:
        return formula.op is Op.EVENTUALLY and not formula.bounded

    steps = goal.args[0].args if is_goal(goal) and goal.args[0].op is Op.AND else ()
    later = [step for step in steps if is_goal(step)]
    if not later:
        yield goal
    elif now := [step for step in steps if not is_goal(step)]:
        yield goal.with_args([conjunction(now)])
    for step in later:
        yield from _recurring(step)
