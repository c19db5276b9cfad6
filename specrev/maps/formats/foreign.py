"""Maps of formats that are not read: naming them, and the way in."""

from __future__ import annotations

import re

from specrev.errors import InputError
from specrev.text.source import Source

_HEAD = 1 << 16  # enough to pass a licence, or SUMO's copy of its configuration
_COMMENTS = re.compile(r"(?:\s+|#.*|//.*|/\*[\s\S]*?\*/)*")
_PROLOG = re.compile(r"(?:\s+|<\?[\s\S]*?\?>|<!--[\s\S]*?-->|<!DOCTYPE[^>]*>)*")
_ROOT = re.compile(r"<(?:[\w.-]+:)?([\w.-]+)")
_DOT = re.compile(r'(?i)(?:strict\s+)?(?:di)?graph\b\s*(?:(?:[\w.-]+|"[^"]*")\s*)?\{')
_GML = re.compile(r"(?:(?:Creator|Version)[ \t].*\s+){0,2}graph\s*\[")
_DATA = re.compile(r"[-{\[%]|\w+:\s")
_TMAP = re.compile(r"^[ \t-]*pointset[ \t]*:\s|\"pointset\"\s*:", re.M)
_OURS = re.compile(
    r"^[\"']?(?:levels|graph|building_name|image)[\"']?[ \t]*:|\"features\"\s*:", re.M
)

_BY_HAND = "Write a road file with a line `a -> b length 2.5` for each of its {}."
_BY_NETWORKX = "Convert it: networkx.write_graphml(networkx.{}(FILE), 'map.graphml')."
_SUMO = (
    "a SUMO network",
    "Read it with sumolib.net.readNet, and write a road file with a line `a -> b length 2.5` for "
    "each edge, from its `from` junction to its `to` junction.",
)
_ROOTS = {
    "net": _SUMO,
    "edges": ("a SUMO edge file", _BY_HAND.format("edges")),
    "nodes": ("a SUMO node file", "It has no roads. " + _BY_HAND.format("network's edges")),
    "gexf": ("a GEXF graph", _BY_NETWORKX.format("read_gexf")),
    "osm": (
        "raw OpenStreetMap data",
        "Convert it: osmnx.save_graphml(osmnx.graph_from_xml(FILE), 'map.graphml').",
    ),
}


def refuse_foreign(source: Source) -> None:
    """Raises `InputError` if the text is a map of a known format that is not read."""
    if found := _foreign(source.text):
        what, way_in = found
        raise InputError(f"this is {what}, which is not read as a map", source.at(1), way_in)


def _foreign(text: str) -> tuple[str, str] | None:
    head = text[:_HEAD]
    if root := _ROOT.match(head, _past(_PROLOG, head)):
        if root[1] == "model" and re.search(r"<(?:point|path|vehicle|location)\b|opentcs", head):
            return "an openTCS plant model", _BY_HAND.format("paths")
        return _ROOTS.get(root[1])
    begin = _past(_COMMENTS, head)
    if _DOT.match(head, begin):
        return "a Graphviz DOT graph", _BY_NETWORKX.format("nx_pydot.read_dot")
    if _GML.match(head, begin):
        return "a GML graph", _BY_NETWORKX.format("read_gml")
    if _DATA.match(head, begin) and _TMAP.search(head) and not _OURS.search(text):
        return "a topological_navigation map (tmap2 or tmap)", _BY_HAND.format("nodes' edges")
    return None


def _past(skipped: re.Pattern[str], text: str) -> int:
    found = skipped.match(text)
    return found.end() if found else 0
