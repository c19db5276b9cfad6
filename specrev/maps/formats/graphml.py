"""GraphML, as NetworkX and OSMnx write it."""

from __future__ import annotations

import re
import warnings
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat

from specrev.errors import InputError
from specrev.maps.networks import from_graph
from specrev.maps.roadmap import RoadMap
from specrev.text.source import Source, Span, straight_quotes

_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"


def read_graphml(source: Source, length: str | None = None) -> RoadMap:
    """`length` names the edges' attribute; `straight` says that the caller will measure."""
    import networkx  # slow to import, and needed for this format alone

    root = _xml(source)
    if root.tag.rpartition("}")[2] != "graphml":
        raise InputError(
            f"this is XML with the root <{root.tag}>, not GraphML",
            source.at(1),
            "For OpenStreetMap data, save a street network with osmnx.save_graphml.",
        )
    for element in root.iter():
        if "}" not in element.tag:
            element.tag = f"{{{_NAMESPACE}}}{element.tag}"
    graphs = root.findall(f"{{{_NAMESPACE}}}graph")
    if len(graphs) != 1:
        raise InputError(f"{source.name} holds {len(graphs)} graphs, and a map is one")
    _prepare(root, source.name)
    reader = networkx.readwrite.graphml.GraphMLReader(force_multigraph=True)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            graph: Any = reader.make_graph(graphs[0], *reader.find_graphml_keys(root))
    except (networkx.NetworkXError, KeyError, ValueError, TypeError, AttributeError) as error:
        raise InputError(f"{source.name} is not GraphML that can be read: {error}") from None
    except RecursionError:
        raise InputError(f"{source.name}: its graphs are nested too deeply") from None
    return RoadMap.built(from_graph(graph, source.name, {}, length), "GraphML")


def _prepare(root: ElementTree.Element, name: str) -> None:
    """Head off what NetworkX would misread in silence."""
    nodes = {node.get("id") for node in root.iter(f"{{{_NAMESPACE}}}node")}
    if None in nodes:
        raise InputError(f"{name}: a node has no id")
    for serial, edge in enumerate(root.iter(f"{{{_NAMESPACE}}}edge")):
        edge.set("id", str(serial))  # of parallel edges with one id, it keeps the last
        for end in ("source", "target"):
            if edge.get(end) not in nodes:
                raise InputError(f"{name}: an edge's {end}, `{edge.get(end)}`, is no node's id")


def _xml(source: Source) -> ElementTree.Element:
    if entity := re.search("<!ENTITY", source.text):
        raise source.error(
            Span(*entity.span()),
            "XML entities are not read: they can expand without limit",
            "Write the file again with networkx.write_graphml.",
        )
    indent = len(source.text) - len(source.text.lstrip())
    errors = []
    for text in (source.text, straight_quotes(source.text)):
        try:
            return ElementTree.fromstring(text[indent:])
        except ElementTree.ParseError as error:
            errors.append(error)
    line, column = errors[-1].position
    cause = expat.ErrorString(errors[-1].code)
    cut = cause.startswith(("no element found", "unclosed"))
    raise InputError(
        f"the XML is {'cut short' if cut else 'malformed'}: {cause}",
        source.at(line + source.line_of(indent) - 1, column + 1),
        "Mend the file, or export it again.",
    )
