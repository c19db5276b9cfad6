"""What the two Lark grammars share: loading them, and turning a failure into a located error."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

from lark import Lark, Token, UnexpectedInput

from specrev.text.files import packaged
from specrev.text.names import WORD, listing
from specrev.text.source import Span

_FOUND = re.compile(rf"{WORD}|<->|<=>|->|=>|<>|\[\]|&&|\|\||\S")


def load_grammar(name: str, starts: list[str], positions: bool) -> Lark:
    text = packaged(f"grammars/{name}.lark").read_text(encoding="utf-8")
    return Lark(text, start=starts, parser="lalr", propagate_positions=positions)


def span_of(token: Token, offset: int = 0) -> Span:
    start = offset + (token.start_pos or 0)
    return Span(start, start + len(token))


@dataclass(frozen=True)
class Failure:
    """Where a statement stopped making sense. `found` is empty at its end."""

    at: int
    found: str
    expected: frozenset[str]

    @classmethod
    def of(cls, error: UnexpectedInput, statement: str) -> Failure:
        token = getattr(error, "token", None)
        ended = token is not None and token.type == "$END"
        at = len(statement.rstrip()) if ended else error.pos_in_stream or 0
        found = _FOUND.match(statement, at)
        expected = getattr(error, "expected", None) or getattr(error, "allowed", None) or ()
        return cls(at, found[0] if found else "", frozenset(expected))

    @property
    def reached(self) -> float:
        """Running out of text is further than stumbling over its last word."""
        return self.at + (0 if self.found else 0.5)

    def span(self, offset: int) -> Span:
        return Span(offset + self.at, offset + self.at + len(self.found))

    def message(self, wording: Mapping[str, str]) -> str:
        """`wording` says what to call each terminal that is worth naming."""
        wanted = list(dict.fromkeys(v for k, v in wording.items() if k in self.expected))
        choices = listing(wanted).replace(" and ", " or ") or "the end of the line"
        found = f"`{self.found[:40]}`" if self.found else "the end of the line"
        return f"expected {choices}, found {found}"
