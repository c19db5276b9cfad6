"""The words of a never claim, and its guards as HOA labels."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from specrev import limits
from specrev.errors import InputError, SizeLimitError
from specrev.text.names import QUOTED, WORD, unquote
from specrev.text.source import Source, Span, straight_quotes

_TOKEN = re.compile(
    rf"\s+|//.*|#(?:line)?[ \t]+[0-9].*|/\*[\s\S]*?\*/|(?P<word>{WORD})"
    rf"|(?P<sign>{QUOTED}|::|<->|<=>|->|=>|&&|\|\||/\\|\\/|/\*|\S)"
)
_KEYWORDS = {"if", "fi", "do", "od", "goto", "break", "else", "atomic", "assert", "never"}
_CONSTANTS = {"1": "t", "true": "t", "0": "f", "false": "f"}
# Promela has only `&&`, `||` and `!`. Spot reads the rest, so people's files may have them.
_CONNECTIVES = {"&&": "&", "&": "&", "/\\": "&", "||": "|", "|": "|", "\\/": "|"}
_GUARD_HINT = "A guard is names joined by !, && and ||."


class Token(NamedTuple):
    text: str  # empty at the end of the file
    span: Span
    is_word: bool = False


class Tokens:
    def __init__(self, source: Source) -> None:
        self.source = source
        self._rest = self._scan()
        self.next, self.after_next = next(self._rest), next(self._rest)
        self.last = self.next

    def take(self) -> Token:
        self.last, self.next, self.after_next = self.next, self.after_next, next(self._rest)
        return self.last

    def skip(self, text: str) -> bool:
        return self.next.text == text and bool(self.take())

    def expect(self, text: str, or_else: str = "") -> None:
        if not self.skip(text):
            raise self.unexpected(or_else + _shown(text))

    def begins_a_line(self) -> bool:
        """Spin takes a line's end for a `;`."""
        return "\n" in self.source.text[self.last.span.end : self.next.span.start]

    def unexpected(self, wanted: str) -> InputError:
        hint = "Each state is `label: if :: (guard) -> goto label ... fi;`, or the same with do."
        if self.next.text == "#":
            hint = "Macros are not expanded: name the map's places and labels in the guards."
        elif self.next.text == "/*":
            hint = "This comment is never closed."
        message = f"the automaton cannot be read: expected {wanted}, found {_shown(self.next.text)}"
        return self.source.error(self.next.span, message, hint)

    def _scan(self) -> Iterator[Token]:
        text = straight_quotes(self.source.text)
        for match in _TOKEN.finditer(text):
            if match.lastgroup:
                yield Token(match[0], Span(*match.span()), match.lastgroup == "word")
            if match[0] == "/*":
                break
        end = len(text.rstrip())
        while True:
            yield Token("", Span(end, end))


def _shown(text: str) -> str:
    return f"`{text[:40]}`" if text else "the end of the file"


class Guards:
    """Each compound guard becomes an alias, so equal guards have equal labels."""

    def __init__(self, tokens: Tokens) -> None:
        self.names: dict[str, int] = {}
        self.aliases: dict[str, str] = {}  # by their labels
        self._tokens = tokens

    def read(self) -> str:
        return self._chain("|", 0)

    def joined(self, sign: str, labels: list[str]) -> str:
        if len(labels) == 1:
            return labels[0]
        return self.aliases.setdefault(sign.join(labels), f"@{len(self.aliases)}")

    def _chain(self, sign: str, depth: int) -> str:
        labels = []
        while True:
            labels.append(self._chain("&", depth) if sign == "|" else self._operand(depth))
            if _CONNECTIVES.get(self._tokens.next.text) != sign:
                return self.joined(sign, labels)
            self._tokens.take()

    def _operand(self, depth: int) -> str:
        tokens, negated = self._tokens, False
        while tokens.skip("!") or tokens.skip("~"):
            negated = not negated
        token = tokens.next
        if tokens.skip("("):
            label = self._bracketed(depth + 1)
            if not tokens.skip(")"):
                raise self._not_boolean()
        elif token.is_word and not depth and token.text in _KEYWORDS:
            raise tokens.unexpected("a guard")
        elif token.is_word or (token.text.startswith('"') and len(token.text) > 2):
            name = unquote(tokens.take().text)
            constant = _CONSTANTS.get(token.text.lower())
            label = constant or str(self.names.setdefault(name, len(self.names)))
        else:
            raise self._not_boolean() if depth else tokens.unexpected("a guard")
        return negation(label) if negated else label

    def _bracketed(self, depth: int) -> str:
        """Only here is `->` an implication."""
        tokens = self._tokens
        if depth > limits.NESTING:
            message = f"this guard is nested more deeply than the limit of {limits.NESTING} levels"
            raise SizeLimitError(message, tokens.source.locate(tokens.next.span))
        left = self._chain("|", depth)
        if tokens.next.text not in ("->", "=>", "<->", "<=>"):
            return left
        both_ways = tokens.take().text.startswith("<")
        right = self._bracketed(depth + 1)
        pairs = [(left, right), (right, left)][: 1 + both_ways]
        return self.joined("&", [self.joined("|", [negation(a), b]) for a, b in pairs])

    def _not_boolean(self) -> InputError:
        message = "a guard of this never claim is no Boolean formula"
        return self._tokens.source.error(self._tokens.next.span, message, _GUARD_HINT)


def negation(label: str) -> str:
    return {"t": "f", "f": "t"}.get(label) or (label[1:] if label[0] == "!" else f"!{label}")
