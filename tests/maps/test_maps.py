"""Reading maps."""

import math
import re

import networkx
import numpy as np
import pytest

from specrev import InputError, RoadMap, load_map, parse_map
from specrev.graphs import digraph as graphs
from tests import samples
from tests.helpers import describe, lines, roads_of, seeds


def read(text):
    return describe(parse_map(lines(text)))


def test_a_grid():
    roads = read(samples.GRID)["roads"]
    assert {b for a, b in roads if a == "c0_1"} == {"c0_0", "c0_1", "c1_1", "c0_2"}
    assert (roads["c0_1", "c0_1"], roads["c0_1", "c1_1"]) == (0, 1)
    assert {("c3_0", "c3_1"), ("c3_1", "c3_2")} <= roads.keys()
    assert ("c3_2", "c3_1") not in roads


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
        ("<svg></svg>", "not GraphML"),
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
