"""One statement through the grammar: as infix, or else as prefix notation."""

from __future__ import annotations

from contextlib import suppress
from functools import cache
from typing import NamedTuple

from lark import Lark, Token, UnexpectedInput

from specrev.mission.parsing import slips
from specrev.mission.parsing.formulas import Node
from specrev.text.syntax import Failure, load_grammar


class Parsed(NamedTuple):
    tree: Node
    prefix: bool
    text: str  # what the grammar was given


@cache
def _grammar() -> Lark:
    return load_grammar("mission", ["statement", "prefix_statement", "declaration"], positions=True)


def as_infix(text: str) -> Parsed | Failure:
    return _parsed(text, "statement")


def as_prefix(text: str) -> Parsed | Failure:
    return _parsed(text, "prefix_statement")


def as_declaration(text: str) -> Parsed | Failure:
    return _parsed(text, "declaration")


def parse_statement(text: str) -> Parsed | Failure:
    """If neither notation fits, the failure is that of the one that got further."""
    infix = as_infix(text)
    if isinstance(infix, Parsed) or slips.is_latex(text):
        return infix
    # Debris such as `//note` or `---` would pass for a name in prefix notation.
    if not infix.at and " " not in text and text[0] not in "&|":
        return infix
    prefix = as_prefix(text)
    if isinstance(prefix, Parsed):
        return prefix
    return infix if slips.is_stray(text, infix) else max(infix, prefix, key=lambda one: one.reached)


def prefix_tokens(text: str) -> list[Token]:
    """Its tokens, if it is prefix notation that lacks nothing but operands."""
    with suppress(UnexpectedInput):
        return list(_grammar().parse_interactive(text, start="prefix_statement").iter_parse())
    return []


def _parsed(text: str, start: str) -> Parsed | Failure:
    try:
        tree = _grammar().parse(text, start=start)
    except UnexpectedInput as error:
        return Failure.of(error, text)
    return Parsed(tree, start == "prefix_statement", text)
