"""From Lark's tree of a formula to ours."""

from __future__ import annotations

import re
from typing import cast

from lark import Token, Tree

from specrev import limits
from specrev.errors import SizeLimitError
from specrev.ltl.formula import Formula, Op
from specrev.text.names import unquote
from specrev.text.source import Source, Span
from specrev.text.syntax import span_of

Node = Tree[Token]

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
                return Formula(Op.ATOM, name=unquote(str(tokens[0])), span=span, quoted=quoted)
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
                formula = self._bounded(op, tokens[1], formula, here)
            else:
                formula = Formula(op, (formula,), span=here)
        return formula

    def _bounded(self, op: Op, token: Token, operand: Formula, span: Span) -> Formula:
        where = span_of(token, self._offset)
        numbers = [int(digits.lstrip("0")[:9] or 0) for digits in re.findall("[0-9]+", token)]
        first, last = numbers[0], numbers[-1]
        if max(numbers) > limits.BOUND:
            raise SizeLimitError(
                f"this bound is above the limit of {limits.BOUND} steps",
                self._source.locate(where),
                "Use a smaller bound, or the operator without one.",
            )
        is_range = bool(re.search("[:.,]", token))
        if is_range == (op is Op.NEXT):
            message = "X takes one number, and F and G take a range"
            raise self._source.error(where, message, "Write X[3], F[0:3] or G[0:3].")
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
