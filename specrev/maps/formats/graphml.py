"""GraphML, as NetworkX, OSMnx, Gephi and yEd write it.

NetworkX's reader drops nested graphs and most defaults, and refuses mixed directions.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from pathlib import PurePath
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from specrev import limits
from specrev.errors import InputError, Location, SizeLimitError
from specrev.maps.attributes import STRAIGHT
from specrev.maps.formats import yed
from specrev.maps.formats.xmldata import Document
from specrev.maps.networks import Edge, Network, Node, node_labels, position, to_builder
from specrev.maps.roadmap import RoadMap
from specrev.text.names import counted, listing
from specrev.text.source import Source

_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_EDGE_DEFAULTS = {"directed": True, "undirected": False}
_TYPES: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(("int", "integer", "long"), int),
    **dict.fromkeys(("float", "double"), float),
    "boolean": lambda text: _BOOLEANS[text.strip().lower()],
}


def read_graphml(
    source: Source,
    length: str | None = None,
    speed: Fraction | None = None,
    named_at: Location | None = None,
) -> RoadMap:
    """`length` names the edges' attribute, or is `straight`."""
    network = _Reader(Document(source)).read()
    builder = to_builder(network, source.name, length, PurePath(source.name).name, speed)
    road_map = RoadMap.built(builder, "GraphML")
    return road_map.straightened(named_at, scaled=True) if length == STRAIGHT else road_map


class _Key(NamedTuple):
    name: str
    convert: Callable[[str], object] | None

    def value(self, text: str) -> object:
        """Text that is not of the key's type stays text, and is judged where it is used."""
        with suppress(ValueError, KeyError):
            return self.convert(text) if self.convert else text
        return text


