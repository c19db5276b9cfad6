"""What a report calls a clause."""

from __future__ import annotations

import re
from collections.abc import Iterable

from specrev.ltl.printing import mission_text
from specrev.mission.binding import BoundClause, BoundMission
from specrev.text.names import before_comment, listing
from specrev.text.source import Source, Span, canonical

_UNNAMED = re.compile(r"line [0-9]+(\.[0-9]+)?")
_LONGEST_TITLE = 48  # characters


def words_at(source: Source, span: Span) -> str:
    """A stretch of the file on one line, without its comments."""
    lines = canonical(source.text[slice(*span)]).split("\n")
    return " ".join(" ".join(map(before_comment, lines)).split())


def is_name(name: str) -> bool:
    """Whether a clause was called so by its owner, and not after its line."""
    return not _UNNAMED.fullmatch(name)


def clause_text(bound: BoundMission, clause: BoundClause) -> str:
    if clause.written.statement.prefix:
        return mission_text(clause.formula)
    return words_at(bound.mission.source, clause.written.span)


def clause_title(bound: BoundMission, clause: BoundClause) -> str:
    """The name that its owner gave a clause, or else the beginning of its text."""
    if is_name(clause.name):
        return clause.name
    text = clause_text(bound, clause)
    return text if len(text) <= _LONGEST_TITLE else text[: _LONGEST_TITLE - 4] + " ..."


def titles(bound: BoundMission, names: Iterable[str], most: int = 8) -> str:
    """The clauses with these names, as a list for a sentence."""
    wanted = dict.fromkeys(names)
    clauses = {clause.name: clause for clause in bound.clauses if clause.name in wanted}
    return listing([f"`{clause_title(bound, clauses[name])}`" for name in wanted], most)
