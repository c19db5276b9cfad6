"""Telling formats apart."""

import pytest

from specrev import InputError
from specrev.maps.formats.foreign import refuse_foreign
from specrev.text.sniff import Kind, sniff
from specrev.text.source import Source
from tests import samples

NODE = "- meta:\n    node: a\n    pointset: farm\n  node:\n    edges: []\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("digraph { a -> b }", "DOT"),
        ('// ward\n/* 2 */ strict Graph "first floor"\n{ a -- b }', "DOT"),
        ('Creator "yFiles"\ngraph\n[ node [ id 0 ] ]', "GML"),
        ('<?xml version="1.0"?>\n<!-- <configuration/> -->\n<net version="1.16"/>', "SUMO"),
        ('<edges><edge from="a" to="b"/></edges>', "SUMO"),
        ('<model version="6.0.0" name="hall"><point name="a"/></model>', "openTCS"),
        ("<osm></osm>", "graph_from_xml"),
        (f"name: farm\nnodes:\n{NODE}", "tmap2"),
        (NODE, "tmap"),
        ('{"name": "farm", "pointset": "farm", "nodes": []}', "tmap2"),
    ],
)
def test_other_formats_are_named(text, words):
    with pytest.raises(InputError, match=words):
        refuse_foreign(Source(text, "map"))


@pytest.mark.parametrize(
    "text",
    [
        *samples.MAPS.values(),
        "digraph -> graph # {",
        'a -> "pointset"\nlabel "pointset": a',
        "# digraph {\na -> b",
        samples.LOMAP.replace("010: {}", "pointset: {}"),
        samples.NAV2.replace('"name"', '"pointset"'),
        samples.GRAPHML.replace("<graphml", "<!-- <net> --><graphml"),
    ],
    ids=range(len(samples.MAPS) + 6),
)
def test_our_formats_pass(text):
    assert refuse_foreign(Source(text, "map")) is None


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("/* a /* b */ c */ /**/\nHOA: v1", Kind.HOA),
        ("HOA: /* version */ v1", Kind.HOA),
        ("/* a /* b */ never { }", Kind.NEVER_CLAIM),
        ("/* a /* b */ c HOA: v1", None),
        ("image: floor.pgm\nresolution: 0.05", Kind.YAML),
        ("# saved\nimage: floor.PNG\norigin: [0, 0, 0]", Kind.YAML),
        ("negate: 0\nfree_thresh: 0.2", Kind.YAML),
        ('{"image": "floor.pgm", "origin": [0, 0, 0]}', Kind.YAML),
        ("image: F camera", Kind.MISSION),
        (samples.NAV2, Kind.JSON),
    ],
)
def test_sniffing(text, kind):
    assert sniff(text) is kind
