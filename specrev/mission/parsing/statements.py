"""Cutting a mission file into statements."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from specrev.text.names import LETTER, NAME, QUOTED, before_comment
from specrev.text.source import Source, Span, straight_quotes

_ENDS_OPEN = re.compile(
    r"(?:[&|^!~¬∧∨⊕→⇒⟶⟹↔⇔⟷⟺◇◊♢⋄□◻☐⬜○◯:=,\]>]|/\\|\\/|(?:^|[\s()!&|>\]])(?:[FGX]+|[UWRVM]|xor))$"
)
_CONTINUES = re.compile(r"[&|∧∨]|/\\|\\/|(?i:by|after)\s+[0-9]")
_BEGINS_ANEW = re.compile(
    rf"(?:hard\s+)?{NAME}\s*:|(?:let|prefer)\s+(?![UWRVM]\b|xor\b)(?:{LETTER}|[!*\"])"
    rf"|allow\s+{NAME}\s+for\s+(?![UWRVM]\s|xor\s){NAME}",
    re.I,
)


def without_comments(source: Source) -> str:
    """The text at the same offsets, with straight quotes and blanks for comments."""
    lines = straight_quotes(source.text).split("\n")
    return "\n".join(before_comment(line).ljust(len(line)) for line in lines)


def without_quotes(text: str) -> str:
    """The text at the same offsets, with a plain word for each quoted name."""
    return re.sub(QUOTED, lambda match: "q" * len(match[0]), text)


def statements(
    text: str,
    is_prefix_formula: Callable[[str], bool],
    is_whole: Callable[[str], bool] = lambda _: False,
) -> Iterator[Span]:
    """`is_whole` is asked of a statement whose line ends in what seems to be an operator."""
    current: Span | None = None
    unfinished = False
    depth = 0
    for match in re.finditer(r"\S(?:.*\S)?", text):
        line = match[0]
        # A line that can only begin a statement does, so that one slip is one error.
        continues = not _BEGINS_ANEW.match(line) and (
            unfinished or (_CONTINUES.match(line) and not is_prefix_formula(line))
        )
        if current and continues:
            current = Span(current.start, match.end())
        else:
            if current:
                yield current
            current, depth = Span(*match.span()), 0
        bare = without_quotes(line)
        depth += bare.count("(") - bare.count(")")
        unfinished = depth > 0 or bool(_ENDS_OPEN.search(bare, max(0, len(bare) - 20)))
        if unfinished and not depth and line[-1].isalpha():
            unfinished = not is_whole(text[current.start : current.end])
    if current:
        yield current
