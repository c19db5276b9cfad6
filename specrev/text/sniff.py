"""Telling what kind of file a text is, from its content."""

from __future__ import annotations

import re
from enum import Enum


class Kind(Enum):
    HOA = "a HOA automaton"
    NEVER_CLAIM = "a never claim"
    GRID = "a MovingAI grid"
    XML = "a GraphML map"
    JSON = "a Nav2 or Open-RMF graph"
    YAML = "a YAML map"
    ROADS = "a road file"
    MISSION = "a mission"


AUTOMATA = (Kind.HOA, Kind.NEVER_CLAIM)

_PREAMBLE = re.compile(r"(?:\s+|#.*|//.*|/\*[\s\S]*?\*/)*")
_OPENINGS = {
    Kind.HOA: re.compile(r"HOA:\s*(?:v[0-9]|/\*)"),
    Kind.NEVER_CLAIM: re.compile(r"never(?:\s+\w+)?(?:\s|//.*\n|/\*(?:[^*]|\*(?!/))*\*/)*\{"),
    Kind.GRID: re.compile(r"(?i:type[ \t]+\w+[ \t]*$|(?:height|width)[ \t]+[0-9]+[ \t]*$)", re.M),
    Kind.XML: re.compile(r"<[?!A-Za-z]"),
    Kind.JSON: re.compile(r"\{|\[\s*[{\[]"),
    Kind.YAML: re.compile(r"---|%YAML|!(?:Ts|Model|Markov)\s|!!python"),
}
_KEY = re.compile(r"[\"']?[\w-]+[\"']?[ \t]*:(?:\s|$)")
_YAML_LINE = re.compile(
    r"^[\"']?(?:levels|graph|building_name|resolution|(?:occupied|free)_thresh)"
    r"[\"']?[ \t]*:(?:\s|$)"
    r"|^[ \t]+(?:occupied|free)_thresh[ \t]*:[ \t]+[\d.]"
    r"|^image[ \t]*:.*\.(?i:p[bgnp]m|png|bmp|jpe?g|tiff?)\b",
    re.M,
)
# A ROS map's few keys, in YAML's flow style or as JSON.
_FLOW_YAML = re.compile(r"\{(?=[^{}]{0,4000}\}\s*\Z)[^{}]*\b(?:image|resolution)[\"']?\s*:")
# An Open-RMF graph in YAML's flow style: a bare key is no JSON.
_FLOW_RMF = re.compile(r"\{\s*(?:building_name|doors|levels|lifts)\s*:\s")
_COMMENT_MARK = re.compile(r"/\*|\*/")
_BLANK = re.compile(r"\s*")
_ROADS_LINE = re.compile(
    r"^[ \t]*(?:(?:start|wait|close|position|label)[ \t]+(?![UWRVM]\b|xor\b)[\w\"“]"
    r"|speed[ \t]+[0-9.]|include[ \t]*[\"“])",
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
    if _OPENINGS[Kind.HOA].match(text, _past_nested_comments(text)):
        return Kind.HOA
    if _FLOW_YAML.match(text, begin) or _FLOW_RMF.match(text, begin):
        return Kind.YAML
    for kind, opening in _OPENINGS.items():
        if opening.match(text, begin):
            return kind
    if _KEY.match(text, begin) and _YAML_LINE.search(text):
        return Kind.YAML
    if _ROADS_LINE.search(text):
        return Kind.ROADS
    return Kind.MISSION if _MISSION_LINE.search(text) else None


def _past_nested_comments(text: str) -> int:
    """HOA's comments nest, unlike those of a never claim."""
    depth = at = 0
    for mark in _COMMENT_MARK.finditer(text):
        if not depth and (mark[0] == "*/" or text[at : mark.start()].strip()):
            break
        depth += 1 if mark[0] == "/*" else -1
        at = mark.end()
    blank = _BLANK.match(text, at)
    return blank.end() if blank and not depth else 0


SWAPPED = "The mission comes first, then the map: specrev MISSION --map MAP"
