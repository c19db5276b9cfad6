"""Reading maps."""

import math
import random
import re

import networkx
import numpy as np
import pytest

from specrev import InputError, RoadMap, load_map, parse_map
from specrev.graphs import digraph as graphs
from specrev.maps.roadfile import reader as roadfile
from tests import samples
from tests.helpers import describe, lines, roads_of, seeds


def read(text):
    return describe(parse_map(lines(text)))


def test_a_road_file():
    found = read(
        'START start, 7; start -> 7 <-> "x y" length 2; start -> 7 length 0.5; label a b: 7 start; '
        "wait at 7; length -> wait length 3; label -> close; close label -> close"
    )
    assert found["roads"] == {
        ("start", "7"): 0.5,
        ("7", "x y"): 2,
        ("x y", "7"): 2,
        ("7", "7"): 0,
        ("length", "wait"): 3,
    }
    assert found["starts"] == found["labels"]["a"] == found["labels"]["b"] == {"start", "7"}


@pytest.mark.parametrize("seed", range(5))
def test_the_order_of_statements_does_not_matter(seed, monkeypatch):
    rows = ["close c", "a <-> b <-> c -> d length 2", "wait anywhere", "label x: c", "start a"]
    rows += ["close b -> a", "d->a", "position a -1 .5"]
    random.Random(seed).shuffle(rows)
    found = read("; ".join(rows))
    waits = {(place, place): 0 for place in "abd"}
    assert found["roads"] == {("a", "b"): 2, ("d", "a"): 1, **waits}
    assert found["labels"] == {"x": {"c"}}
    # The grammar alone reads what the quick patterns read.
    monkeypatch.setattr(roadfile._RoadFile, "_gather_plain", lambda *_: False)
    assert read("; ".join(rows)) == found


def test_a_label_stands_for_its_places(write):
    write("rmf.yaml", samples.RMF)
    text = 'close upstairs; start charger; wait at L1; label upstairs: L2; include "rmf.yaml"'
    road_map = load_map(write("roads.txt", lines(text)))
    assert describe(road_map)["starts"] == {"café"}
    assert roads_of(road_map) == {("café", "L1_1"): 5, ("café", "café"): 0, ("L1_1", "L1_1"): 0}
    assert describe(road_map.prepared(["L2"]))["starts"] == {"L2_0", "no"}


def test_a_robot_that_only_stands():
    assert read("start s; wait at s")["roads"] == {("s", "s"): 0}


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("start strat; start -> a", (1, 7), "nearest name is `start`"),
        ("a -> b; label x: a c", (2, 12), "`c` is not a place"),
        ("a -> b length 2,5", (1, 15), "ambiguous"),
        ("a -> b length -1", (1, 15), "0 or more"),
        ("a -> b length 1e99", (1, 15), "at most"),
        ("a -> b; b <- a", (2, 3), "`a <-> b`"),
        ("a -> room-1", (1, 10), "double quotes"),
        ("a -> b; label x a", (2, 10), "label name:"),
        ("a -> b; a ->", (2, 5), "expected a name"),
        ("a -> b; close a..b", (2, 7), "cells of a grid"),
        ('include "nothing.map"', (1, 9), "no such file"),
        ("G(a -> F b)", (1, 1), "looks like a mission"),
        ("x,y; 1,2", (1, 2), "no map format"),
    ],
)
def test_road_file_errors(text, place, words):
    with pytest.raises(InputError) as caught:
        read(text)
    problem = caught.value.problems[0]
    assert (problem.location.line, problem.location.column) == place
    assert words in str(problem)


def test_errors_come_together_and_doubts_are_warnings():
    with pytest.raises(InputError) as caught:
        read("a -> b; start x; label k: y; position z 1 2")
    assert [problem.location.line for problem in caught.value.problems] == [2, 3, 4]
    assert "no road b -> a" in parse_map("a -> b\nclose b -> a").warnings[0]


def test_a_grid():
    roads = read(samples.GRID)["roads"]
    assert {b for a, b in roads if a == "c0_1"} == {"c0_0", "c0_1", "c1_1", "c0_2"}
    assert (roads["c0_1", "c0_1"], roads["c0_1", "c1_1"]) == (0, 1)
    assert {("c3_0", "c3_1"), ("c3_1", "c3_2")} <= roads.keys()
    assert ("c3_2", "c3_1") not in roads


def test_an_included_grid(write):
    write("maps/g.map", "type octile\nheight 2\nwidth 3\nmap\n..@\n...")
    text = 'include "maps/g.map" diagonal; label x: c9_0..c1_1; c2_1 -> dock; close c0_0..c0_0'
    road_map = load_map(write("roads.txt", lines(text)))
    found = describe(road_map)
    assert found["labels"] == {"x": {"c1_0", "c1_1", "c2_1"}}
    assert found["roads"]["c0_1", "c1_0"] == pytest.approx(math.sqrt(2))
    assert ("c1_0", "c2_1") not in found["roads"]
    assert ("c2_1", "dock") in found["roads"]
    assert not any("c0_0" in road for road in found["roads"])
    with pytest.raises(InputError, match="nearest place is `c1_0`"):
        road_map.prepared(["c2_0"])


