"""Making a HOA file ready for Spot. Lines and columns stay where they are, for its messages."""

from __future__ import annotations

import re
from collections.abc import Iterator

from specrev import limits
from specrev.errors import SizeLimitError
from specrev.text.source import Source, Span, straight_quotes

Start = tuple[int, ...]  # several states at once, in an alternating automaton

_STRING_OR_COMMENT = re.compile(r'"(?:[^"\\]+|\\[\s\S])*"?|/\*')
_COMMENT_MARK = re.compile(r"/\*|\*/")
_ABORT = re.compile(r"(?<![A-Za-z_-])--ABORT--")
_LARGE_STATE = re.compile(r"(?:States?|Start):\s*(?:\[[^\]]*\]\s*)?0*([0-9]{6,})")
_START = re.compile(r"(?<![A-Za-z_-])Start:\s*([0-9]{1,9}(?:\s*&\s*[0-9]{1,9})*)(?![0-9])")
_PROPERTIES = re.compile(r"(?<![A-Za-z_-])properties:(?:\s*!?[\w-]+(?![\w:-]))*")


def prepared(source: Source) -> tuple[str, dict[Start, Span]]:
    """The text, and its starts. If there are several, the text has none: see `server.read`."""
    text = source.text
    bare = _code(source, text)
    if straight_quotes(bare) != bare:  # curly quotes inside a string are part of it
        text = straight_quotes(text)
        bare = _code(source, text)
    if abort := _ABORT.search(bare):
        lacking = "an unfinished" if "--END--" in bare else "no complete"
        raise source.error(
            Span(*abort.span()),
            f"the file holds {lacking} automaton: its writer gave up here, with --ABORT--",
            "Run the tool that made it again, and see what error it reports.",
        )
    for count in _LARGE_STATE.finditer(bare):
        if int(count[1][:12]) > limits.AUTOMATON_STATES:
            message = f"the automaton has more than {limits.AUTOMATON_STATES:,} states"
            raise SizeLimitError(message, source.at(source.line_of(count.start())))
    header = bare.partition("--BODY--")[0]
    lines = list(_START.finditer(header))
    starts = {tuple(sorted({*map(int, line[1].split("&"))})): Span(*line.span()) for line in lines}
    unread = [span for span in _strings_and_comments(source, text) if text[span.start] == "/"]
    if len(starts) > 1:
        # Properties say nothing new, and Spot would check them against what is left.
        unread += [Span(*found.span()) for found in (*lines, *_PROPERTIES.finditer(header))]
    return _blanked(text, sorted(unread)), starts


def _code(source: Source, text: str) -> str:
    return _blanked(text, list(_strings_and_comments(source, text)))


def _strings_and_comments(source: Source, text: str) -> Iterator[Span]:
    end = 0
    while found := _STRING_OR_COMMENT.search(text, end):
        end, depth = found.end(), int(found[0] == "/*")
        while depth:
            mark = _COMMENT_MARK.search(text, end)
            if not mark:
                hint = "Comments nest in HOA: each `/*` needs a `*/` of its own."
                raise source.error(Span(*found.span()), "this comment is never closed", hint)
            end, depth = mark.end(), depth + (1 if mark[0] == "/*" else -1)
        yield Span(found.start(), end)


def _blanked(text: str, spans: list[Span]) -> str:
    """`spans` are in order. One may hold others."""
    pieces, done = [], 0
    for start, end in spans:
        if start >= done:
            pieces += [text[done:start], re.sub(".", " ", text[start:end])]
            done = end
    return "".join([*pieces, text[done:]])
