"""What can go wrong, and where in the user's file."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """One line of users' text that cannot drive a terminal. Each character keeps its index."""
    return _CONTROL.sub("?", text.replace("\t", " "))


def display_width(text: str) -> int:
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
    )


@dataclass(frozen=True)
class Location:
    """A stretch of one line. Lines and columns count from 1."""

    file: str
    line: int
    column: int
    text: str
    width: int = 1

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"

    def excerpt(self, room: int = 76) -> tuple[str, str]:
        """The line, cut to `room` around this stretch, and the carets to put under it."""
        start = self.column - 1
        left = 0
        if len(self.text) > room:
            left = max(0, min(start - room // 3, len(self.text) - room))
        shown = printable(self.text[left : left + room])
        if left:
            shown = "..." + shown[3:]
        if left + room < len(self.text):
            shown = shown[:-3] + "..."
        start -= left
        indent = display_width(shown[:start].ljust(start))
        return shown, " " * indent + "^" * max(1, display_width(shown[start : start + self.width]))


@dataclass(frozen=True)
class Problem:
    message: str
    location: Location | None = None
    hint: str | None = None

    @property
    def headline(self) -> str:
        return f"{self.location}: {self.message}" if self.location else self.message

    def __str__(self) -> str:
        lines = [self.headline]
        if self.location:
            lines += ["  " + part for part in self.location.excerpt()]
        if self.hint:
            lines.append(self.hint)
        return "\n".join(printable(line) for line in lines)


class SpecrevError(Exception):
    """Base of every error that specrev raises. `problems` holds one or more."""

    def __init__(
        self, message: str, location: Location | None = None, hint: str | None = None
    ) -> None:
        super().__init__(message, location, hint)
        self.problems = [Problem(message, location, hint)]

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.problems))


class InputError(SpecrevError):
    """A file or an option is malformed or inconsistent."""


class SetupError(SpecrevError):
    """Something that specrev needs is missing or out of reach."""


class LimitError(SpecrevError):
    """A limit was reached before any answer."""


class SizeLimitError(LimitError):
    """The input, an automaton or a product is too large."""


class TimeLimitError(LimitError):
    """The time ran out."""


class InternalError(SpecrevError):
    """An answer failed our own check."""

    def __init__(self, message: str, location: Location | None = None, hint: str = "") -> None:
        hint = hint or "This is a bug in specrev. Please report it with the mission and the map."
        super().__init__(message, location, hint)


MOST_PROBLEMS = 20


def raise_together(errors: Sequence[SpecrevError]) -> None:
    """Raise the errors of one file as one, in the order of their lines."""
    if errors:
        problems = dict.fromkeys(problem for error in errors for problem in error.problems)
        ordered = sorted(problems, key=lambda p: p.location.line if p.location else 0)
        errors[0].problems = ordered[:MOST_PROBLEMS]
        raise errors[0]
