"""A formula in double quotes, as planners' task files write it, would be one unknown name."""

from __future__ import annotations

import re
from collections.abc import Callable

from specrev.errors import InputError
from specrev.ltl.formula import Formula
from specrev.mission.parsing.grammar import Parsed, parse_statement
from specrev.mission.parsing.readings import LONGEST, readings
from specrev.text.names import unquote
from specrev.text.source import Source, Span

_ONLY_IN_FORMULAS = re.compile(r"\[\]|<>|&&|\|\||[□◇]")


def check_quoted(
    source: Source, node: Formula, whole: bool, is_name: Callable[[str], bool]
) -> None:
    """`node` is a quoted name that the map lacks. It is `whole` if a clause or a `let` is no more.

    Inside a formula, `F "R&D"` may well be a name, unless the map has both `R` and `D`.
    """
    text, span = node.name.strip(), node.span or Span(0, 0)
    if not text or not (_ONLY_IN_FORMULAS.search(text) or _is_formula(text, whole, is_name)):
        return
    begin = source.text.rfind("\n", 0, span.start) + 1
    before, after = source.text[begin : span.start], source.text[span.end :].partition("\n")[0]
    alone = whole and "&" not in before + after.partition("#")[0]
    line = before + (text if alone else f"({text})") + after
    raise InputError(
        "double quotes make this formula one name, which no place has",
        source.locate(span),
        f"Write it without the quotes: {line.strip()[:LONGEST]}",
    )


def _is_formula(text: str, whole: bool, is_name: Callable[[str], bool]) -> bool:
    parsed = parse_statement(text)
    if not isinstance(parsed, Parsed):
        found = readings(text, is_name)
        if not found:
            return False
        parsed = found[0].parsed
    words = [unquote(str(name.children[0])) for name in parsed.tree.find_data("name")]
    if parsed.tree.data != "clause" or [len(word) for word in words] == [len(text)]:
        return whole and text[0] in "FGX" and is_name(text.lstrip("FGX"))  # as in `GFa`
    return whole or (bool(words) and all(map(is_name, words)))
