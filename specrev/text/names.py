"""How names are written, in missions and road files alike."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Sequence
from itertools import islice

from specrev.text.source import canonical

# Combining accents are no `\w`, and some editors save them apart from their letters.
LETTER = r"[\w\u0300-\u036f]"
WORD = LETTER + "+"
QUOTED = r'"(?:[^"\\\n]|\\.)*"'
NAME = f"(?:{WORD}|{QUOTED})"
RESERVED = re.compile(r"[FGX]+|[UWRVM]|xor|(?i:true|false)|[01]")

_WORD = re.compile(WORD)
_BEFORE_COMMENT = re.compile(rf'(?:[^"#]+|{QUOTED}|")*')
_MOST_COMPARED = 20_000


class Touched(str):
    """A label where a mission negates it, if the mission asks for that label too.

    A step can touch a zone without reaching it, so the two uses are two propositions. This one is
    written like the label, but is not equal to it, and sorts after it. `str` gives the label.
    """

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Touched) and str(self) == str(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((str(self),))

    def __lt__(self, other: str) -> bool:
        return str(self) < str(other)

    def __gt__(self, other: str) -> bool:
        return (str(self), True) > (str(other), isinstance(other, Touched))


def unquote_path(token: str) -> str:
    """Accents stay as they were typed: to a file system the two forms can be two files."""
    return re.sub(r'\\(["\\])', r"\1", token[1:-1]) if token.startswith('"') else token


def unquote(token: str) -> str:
    return canonical(unquote_path(token))


def quote(name: str) -> str:
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'


def road_name(name: str) -> str:
    return name if _WORD.fullmatch(name) else quote(name)


def mission_name(name: str) -> str:
    return quote(name) if RESERVED.fullmatch(name) else road_name(name)


def before_comment(line: str) -> str:
    match = _BEFORE_COMMENT.match(line) if "#" in line else None
    return match[0] if match else line


def nearest(name: str, names: Iterable[str], cutoff: float = 0.6) -> str | None:
    folded = {other.casefold()[:80]: other for other in islice(names, _MOST_COMPARED)}
    close = difflib.get_close_matches(name.casefold()[:80], folded, n=1, cutoff=cutoff)
    return folded[close[0]] if close else None


def listing(words: Sequence[str], most: int = 8) -> str:
    """`a, b and c`, or `a, b and 7 more`."""
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
