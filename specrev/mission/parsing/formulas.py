"""From Lark's tree of a formula to ours."""

from __future__ import annotations

import re
from typing import cast

from lark import Token, Tree

from specrev import limits
from specrev.errors import InputError, SizeLimitError
from specrev.ltl.formula import Deadline, Formula, Notation, Op
from specrev.mission.bounds import too_wide
from specrev.text.names import unquote
from specrev.text.source import Source, Span, canonical
from specrev.text.syntax import span_of
from specrev.text.times import CLOCK, amount_text, read_amount

Node = Tree[Token]

_LENGTH_OPENING = re.compile(r"\[\s*(?:(every)|<=|.)\s*", re.I)

_SPELLINGS = {
    Op.IMPLIES: "i -> --> => → ⇒ ⟶ ⟹",
    Op.IFF: "e <-> <--> <=> ↔ ⇔ ⟷ ⟺",
    Op.XOR: "xor ^ ⊕",
    Op.UNTIL: "U",
    Op.WEAK_UNTIL: "W",
    Op.RELEASE: "R V",
    Op.STRONG_RELEASE: "M",
    Op.EVENTUALLY: "F <> ◇ ◊ ♢ ⋄",
    Op.ALWAYS: "G [] □ ◻ ☐ ⬜",
    Op.NEXT: "X ○ ◯",
}
OPERATORS = {word: op for op, words in _SPELLINGS.items() for word in words.split()}


def too_deep(source: Source, span: Span) -> SizeLimitError:
    return SizeLimitError(
        f"this formula is nested more deeply than the limit of {limits.NESTING} levels",
        source.locate(span),
        "Split it into several clauses.",
    )


def node_span(node: Node, offset: int) -> Span:
    return Span(offset + node.meta.start_pos, offset + node.meta.end_pos)


def name_of(source: Source, token: Token, offset: int) -> str:
    """From the source, since the grammar is shown a comparison, or a place `R`, as another word."""
    if token.startswith('"'):
        return unquote(str(token))
    return canonical(source.text[slice(*span_of(token, offset))])


class FormulaBuilder:
    """For one statement, which begins at `offset` in the source."""

    def __init__(self, source: Source, offset: int) -> None:
        self._source = source
        self._offset = offset

    def build(self, node: Node, depth: int = 1) -> Formula:
        node = _ungrouped(node)
        span = node_span(node, self._offset)
        if depth > limits.NESTING:
            raise too_deep(self._source, span)
        tokens = [child for child in node.children if isinstance(child, Token)]
        args = tuple(self.build(operand, depth + 1) for operand in _operands(node))
        match node.data:
            case "name":
                quoted = tokens[0].startswith('"')
                name = name_of(self._source, tokens[0], self._offset)
                return Formula(Op.ATOM, name=name, span=span, quoted=quoted)
            case "constant":
                op = Op.TRUE if tokens[0].lower() in ("true", "1", "⊤") else Op.FALSE
                return Formula(op, name=str(tokens[0]), span=span)
            case "negation":
                return Formula(Op.NOT, args, span=span)
            case "temporal":
                return self._temporal(tokens, args[0], span)
            case "conjunction":
                return Formula(Op.AND, args, span=span)
            case "disjunction":
                return Formula(Op.OR, args, span=span)
        return Formula(OPERATORS[tokens[0]], args, span=span)

    def _temporal(self, tokens: list[Token], formula: Formula, span: Span) -> Formula:
        word = str(tokens[0])
        signs = [word] if word in OPERATORS else list(word)
        if len(signs) + formula.depth > limits.NESTING:
            raise too_deep(self._source, span)
        for position, sign in reversed(list(enumerate(signs))):
            op, here = OPERATORS[sign], Span(span.start + position, span.end)
            if len(tokens) > 1 and position == len(signs) - 1:
                bounded = self._deadline if tokens[1].type == "LENGTH" else self._window
                formula = bounded(op, tokens[1], formula, here)
            else:
                formula = Formula(op, (formula,), span=here)
        return formula

    def _deadline(self, op: Op, token: Token, operand: Formula, span: Span) -> Formula:
        where = span_of(token, self._offset)
        opening = _LENGTH_OPENING.match(token)
        assert opening
        every, digits = bool(opening[1]), Span(where.start + opening.end(), where.end - 1)
        try:
            bound, unit = read_amount(self._source, digits, "a bound")
        except InputError as error:
            (problem,) = error.problems
            message = problem.message if digits.end > digits.start else "this bound has no number"
            form = "GF[every 300] dock" if every else "F[<=15] ward"
            hint = f"{problem.hint} `{form}` is a length, `{form.replace(']', 'min]')}` a time."
            raise self._source.error(digits, message, hint) from None
        number = amount_text(bound, unit)
        if unit == CLOCK:
            hint = f"Write `F a by {number}`, or bound how long it takes: `F[<=15min] a`."
            raise self._source.error(digits, "a clock time stands after `by` or `after` only", hint)
        if op is not Op.EVENTUALLY:
            raise self._source.error(
                where,
                f"`{op.value}` takes no bound on length or time: only `F` does",
                f"Write `F[<={number}] a` to arrive in time, or `GF[every {number}] a` to keep "
                f"returning. `{'X[3]' if op is Op.NEXT else 'G[0:3]'} a` counts steps.",
            )
        deadline = Deadline(bound, every, seconds=bool(unit))
        return Formula(op, (operand,), span=span, deadline=deadline, notation=Notation(unit or "s"))

    def _window(self, op: Op, token: Token, operand: Formula, span: Span) -> Formula:
        where = span_of(token, self._offset)
        numbers = [int(digits.lstrip("0")[:9] or 0) for digits in re.findall("[0-9]+", token)]
        first, last = numbers[0], numbers[-1]
        # Whether this is a deadline shows only once the `let`s are known: see `bounds`.
        from_now = op is Op.EVENTUALLY and first == 0
        if max(numbers) > (limits.DEADLINE_STEPS if from_now else limits.BOUND):
            raise too_wide(self._source, where, from_now)
        is_range = bool(re.search("[:.,]", token))
        if is_range == (op is Op.NEXT):
            message = "X takes one number, and F and G take a range"
            hint = "Write X[3], F[0:3] or G[0:3] for steps, or F[<=3] for a length."
            raise self._source.error(where, message, hint)
        if first > last:
            raise self._source.error(where, "this range is empty", f"Write [{last}:{first}].")
        if is_range and len(numbers) == 1:
            unbounded = Formula(op, (operand,), span=span)
            return Formula(Op.NEXT, (unbounded,), bounds=(first, first), span=span)
        return Formula(op, (operand,), bounds=(first, last), span=span)


def _ungrouped(node: Node) -> Node:
    while node.data == "group":
        node = cast(Node, node.children[0])
    return node


def _operands(node: Node) -> list[Node]:
    """A conjunction takes over its conjuncts' operands, so that a long one is never deep."""
    pending = [child for child in reversed(node.children) if isinstance(child, Tree)]
    operands = []
    while pending:
        operand = _ungrouped(pending.pop())
        if operand.data == node.data and node.data in ("conjunction", "disjunction"):
            pending += reversed(cast(list[Node], operand.children))
        else:
            operands.append(operand)
    return operands
