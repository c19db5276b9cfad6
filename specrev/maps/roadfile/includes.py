"""What an `include` line asks for."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from lark import Token, Tree

from specrev import limits
from specrev.maps.attributes import STRAIGHT
from specrev.text.names import unquote
from specrev.text.numbers import read_number
from specrev.text.source import Source
from specrev.text.syntax import span_of


@dataclass(frozen=True)
class IncludeOptions:
    diagonal: bool = False
    length: str | None = None  # an edge attribute, or STRAIGHT
    radius: float | None = None
    cell: float | None = None
    speed: Fraction | None = None  # of the file that includes


def read_metres(source: Source, option: str, number: Token, offset: int) -> float:
    span = span_of(number, offset)
    value = read_number(source, span, f"`{option}`")
    if value > limits.LENGTH:
        raise source.error(span, f"`{option}` is {limits.LENGTH:g} at most")
    if option == "cell" and not value:
        raise source.error(span, "`cell` must be more than 0", "Give a cell's side in metres.")
    return float(value)


def include_options(source: Source, options: list[Tree[Token]], offset: int) -> IncludeOptions:
    given: dict[str, Token] = {}
    for option in options:
        *_, token = option.scan_values(bool)
        if option.data in given:
            raise source.error(span_of(token, offset), f"`{option.data}` is given twice")
        given[option.data] = token

    def metres(option: str) -> float | None:
        return read_metres(source, option, given[option], offset) if option in given else None

    length = unquote(str(given["length"])) if "length" in given else None
    if length and length.lower() == STRAIGHT:
        length = STRAIGHT
    return IncludeOptions("diagonal" in given, length, metres("radius"), metres("cell"))
