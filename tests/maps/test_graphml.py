"""GraphML in every spelling, and NetworkX graphs."""

import random
import re
from xml.sax.saxutils import escape, quoteattr

import networkx
import pytest

from specrev import InputError, RoadMap, SizeLimitError, load_map, parse_map
from tests.helpers import describe, roads_of, seeds
from tests.maps.spellings import NAMES, Expected, labelled_roads, point

NAMESPACE = "http://graphml.graphdrawing.org/xmlns"


def document(body, keys="", edges="directed"):
    return (
        f'<graphml xmlns="{NAMESPACE}" xmlns:y="http://www.yworks.com/xml/graphml">\n{keys}\n'
        f'<graph edgedefault="{edges}">\n{body}\n</graph></graphml>'
    )


def pair(*edges, nodes=""):
    """Two nodes, and an edge between them for each set of attributes."""
    names = {name for edge in edges for name in edge} | {"x", "y"}
    body = f'<node id="a">{nodes}</node><node id="b">{nodes}</node>'
    for edge in edges:
        data = "".join(f'<data key="{name}">{value}</data>' for name, value in edge.items())
        body += f'\n<edge source="a" target="b">{data}</edge>'
    return document(body, "".join(f'<key id="{name}" attr.name="{name}"/>' for name in names))


