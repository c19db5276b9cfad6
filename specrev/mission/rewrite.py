"""The user's own file, with only the revised clauses rewritten."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator, Mapping
from itertools import groupby

from specrev.ltl.formula import Formula, Op
from specrev.ltl.printing import conjunct_text, mission_text
from specrev.mission.binding import BoundClause, BoundMission
from specrev.mission.parsing.statements import without_comments
from specrev.text.source import Source, Span


def rewritten(bound: BoundMission, revised: Mapping[BoundClause, Formula]) -> str:
    source = bound.mission.source
    code = without_comments(source)
    pieces, done = [], 0
    for _, group in groupby(bound.clauses, key=lambda clause: clause.written.statement):
        for span, text in _edits(source, list(group), revised):
            pieces += [source.raw[done : span.start], _comments(source, code, span), text]
            done = span.end
    return "".join([*pieces, source.raw[done:]])


def commented_out(text: str, numbers: Container[int]) -> str:
    """With `#` before those of the numbered lines that are a `prefer` or an `allow`."""
    lines = re.findall(r"[^\r\n]*(?:\r\n|\r|\n|$)", text)
    return "".join(
        "# " * bool(number in numbers and re.match(r"\s*(prefer|allow)\b", line, re.I)) + line
        for number, line in enumerate(lines, 1)
    )


def _edits(
    source: Source, clauses: list[BoundClause], revised: Mapping[BoundClause, Formula]
) -> Iterator[tuple[Span, str]]:
    """For the clauses of one statement."""
    if not any(clause in revised for clause in clauses):
        return
    statement = clauses[0].written.statement
    several_lines = "\n" in source.text[slice(*statement.span)]
    if len(clauses) > 1 and several_lines and not statement.prefix:
        for clause in filter(revised.__contains__, clauses):
            yield clause.written.span, conjunct_text(revised[clause])
        return
    formulas = [revised.get(clause, clause.formula) for clause in clauses]
    kept = [pair for pair in zip(clauses, formulas, strict=True) if pair[1].op is not Op.TRUE]
    texts = []
    for clause, formula in kept:
        if clause in revised or statement.prefix:
            texts.append(conjunct_text(formula) if len(kept) > 1 else mission_text(formula))
        else:
            text = source.raw[slice(*clause.written.span)]
            loose = formula.op in (Op.OR, Op.XOR, Op.IMPLIES, Op.IFF)
            texts.append(f"({text})" if loose else text)
    yield statement.span, " & ".join(texts) or "true"


def _comments(source: Source, code: str, span: Span) -> str:
    """The comments inside a rewritten stretch, each with its line end. The new text follows."""
    comments = []
    for line in re.compile(r"([^\r\n]*)(\r\n|\r|\n)").finditer(source.raw, *span):
        after_code = line.start() + len(code[slice(*line.span(1))].rstrip())
        rest = source.raw[after_code : line.end()]
        if "#" in rest:
            comments.append(rest[rest.index("#") :] + "    ")
    return "".join(comments)