class _Reader:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._keys: dict[str | None, dict[str, _Key]] = defaultdict(dict)  # by id, then domain
        self._defaults: dict[str, dict[str, object]] = defaultdict(dict)  # by domain, then name
        self._network = Network()
        self._edges: list[Element] = []
        self._repeated: dict[str, None] = {}
        self._headless = 0

    def read(self) -> Network:
        root, source, network = self._document.root, self._document.source, self._network
        if root.tag != "graphml":
            raise InputError(
                f"this is XML with the root <{root.tag}>, not GraphML",
                source.at(1),
                "For OpenStreetMap data, save a street network with osmnx.save_graphml.",
            )
        graphs = root.findall("graph")
        if len(graphs) != 1:
            raise InputError(f"{source.name} holds {len(graphs)} graphs, and a map is one")
        for key in (*root.findall("key"), *graphs[0].findall("key")):
            self._declare(key)
        self._graph(graphs[0], False, [], 1)
        for element, edge in zip(self._edges, network.edges, strict=True):
            for end in (edge.source, edge.target):
                if end not in network.nodes:
                    raise self._document.error(element, f"this edge's end `{end}` is no node's id")
        network.crs = (self._default("graph") | self._data(graphs[0])[0]).get("crs")
        network.node_default, network.edge_default = self._default("node"), self._default("edge")
        network.locate = lambda index: self._document.locate(self._edges[index])
        if self._repeated:
            ids = listing([f"`{name}`" for name in self._repeated], 4)
            network.warnings.append(
                f"a node id is repeated in the GraphML: {ids}. Nodes with one id are one place, "
                "and of two values for an attribute the later counts"
            )
        if self._headless:
            network.warnings.append(
                f"{counted(self._headless, 'edge')} drawn in yEd without an arrowhead: "
                "each is read as a two-way road"
            )
        return network

    def _declare(self, element: Element) -> None:
        name = element.get("attr.name") or element.get("yfiles.type") or element.get("id", "")
        key = _Key(name, _TYPES.get(_word(element, "attr.type")))
        domain = _word(element, "for") or "all"
        self._keys[element.get("id")][domain] = key
        if (default := element.findtext("default", "")).strip():
            self._defaults[domain][name] = key.value(default)

    def _default(self, domain: str) -> dict[str, Any]:
        return self._defaults["all"] | self._defaults[domain]

    def _data(self, owner: Element) -> tuple[dict[str, Any], list[Element]]:
        """Its attributes, and the `data` elements that hold graphics."""
        values, graphics = {}, []
        for data in owner.findall("data"):
            keys = self._keys.get(data.get("key"))
            if not keys:
                raise self._document.error(
                    data,
                    f"no <key> has the id `{data.get('key', '')}`",
                    'Declare it before the graph: <key id="..." attr.name="..."/>',
                )
            # Some writers use one id for a node's key and an edge's.
            key = keys.get(owner.tag) or next(iter(keys.values()))
            text = data.text or ""
            if len(data):
                graphics.append(data)
            elif text.strip() or not key.convert:
                values[key.name] = key.value(text)
        return values, graphics

    def _graph(self, graph: Element, directed: bool, around: list[str], depth: int) -> None:
        """`around` are the labels of the groups that hold this graph."""
        if depth > limits.DATA_NESTING:
            message = f"graphs are nested beyond the limit of {limits.DATA_NESTING} levels"
            raise SizeLimitError(message, self._document.locate(graph))
        directed = self._choice(graph, "edgedefault", _EDGE_DEFAULTS, directed)
        for element in graph:
            if element.tag == "locator" or element.find("locator") is not None:
                message = "this part of the graph is in another file, which is not read"
                raise self._document.error(element, message, "Put it in place of the <locator>.")
            inside = around
            if element.tag == "node":
                inside = self._node(element, around)
            elif element.tag == "edge":
                self._edge(element, directed)
            elif element.tag == "hyperedge":
                self._hyperedge(element)
            else:
                continue
            for nested in element.findall("graph"):
                self._graph(nested, directed, inside, depth + 1)

    def _node(self, element: Element, around: list[str]) -> list[str]:
        """Returns the labels that hold inside it."""
        name = element.get("id")
        if name is None:
            raise self._document.error(element, "this node has no id")
        if name in self._network.nodes:
            self._repeated[name] = None
        node = self._network.nodes.setdefault(name, Node())
        values, graphics = self._data(element)
        node.data |= values
        node.labels += around + yed.captions(graphics)
        if graphics and not position(node.data) and (centre := yed.centre(graphics)):
            node.data["x"], node.data["y"] = centre
            self._network.y_down = True
        return [] if element.find("graph") is None else node.labels + node_labels(node.data)

    def _edge(self, element: Element, by_default: bool) -> None:
        source, target = (self._end(element, end) for end in ("source", "target"))
        values, graphics = self._data(element)
        directed = self._choice(element, "directed", _BOOLEANS, by_default)
        # yEd calls every graph directed, and leaves the rest to the arrowheads.
        match yed.arrowheads(graphics) if directed else None:
            case (True, True):
                directed = False
            case (True, False):
                source, target = target, source
            case (False, False) if not _word(element, "directed"):
                directed = False
                self._headless += 1
        self._add(element, Edge(source, target, not directed, values, yed.captions(graphics)))

    def _hyperedge(self, element: Element) -> None:
        ends = element.findall("endpoint")
        if len(ends) != 2 or any(_word(end, "type") not in ("", "undir") for end in ends):
            raise self._document.error(
                element,
                "a hyperedge is a road only if it has two ends and no direction",
                "Write an <edge> for each road.",
            )
        source, target = (self._end(end, "node") for end in ends)
        self._add(element, Edge(source, target, True, self._data(element)[0]))

    def _add(self, element: Element, edge: Edge) -> None:
        self._edges.append(element)
        self._network.edges.append(edge)

    def _end(self, element: Element, attribute: str) -> str:
        if (name := element.get(attribute)) is None:
            raise self._document.error(element, f"this {element.tag} has no `{attribute}`")
        return name

    def _choice(self, element: Element, name: str, choices: dict[str, bool], usual: bool) -> bool:
        word = _word(element, name)
        if word and word not in choices:
            message = f"`{name}` is `{word[:40]}`, but should be one of {', '.join(choices)}"
            raise self._document.error(element, message)
        return choices.get(word, usual)


def _word(element: Element, attribute: str) -> str:
    return element.get(attribute, "").strip().lower()