@pytest.mark.parametrize(
    ("text", "roads", "labels"),
    [
        (
            samples.GRAPHML,
            {("7", "8"): 2.5, ("8", "7"): 4, ("8", "8"): 1},
            {"stop": {"7"}, "crossing": {"7"}, "Café Noir": {"8"}},
        ),
        (samples.NAV2, {("0", "1"): 5, ("1", "0"): 7.5}, {}),
        (
            samples.RMF,
            {("café", "L1_1"): 5, ("L1_1", "L2_0"): 0, ("L2_0", "L1_1"): 0, ("L2_0", "no"): 2},
            {"charger": {"café"}, "L1": {"café", "L1_1"}, "L2": {"L2_0", "no"}},
        ),
        (samples.LOMAP, {("café", "010"): 3, ("010", "café"): 3}, {"rest": {"café"}}),
    ],
    ids=["graphml", "nav2", "rmf", "lomap"],
)
def test_other_formats_alone_and_included(write, text, roads, labels):
    found = describe(load_map(write("any name.dat", text)))
    assert (found["roads"], found["labels"]) == (roads, labels)
    assert describe(load_map(write("roads.txt", 'include "any name.dat"'))) == found


def test_a_start_replaces_the_included_ones(write):
    write("ts.yaml", samples.LOMAP)
    assert describe(load_map(write("roads.txt", 'include "ts.yaml"\nstart 010')))["starts"] == {
        "010"
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (samples.GRID[:-3], "cut short"),
        (samples.GRID[:-5], "cut short"),
        (samples.GRID[:20], "cut short"),
        (samples.GRID.replace("G", "#"), "no kind of cell"),
        (samples.GRAPHML[:-60], "cut short"),
        (samples.GRAPHML.replace(">2.5<", ">2,5<"), "ambiguous"),
        (samples.GRAPHML.replace('target="7"', 'target="9"'), "no node's id"),
        ("<osm></osm>", "not GraphML"),
        (samples.NAV2[:-20], "cut short"),
        (samples.NAV2.replace('"endid": 1', '"endid": 4'), "no Point's id"),
        ('{"a": 1}', "not a Nav2"),
        (samples.RMF[:-9], "cut short"),
        (samples.RMF.rsplit("    - ", 1)[0], "names vertex 1"),
        (samples.RMF.replace("name: no", "name: café"), "two places are named"),
        (samples.RMF.replace("    lanes:", "    walls: []\n    lanes:"), ".building.yaml"),
        (samples.LOMAP.split("  edges")[0], "cut short"),
        (samples.LOMAP.replace("weight: 3", "weight: -3"), "0 or more"),
        ("image: floor.pgm\nresolution: 0.05", "occupancy"),
        ("", "empty"),
    ],
    ids=lambda value: re.sub(r"\W+", " ", value)[:20],
)
def test_broken_maps_name_their_cause(text, words):
    with pytest.raises(InputError, match=words):
        parse_map(text)


def test_yaml_tags_run_nothing(tmp_path):
    call = f"!!python/object/apply:os.mkdir ['{tmp_path}/made']"
    assert read(samples.LOMAP + f"name: {call}") == read(samples.LOMAP)
    assert not list(tmp_path.iterdir())


def test_from_networkx(tmp_path):
    graph = networkx.MultiGraph([(1, 2, {"weight": 5}), (1, 2, {"length": 2, "weight": 1})])
    graph.nodes[1]["labels"] = "x, y"
    road_map = RoadMap.from_networkx(graph, 2, labels={"z": [2]}, wait=True)
    assert describe(road_map) == {
        "places": {"1", "2"},
        "roads": {("1", "2"): 2, ("2", "1"): 2, ("1", "1"): 0, ("2", "2"): 0},
        "labels": {"x": {"1"}, "y": {"1"}, "z": {"2"}},
        "starts": {"2"},
    }
    networkx.write_graphml(graph, tmp_path / "g.xml")
    assert roads_of(load_map(tmp_path / "g.xml").prepared(wait=True)) == roads_of(road_map)
    grid = RoadMap.from_networkx(networkx.grid_2d_graph(2, 2), (0, 1))
    assert describe(grid)["starts"] == {"(0, 1)"}


@pytest.mark.parametrize("seed", seeds(20))
@pytest.mark.parametrize("compiled_from", [0, math.inf])
def test_both_graph_kernels_agree_with_networkx(seed, compiled_from, monkeypatch):
    monkeypatch.setattr(graphs, "COMPILED_FROM", compiled_from)
    rng = np.random.default_rng(seed)
    sources, targets = np.sort(rng.integers(0, 30, 60)), rng.integers(0, 30, 60)
    sources[1], targets[1] = sources[0], targets[0]
    weights = rng.integers(0, 3, 60)
    ours = graphs.Digraph.from_sorted(30, sources, targets, weights)
    theirs = networkx.empty_graph(30, networkx.MultiDiGraph)
    theirs.add_weighted_edges_from(zip(sources, targets, weights, strict=True))
    for graph, expected in ((ours, theirs), (ours.reversed(), theirs.reverse())):
        distances = networkx.single_source_dijkstra_path_length(expected, 0)
        assert graph.distances([0])[0].tolist() == [distances.get(n, math.inf) for n in range(30)]
        assert set(np.flatnonzero(graph.reachable([0]))) == distances.keys()
    components = ours.components()
    found = {frozenset(np.flatnonzero(components == number)) for number in components}
    assert found == set(map(frozenset, networkx.strongly_connected_components(theirs)))
