"""Other people's maps, missions and automata, and the standard scenarios."""

import csv
from collections import Counter

import networkx
import pytest
import spot

from benchmarks import paper
from benchmarks.scenarios import TARGETS
from specrev import load_map, load_mission, parse_map, parse_mission, revise
from tests.helpers import literals, roads_of
from tests.maps.spellings import labelled_roads

SIZES = {
    "room-32-32-4.map": 682,
    "warehouse-20-40-10-2-2.map": 38_756,
    "Berlin_1_256.map": 47_540,
    "warehouse_small.map": 1277,
    "bfmc_2021.graphml": 467,
    "piedmont.graphml": 353,
    "manhattan.graphml": 2646,
    "depot_graph.geojson": 34,
    "sample_graph.geojson": 9,
    "office_nav.yaml": 24,
    "hotel_nav_graph_0.yaml": 55,
    "lomap_robot_1.yaml": 26,
}


def as_networkx(path, road_map):
    """Grids and GraphML are read without specrev."""
    if path.suffix == ".graphml":
        graph = networkx.read_graphml(path, force_multigraph=True)
        for *_, data in graph.edges(data=True):
            data["weight"] = float(data.get("length", 1))
        return graph
    if path.suffix == ".map":
        rows = path.read_text().splitlines()[4:]
        graph = networkx.grid_2d_graph(len(rows[0]), len(rows))
        graph.remove_nodes_from([(x, y) for x, y in graph if rows[y][x] in "@OT"])
        return networkx.relabel_nodes(graph, lambda cell: "c{}_{}".format(*cell))
    return networkx.DiGraph((*road, {"weight": w}) for road, w in roads_of(road_map).items())


@pytest.mark.parametrize("name", SIZES)
def test_a_goal_is_as_far_as_networkx_says(shared, name):
    path = shared / "data/maps" / name
    road_map = load_map(path)
    assert len(road_map.places) == SIZES[name]
    start = road_map.places.name(len(road_map.places) // 2)
    distances = networkx.single_source_dijkstra_path_length(as_networkx(path, road_map), start)
    goal = max(distances, key=distances.get)
    plan = revise(parse_mission(f'F "{goal}"'), road_map, start=start, wait=True).plan
    assert plan.prefix_length == pytest.approx(distances[goal], abs=1e-6)
    assert (plan.loop, plan.loop_length, plan.shortest) == ([goal], 0, True)


def test_a_street_maps_steps_are_the_roads_that_networkx_finds(shared):
    path = shared / "data/maps/manhattan.graphml"
    edges = networkx.read_graphml(path).edges(data="highway")
    steps = {(a, b) for a, b, highway in edges if "steps" in highway}
    assert (
        {(a, b) for a, b, on in labelled_roads(load_map(path)) if "steps" in on} == steps != set()
    )


def test_a_hotels_doors_and_lifts(shared):
    road_map = load_map(shared / "data/maps/hotel_nav_graph_0.yaml")
    uses = Counter(label for *_, labels in labelled_roads(road_map) for label in labels)
    assert (uses["door"], uses["L1_door1"], uses["lift"], uses["Lift2"]) == (8, 2, 8, 4)


@pytest.mark.parametrize("name", TARGETS)
def test_the_standard_scenarios(shared, name):
    folder = shared / "benchmarks" / name
    mission, road_map = load_mission(folder / "mission.ltl"), load_map(folder / "roads.txt")
    result = revise(mission, road_map, level="occurrence")
    assert (result.cost, result.optimal) == (TARGETS[name][0], True)
    result = revise(mission, road_map)
    assert result.optimal
    assert "works" not in road_map.labels or set(literals(result)) == {"!works"}
    assert len(result.to_html()) < 5_000_000


@pytest.mark.parametrize("name", ["lang2ltl_shapes.tsv", "menghi_patterns.tsv"])
def test_published_missions(shared, name):
    labels = "".join(f"label l{i}: p{i}\n" for i in (1, 2, 3))
    road_map = parse_map(
        f"start s\ns -> p1 -> p3 -> t -> p2 -> p5 -> s\np4 -> s\nwait at s\n{labels}"
    )
    with (shared / "data/missions" / name).open() as stream:
        for row in csv.DictReader(stream, delimiter="\t"):
            infix = row.get("infix") or row["formula"]
            for written in {infix, row.get("prefix", infix)}:
                mission = parse_mission(written)
                result = revise(mission, road_map)
                assert result.optimal and not result.input_warnings, written
                if result.status == "satisfiable":
                    assert spot.formula(result.revised_mission) == spot.formula(infix)


def test_published_automata(shared):
    road_map = parse_map("start a\na -> b -> c -> foo -> bar -> a")
    paths = sorted((shared / "data/automata").iterdir())
    assert len(paths) == 7
    for path in paths:
        given = spot.remove_alternation(spot.automaton(path.read_text()))
        everywhere = " ".join(atom.ap_name() for atom in given.ap())
        result = revise(load_mission(path), parse_map(f"start s\ns -> s\nlabel {everywhere}: s"))
        assert spot.automaton(result.to_hoa()).equivalent_to(given)
        assert any("converted" in w for w in result.warnings) == (path.suffix == ".hoa")
        assert revise(load_mission(path), road_map).optimal


def test_the_papers_experiment_runs(capsys):
    paper.main(["--instances", "3", "--brute-seconds", "0.2"])
    assert " ".join(capsys.readouterr().out.split()).count("exact solved 3") == 3
