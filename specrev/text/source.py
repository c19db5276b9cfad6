"""Reading a text file as people save it, and finding places in it."""

from __future__ import annotations

import codecs
import re
import unicodedata
from bisect import bisect_right
from functools import cached_property
from typing import NamedTuple

from specrev.errors import InputError, Location

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")
_SPACES = re.compile("[\f\v\x1a\u00a0\u2000-\u200b\u202f\u205f\u2060\u3000\ufeff]")
# What accented letters and curly quotes in UTF-8 look like when read as Windows-1252.
_GARBLED = re.compile("[ÂÃ][\u00a1-\u00bf]|â€")
_CURLY = re.compile("[“”„‟]")


class Span(NamedTuple):
    """Offsets into a `Source`, the end excluded."""

    start: int
    end: int


def straight_quotes(text: str) -> str:
    return _CURLY.sub('"', text)


def canonical(name: str) -> str:
    """One spelling for names that look the same."""
    if name.isascii():
        return name
    return unicodedata.normalize("NFC", straight_quotes(_SPACES.sub(" ", name)))


class Source:
    """A file's text.

    `raw` is what the user saved. `text` has plain spaces and line ends at the same offsets,
    so that a span found in one can be rewritten in the other.
    """

    def __init__(self, raw: str, name: str, encoding: str = "utf-8", mark: bytes = b"") -> None:
        self.raw = raw
        self.name = name
        self._encoding = encoding
        self._mark = mark
        self.text = _SPACES.sub(" ", raw).replace("\r\n", " \n").replace("\r", "\n")

    @classmethod
    def decode(cls, data: bytes, name: str) -> Source:
        mark, encodings = _encodings(data)
        for encoding in encodings:
            try:
                raw = data[len(mark) :].decode(encoding)
            except (UnicodeError, LookupError):
                continue
            if "\0" not in raw:
                source = cls(raw, name, encoding, mark)
                if encoding == "cp1252" and (garbled := _GARBLED.search(raw)):
                    raise source.error(
                        Span(*garbled.span()),
                        "this is UTF-8, but another part of the file is not",
                        "Save the whole file again as UTF-8.",
                    )
                return source
        raise InputError(
            f"{name} is not a text file, or is cut short",
            hint="Save it as plain text: UTF-8, UTF-16 or Windows-1252.",
        )

    def encode(self, raw: str) -> bytes:
        """Other text, saved the way this file was."""
        try:
            return self._mark + raw.encode(self._encoding)
        except UnicodeEncodeError:
            return raw.encode()

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]

    def line_of(self, offset: int) -> int:
        return bisect_right(self._line_starts, offset)

    def locate(self, span: Span) -> Location:
        line = self.line_of(span.start)
        begin = self._line_starts[line - 1]
        end = self._line_starts[line] - 1 if line < len(self._line_starts) else len(self.text)
        # Columns count composed characters, so that they do not depend on how accents are saved.
        before = canonical(self.text[begin : span.start])
        marked = canonical(self.text[span.start : min(span.end, end)])
        text = canonical(self.text[begin:end]).rstrip()
        return Location(self.name, line, len(before) + 1, text, max(1, len(marked)))

    def at(self, line: int, column: int = 1) -> Location:
        """The place that another parser reported, counting from 1."""
        begin = self._line_starts[max(1, min(line, len(self._line_starts))) - 1]
        offset = min(begin + max(column, 1) - 1, len(self.text))
        return self.locate(Span(offset, offset))

    def error(self, span: Span, message: str, hint: str | None = None) -> InputError:
        return InputError(message, self.locate(span), hint)

    def warning(self, span: Span, message: str) -> str:
        # No file name: the same mission gives the same result wherever it is kept.
        return f"line {self.line_of(span.start)}: {message}"


def _encodings(data: bytes) -> tuple[bytes, list[str]]:
    """The byte-order mark, if any, and the encodings to try in turn."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return mark, [encoding]
    head = data[:2000]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return b"", [encoding]
    declared = _DECLARED.match(head)
    return b"", ["utf-8", *([declared[1].decode()] if declared else []), "cp1252"]
