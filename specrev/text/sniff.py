"""Telling what kind of file a text is, from its content."""

from __future__ import annotations

import re
from enum import Enum


class Kind(Enum):
    HOA = "a HOA automaton"
    NEVER_CLAIM = "a never claim"
    GRID = "a MovingAI grid"
    XML = "a GraphML map"
    JSON = "a Nav2 route graph"
    YAML = "a YAML map"
    ROADS = "a road file"
    MISSION = "a mission"


AUTOMATA = (Kind.HOA, Kind.NEVER_CLAIM)

_PREAMBLE = re.compile(r"(?:\s+|#.*|/\*[\s\S]*?\*/)*")
_OPENINGS = {
    Kind.HOA: re.compile(r"HOA:\s*v[0-9]"),
    Kind.NEVER_CLAIM: re.compile(r"never(?:\s+\w+)?\s*\{"),
    Kind.GRID: re.compile(r"(?i:type[ \t]+\w+[ \t]*$|(?:height|width)[ \t]+[0-9]+[ \t]*$)", re.M),
    Kind.XML: re.compile(r"<[?!A-Za-z]"),
    Kind.JSON: re.compile(r"\{|\[\s*[{\[]"),
    Kind.YAML: re.compile(r"---|%YAML|!(?:Ts|Model|Markov)\s|!!python"),
}
_KEY = re.compile(r"[\"']?[\w-]+[\"']?[ \t]*:(?:\s|$)")
_YAML_LINE = re.compile(r"^(?:levels|graph|building_name|resolution)[ \t]*:(?:\s|$)", re.M)
_ROADS_LINE = re.compile(
    r"^[ \t]*(?:(?:start|wait|close|position|label)[ \t]+(?![UWRVM]\b|xor\b)[\w\"“]"
    r"|include[ \t]*[\"“])",
    re.M | re.I,
)
_MISSION_LINE = re.compile(
    r"^[ \t]*(?:(?i:prefer|let|automaton)[ \t]+[\w!*\"]"
    r"|(?:[\w \t]{1,80}:[ \t]*)?(?:[(!&|¬□◇]|<>|\[\]|[FGX]+[ \t]*[(!\[]|[FGX]+[ \t]+\w"
    r"|\w+[ \t]+[UWR&|][ \t]))",
    re.M,
)


def sniff(text: str) -> Kind | None:
    """The last two kinds are guesses, fit only for wording an error."""
    preamble = _PREAMBLE.match(text)
    begin = preamble.end() if preamble else 0
    for kind, opening in _OPENINGS.items():
        if opening.match(text, begin):
            return kind
    if _KEY.match(text, begin) and _YAML_LINE.search(text):
        return Kind.YAML
    if _ROADS_LINE.search(text):
        return Kind.ROADS
    return Kind.MISSION if _MISSION_LINE.search(text) else None


SWAPPED = "The mission comes first, then the map: specrev MISSION --map MAP"
