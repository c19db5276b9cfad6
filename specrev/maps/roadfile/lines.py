"""Parsing one line of a road file."""

from __future__ import annotations

import re
from functools import cache

from lark import Lark, Token, Tree, UnexpectedInput

from specrev.errors import InputError
from specrev.maps.points import POINT_FORM
from specrev.text.numbers import DECIMAL
from specrev.text.source import Source
from specrev.text.syntax import Failure, load_grammar

# Generated maps are mostly these two lines, which Lark would take ten times as long to read.
PLAIN_ROADS = re.compile(
    rf"\s*(\w+) *(<?->) *(\w+)((?: *<?-> *\w+)*)(?: +length +({DECIMAL}))?\s*", re.A
)
PLAIN_POSITION = re.compile(rf"position +(\w+) +(-?{DECIMAL}) +(-?{DECIMAL})\s*", re.A)
PLAIN_ARROW = re.compile(r" *(<?->) *")
_BARE_POINT = re.compile(r"[\s:]\[?-?[0-9]+\.[0-9]+[\s,]+-?[0-9]|\([^()]*$")

_WORDING = {
    "NAME": "a name",
    "ARROW": "`->`, `<->`",
    "COLON": "`:`",
    "NUMBER": "a number",
    "RATE": "a number",
    "QUOTED": "a file's name in double quotes",
    "_AT": "`at`",
    "_ANYWHERE": "`anywhere`",
    "_LENGTH": "`length`",
    "DIAGONAL": "`diagonal`",
    "_RADIUS": "`radius`",
    "_CELL": "`cell`",
    "_BY": "`by`",
}
_FORMS = {
    "start": "start a",
    "label": 'label name: a b c`, `label name: a <-> b` or `label name from "mask.yaml" radius 0.3',
    "wait": "wait at a b` or `wait anywhere",
    "position": "position a 1.5 -2",
    "include": 'include "city.map"` or `include "depot.yaml" radius 0.2 cell 0.1',
    "close": "close a -> b` or `close a b c",
    "slow": 'slow name by 3`, `slow a -> b by 3` or `slow from "speed.yaml"',
    "speed": "speed 1.2` or `speed 60 per min",
}


@cache
def _grammar() -> Lark:
    return load_grammar("roads", ["statement"], positions=False)


def parse_line(source: Source, line: str, offset: int) -> Tree[Token]:
    try:
        return _grammar().parse(line)
    except UnexpectedInput as error:
        raise _explain(source, line, offset, Failure.of(error, line)) from None


def _explain(source: Source, line: str, offset: int, failure: Failure) -> InputError:
    first, rest = line.split()[0].lower().rstrip(":"), line[failure.at :]
    if first in ("start", "label", "wait", "close") and _BARE_POINT.search(line):
        hint = POINT_FORM
    elif re.match(r"[-.@/]\w|['‘’]", rest) and first not in ("include", "slow"):
        hint = 'A bare name holds letters, digits and _. Put any other in double quotes: "room-1".'
    elif rest.startswith('"'):
        hint = "Close the quoted name on the same line."
    elif first in _FORMS:
        hint = f"Write it like `{_FORMS[first]}`."
    elif re.match(r"[-<=>–—←]", rest):
        hint = "A road is `a -> b`, or `a <-> b` for both ways."
    else:
        hint = f"A line is a road, such as `a -> b length 2`, or begins with: {', '.join(_FORMS)}."
    return source.error(failure.span(offset), failure.message(_WORDING), hint)