class Writer:
    """Draws a map, and one of the ways to write it."""

    def __init__(self, rng):
        self.rng, self.expected, self.keys = rng, Expected(), []
        self.usual_length = rng.choice([None, 7, 0.5])
        self.usual_label = rng.choice([None, None, "plain"])
        self.key("len", "edge", rng.choice(["length", "weight"]), "double", self.usual_length)
        self.key("amenity", "node", "amenity", "string", self.usual_label)
        self.key("x", "node", "x", "float")
        self.key("y", "node", "y", "double")
        for name in ("label", "name", "highway"):
            self.key(name, None, name, "string")
        self.keys.append('<key id="g" yfiles.type="graphics"/>')
        rng.shuffle(self.keys)
        self.names = rng.sample(NAMES, rng.randint(1, 8))
        text = f"<graphml>{''.join(self.keys)}{self.graph(list(self.names), [])}</graphml>"
        text = text.replace("<graphml>", '<graphml xmlns:y="urn:y">')
        if rng.random() < 0.3:
            text = re.sub(r"<(/?)(?=\w+[ />])(?!b>)", r"<\1ns:", text)
            text = text.replace("graphml ", f'graphml xmlns:ns="{NAMESPACE}" ')
        elif rng.random() < 0.7:
            text = text.replace("graphml ", f'graphml xmlns="{NAMESPACE}" ')
        self.text = rng.choice(["", '<?xml version="1.0"?>\n<!-- a map -->\n']) + text

    def key(self, id_, domain, name, kind, default=None):
        pick = self.rng.choice
        scope = pick(["", 'for="all"', *[f'for="{domain}"'] * bool(domain)])
        name = pick([name, name.title(), name.upper()])
        kind = pick(["", 'attr.type="string"', f'attr.type="{kind}"'])
        inner = f"<default>{default}</default>" if default else pick(["", "<default/>"])
        self.keys.append(f'<key id="{id_}" {scope} attr.name="{name}" {kind}>{inner}</key>')

    def data(self, key, value):
        text = self.rng.choice([escape(str(value)), f"<![CDATA[{value}]]>"])
        return '<data key="{0}">{2}{1}{2}</data>'.format(key, text, self.rng.choice(["", "\n  "]))

    def labels(self, caption):
        """Some labels, as attributes and as yEd's captions."""
        chosen = self.rng.sample(NAMES, self.rng.randint(0, 2))
        key = self.rng.choice(["label", "name", "highway", None])
        if not key:
            return chosen, "", "".join(f"<y:{caption}>{escape(c)}</y:{caption}>" for c in chosen)
        value = chosen[0] if len(chosen) == 1 else chosen or self.rng.choice(["nan", ""])
        return chosen, self.data(key, value), ""

    def graph(self, names, around):
        directed, parts = self.rng.random() < 0.5, []
        while names:
            name = names.pop()
            inside = [names.pop() for _ in range(self.rng.randint(0, 1) * len(names) // 2)]
            parts.append(self.node(name, inside, around))
        parts += [self.edge(directed) for _ in range(self.rng.randint(0, 5))]
        self.rng.shuffle(parts)
        kind = "directed" if directed else "undirected"
        return f'<graph edgedefault="{kind}"><desc>a part</desc>{"".join(parts)}</graph>'

    def node(self, name, inside, around):
        labels, data, drawn = self.labels("NodeLabel")
        x, y = point(self.rng)
        if self.rng.random() < 0.5:
            data += self.data("x", x) + self.data("y", y)
        else:
            drawn += f'<y:Geometry x="{x - 15}" y="{y - 5}" width="30" height="10"/>'
        drawn = f"<y:ShapeNode>{drawn}</y:ShapeNode>"
        if inside:
            closed = "<y:GroupNode><y:NodeLabel>Folder 1</y:NodeLabel></y:GroupNode>"
            states = f'<y:Realizers active="0">{drawn}{closed}</y:Realizers>'
            drawn = f"<y:ProxyAutoBoundsNode>{states}</y:ProxyAutoBoundsNode>"
        data += f'<data key="g">{drawn}</data><port name="north"/>'
        self.expected.place(name, [*labels, *around, *filter(None, [self.usual_label])], (x, y))
        nested = self.graph(inside, labels + around) if inside else ""
        folder = self.rng.choice(["", 'yfiles.foldertype="group"']) if inside else ""
        return f"<node id={quoteattr(name)} {folder}>{data}{nested}</node>"

    def edge(self, directed):
        pick = self.rng.choice
        source, target, both_ways = pick(self.names), pick(self.names), pick([True, False])
        labels, data, drawn = self.labels("EdgeLabel")
        length = pick([None, 0, 2, 12.25])
        data += "" if length is None else self.data("len", pick([length, f"{length:e}"]))
        length = (self.usual_length or 1) if length is None else length
        self.expected.road(source, target, length, labels, both_ways)
        words = ["false", "0"] if both_ways else ["true", "1"]
        said = pick([f'directed="{word}"' for word in words] + [""] * (directed != both_ways))
        if directed and pick([True, False]):
            heads = pick([("standard", "delta"), ("none", "none")])
            if not both_ways:
                heads = pick([("none", "standard"), ("standard", "none")])
                source, target = (source, target) if heads[0] == "none" else (target, source)
            said, drawn = "", drawn + '<y:Arrows source="{}" target="{}"/>'.format(*heads)
        elif both_ways and not drawn and self.rng.random() < 0.2:
            ends = "".join(f"<endpoint node={quoteattr(end)}/>" for end in (source, target))
            return f"<hyperedge>{data}{ends}</hyperedge>"
        data += f'<data key="g"><y:PolyLineEdge>{drawn}</y:PolyLineEdge></data>'
        ends = f"source={quoteattr(source)} target={quoteattr(target)}"
        extra = pick(["", 'id="0"', 'sourceport="north"'])
        return f"<edge {ends} {said} {extra}>{data}</edge>"


@pytest.mark.parametrize("seed", seeds(60))
def test_every_spelling_gives_the_map_that_was_meant(seed):
    written = Writer(random.Random(seed))
    written.expected.check(parse_map(written.text))


@pytest.mark.parametrize("seed", seeds(12))
def test_a_networkx_graph_and_the_file_that_networkx_writes(seed, tmp_path):
    rng, expected = random.Random(seed), Expected()
    graph = rng.choice([networkx.MultiGraph, networkx.MultiDiGraph])()
    for name in rng.sample(NAMES, 6):
        (x, y), label = point(rng), rng.choice(NAMES)
        where = rng.choice([{"x": x, "y": y}, {"pos": f"{x},{y}"}, {"pos": str((x, y))}])
        graph.add_node(name, label=label, **where)
        expected.place(name, [label], (x, y))
    for _ in range(15):
        ends, length = rng.choices(list(graph), k=2), rng.choice([0, 3, 0.25])
        labels = rng.sample(["steps", "G", "ramp"], rng.randint(0, 2))
        key, joint = rng.choice([("labels", ", "), ("highway", ";")])
        graph.add_edge(*ends, **{rng.choice(["length", "Weight"]): length, key: joint.join(labels)})
        expected.road(*ends, length, labels, not graph.is_directed())
    expected.check(RoadMap.from_networkx(graph))
    networkx.write_graphml(graph, tmp_path / "g.xml", named_key_ids=False)
    expected.check(load_map(tmp_path / "g.xml"))


@pytest.mark.parametrize(
    ("text", "line", "length"),
    [
        (pair({"osmid": 7, "lanes": 2, "Cost": 9, "kind": "a"}), "length Cost", 9),
        (pair({"travel time": 2.5}), 'length "travel time"', 2.5),
        (
            pair({"weight": 4}, {"distance": 3}, {"weight": 5, "distance": 6}),
            "length distance",
            None,
        ),
        (pair({}, nodes='<data key="x">1</data><data key="y">2</data>'), "length straight", 0),
    ],
    ids=range(4),
)
def test_a_length_of_one_is_warned_of_with_a_line_that_works(write, text, line, length):
    road_map = load_map(write("f.graphml", text))
    assert roads_of(road_map) == {("a", "b"): 1}
    shown = re.search("`(include .*?)`", *road_map.warnings)[1]
    assert shown == f'include "f.graphml" {line}'
    if length is None:
        with pytest.raises(InputError, match=r"f.graphml:5:1: .* from a to b has no `distance`"):
            load_map(write("roads.txt", shown))
    else:
        mended = load_map(write("roads.txt", shown))
        assert (roads_of(mended), mended.warnings) == ({("a", "b"): length}, ())


def test_choosing_the_length(write):
    assert not parse_map(pair({"osmid": 5, "kind": "a"})).warnings
    assert "1 of 2 edges" in parse_map(pair({"length": 5}, {})).warnings[0]
    write("f.graphml", pair({"length": 5, "WEIGHT": 6, "Time": 7, "time": 8}))
    for option, length in (("", 5), ("length weight", 6), ("length Time", 7), ("length time", 8)):
        road_map = load_map(write("roads.txt", f'include "f.graphml" {option}'))
        assert (roads_of(road_map), road_map.warnings) == ({("a", "b"): length}, ())
    with pytest.raises(InputError, match=r"(?s)attribute `lenght`.*`length`"):
        load_map(write("roads.txt", 'include "f.graphml" length lenght'))


def test_a_repeated_id_is_one_place_and_a_warning():
    road_map = parse_map(
        document('<node id="a"/><node id="b"><graph><node id="a"/></graph></node>')
    )
    assert describe(road_map)["places"] == {"a", "b"}
    assert "repeated in the GraphML: `a`" in road_map.warnings[0]


def test_keys_as_other_writers_declare_them():
    keys = (
        '<key id="k" for="node" attr.name="label"/><key id="k" for="edge" attr.name="highway"/>'
        '<key id="weight" for="edge" attr.type="int"><default>3</default></key>'
        '<key id="w" attr.name="weight"><default>9</default></key>'
        '<key id="live" attr.name="NodeLabels"/>'
    )
    body = """<node id="a"><data key="k">p;q</data></node>
        <node id="b"><data key="live"><y:List><y:Label Text="dock"/></y:List></data></node>
        <edge source="a" target="b"><data key="k">['p', nan, 'q']</data>
        <data key="weight"/></edge>"""
    road_map = parse_map(document(body, keys))
    assert describe(road_map)["labels"] == {"p;q": {"a"}, "dock": {"b"}}
    assert labelled_roads(road_map) == {("a", "b", frozenset("pq")): 3}


@pytest.mark.parametrize(
    ("crs", "degrees"),
    [("epsg:4326", True), ("EPSG:32618", False), ('PROJCRS["x", ID["EPSG",4326]]', False)],
)
def test_longitudes_stay_as_they_are_written(crs, degrees):
    graph = networkx.Graph(crs=crs)
    graph.add_node(1, x=-74.0, y=40.5)
    road_map = RoadMap.from_networkx(graph)
    assert (road_map.positions, road_map.geographic) == ({0: (-74.0, 40.5)}, degrees)


@pytest.mark.parametrize(
    ("element", "words"),
    [
        ("<node/>", "no id"),
        ('<edge source="a"/>', "no `target`"),
        ('<edge source="a" target="z"/>', "`z` is no node's id"),
        ('<edge source="a" target="a" directed="both"/>', "`directed` is `both`"),
        ('<data key="d9">1</data>', "no <key>"),
        ("<hyperedge>" + '<endpoint node="a"/>' * 3 + "</hyperedge>", "two ends"),
        ('<node id="b"><graph><locator/></graph></node>', "another file"),
    ],
)
def test_errors_give_their_line(element, words):
    with pytest.raises(InputError, match=words) as caught:
        parse_map("\n" + document(f'<node id="a"/>\n  {element}'))
    assert caught.value.problems[0].location.line == 6


def test_graphs_nested_past_the_limit():
    opening = "".join(f'<node id="{i}"><graph>' for i in range(2000))
    with pytest.raises(SizeLimitError, match="nested"):
        parse_map(document(opening + "</graph></node>" * 2000))
