"""The plan as poses."""

import csv
import json
import math
import random
from fractions import Fraction
from itertools import groupby, pairwise, product
from pathlib import Path

import networkx
import numpy as np
import pytest
import yaml

from specrev import InputError, RoadMap, load_map, load_mission, parse_map, parse_mission, revise
from specrev.explanation.answer import Plan
from specrev.graphs.digraph import path_to
from specrev.maps.places import cell_of
from specrev.report.waypoints import waypoints
from tests import samples
from tests.helpers import describe, lines, seeds, solve
from tests.maps.grids import write_grid
from tests.maps.test_road_labels import labelled_roads_of

RELEASED = Path(__file__).parent / "released"  # the waypoints were written by specrev 0.2.0
SQUARE = (
    'start s; s -> a -> "=b" -> c -> a; position s -1 0; position a 0 0; position "=b" 0 2; '
    'position c 0.00001 2; label x "y z": "=b"'
)


def cells_on(start, end):
    """The cells whose inside the line passes, in order, and those that it only touches."""
    passed, touched = [], []
    for cell in product(
        *(range(min(pair), max(pair) + 1) for pair in zip(start, end, strict=True))
    ):
        enters, leaves = 0, 1
        for centre, a, b in zip(cell, start, end, strict=True):
            if a != b:
                times = sorted(Fraction(2 * (centre - a) + side, 2 * (b - a)) for side in (-1, 1))
                enters, leaves = max(enters, times[0]), min(leaves, times[1])
        if enters <= leaves:
            (passed if enters < leaves else touched).append((enters, "c{}_{}".format(*cell)))
    return [name for _, name in sorted(passed)], [name for _, name in touched]


def without_repeats(items):
    return [item for item, _ in groupby(items)]


def random_map(rng, write):
    rows = ["".join(rng.choices(".#", [14, 1], k=14)) for _ in range(11)]
    write_grid(write, "g", " ".join(rows), origin=[1, -2, rng.choice([0, 2])])
    write("g.map", "type octile\nheight 11\nwidth 14\nmap\n" + "\n".join(rows).replace("#", "@"))
    text = rng.choice(['include "g.yaml"'] * 2 + ['include "g.map"', 'include "g.map" diagonal'])
    roads = [road for road in describe(load_map(write("r", text)))["roads"] if road[0] != road[1]]

    def area():
        x, y = cell_of(corner := rng.choice(roads)[0])
        return f"{corner}..c{x + rng.randint(0, 3)}_{y + rng.randint(0, 3)}"

    def some(count):
        return ", ".join(map(" -> ".join, rng.sample(roads, count)))

    extras = [
        f"close {some(25)}",
        f"close {area()}",
        f"slow {area()} by 3",
        f"label door: {some(9)}",
    ]
    extras += [f"slow {some(9)} by 2", " <-> ".join(rng.choice(roads)[0] for _ in "ab")]
    text = [text, *(f"label {name}: {area()}" for name in "abc"), *rng.sample(extras, 2)]
    return load_map(write("r", "\n".join(text)))


@pytest.mark.parametrize("seed", seeds(60))
def test_straight_legs_keep_to_free_cells_and_meet_the_labels_in_order(seed, write):
    rng = random.Random(seed)
    road_map = random_map(rng, write)
    found = describe(road_map)
    roads, doors = found["roads"], {k[:2] for k in labelled_roads_of(road_map) if k[2]}
    graph = networkx.DiGraph([(a, b, {"weight": rng.uniform(1, 2)}) for a, b in roads])
    tour = rng.sample(sorted(max(networkx.strongly_connected_components(graph), key=len)), 4)
    parts = [networkx.dijkstra_path(graph, *leg)[:-1] for leg in pairwise([*tour, tour[1]])]
    prefix = [*parts[0], *tour[1:2] * rng.randint(0, 1)]
    loop = rng.choice([[*parts[1], tour[2], *parts[2], *parts[3]]] * 3 + [tour[1:2]])
    plan = Plan(prefix, loop, 0, 0, False, list(map(road_map.places.find, prefix + loop)))
    poses = waypoints(road_map, plan, ["a", tour[2]])
    first = next(pose for pose in poses if pose.in_loop)
    assert (poses[0].place, first.place) == (prefix[0], loop[0])
    walk = without_repeats([*prefix, *loop, loop[0]])
    driven = [poses[0].place]
    for pose, onward in pairwise([*poses, first]):
        leg = pose.place, onward.place
        if leg[0] == leg[1]:
            continue
        heading = complex(onward.x - pose.x, onward.y - pose.y)
        assert complex(math.cos(pose.yaw), math.sin(pose.yaw)) == pytest.approx(
            heading / abs(heading)
        )
        passed, touched = cells_on(*map(cell_of, leg))
        if leg in pairwise(walk):
            passed = list(leg)
        assert leg in pairwise(walk) or found["places"] >= {*passed, *touched}
        driven += passed[1:]

    def meets(places):
        """Labels of places, labelled roads, and slowness, each in the order in which it is met."""
        labels = [
            {k for k, v in found["labels"].items() if p in v} | {p} & {tour[2]} for p in places
        ]
        ways = []
        for a, b in pairwise(places):
            (x, y), (u, v) = cell_of(a), cell_of(b)
            way = (a, b)
            if way not in roads:  # only past a corner, on a grid of 4 neighbours
                assert not road_map.frame
                assert {(a, f"c{x}_{v}"), (f"c{x}_{v}", b), (f"c{u}_{y}", b)} <= roads.keys()
                way, u = (a, f"c{x}_{v}"), x
            ways.append((way in doors, round(roads[way] / math.dist((x, y), (u, v)), 6)))
        return without_repeats(labels), without_repeats(ways)

    assert meets(driven) == meets(walk)
    a = found["labels"]["a"]
    stops = {there for here, there in pairwise(walk) if there in a and here not in a}
    assert stops | {tour[2]} & set(walk) <= {pose.place for pose in poses}


def test_an_open_floor_takes_one_leg(write, tmp_path):
    write_grid(write, "g", ("." * 30 + " ") * 12)
    road_map = load_map(write("r", lines('include "g.yaml"; start (0, 0); label goal: (14, 5)')))
    revise(parse_mission("F goal"), road_map, waypoints=tmp_path / "w.csv")
    yaw = round(math.atan2(5, 14), 9)
    assert (tmp_path / "w.csv").read_text().splitlines() == [
        "x,y,yaw,place,labels,part",
        f"0.25,0.25,{yaw},c0_11,,prefix",
        f"14.25,5.25,{yaw},c28_1,goal,loop",
    ]


def test_on_a_graph_every_place_is_a_waypoint(tmp_path):
    result = solve("GF x", SQUARE)
    result.write_waypoints(tmp_path / "w.yaml")
    result.write_waypoints(tmp_path / "w.CSV")
    data = yaml.safe_load((tmp_path / "w.yaml").read_text())
    assert (list(data["waypoints"]), data["loop_from"]) == ([f"waypoint{i}" for i in range(4)], 1)
    assert data["waypoints"]["waypoint3"]["pose"] == [0.00001, 2, 0]
    north = [math.sqrt(0.5), 0, 0, math.sqrt(0.5)]
    assert data["waypoints"]["waypoint1"]["orientation"] == pytest.approx(north)
    rows = list(csv.reader((tmp_path / "w.CSV").read_text().splitlines()))
    assert rows[1] == ["-1.0", "0.0", "0.0", "s", "", "prefix"]
    assert rows[3][3:] == ["'=b", 'x "y z"', "loop"]
    assert float(rows[4][2]) == pytest.approx(-math.pi / 2, abs=1e-4)


def test_refusals(tmp_path):
    path = tmp_path / "w.csv"
    with pytest.raises(InputError, match="has none"):
        revise(parse_mission("F a"), parse_map("a -> a"), waypoints=path)
    with pytest.raises(InputError, match="passes `t`"):
        solve("F t", SQUARE + "; a <-> t").write_waypoints(path)
    with pytest.raises(InputError, match="no revision helps"):
        solve("hard: GF s", SQUARE).write_waypoints(path)
    with pytest.raises(InputError, match=".yaml for Nav2"):
        solve("F a", SQUARE).write_waypoints(tmp_path / "w.txt")
    assert not list(tmp_path.iterdir())


def test_the_command(cli, write, tmp_path):
    description = write_grid(write, "g", "... .#. ...")
    before = description.read_text()
    write("m.ltl", "F c2_0")
    run = "m.ltl", "--map", "g.yaml", "--start", "(0, 0)", "--json", "--waypoints"
    assert json.loads(cli(*run, "w.yaml").stdout)["status"] == "satisfiable"
    assert yaml.safe_load((tmp_path / "w.yaml").read_text())["loop_from"] == 2
    assert (cli(*run, "g.yaml").returncode, description.read_text()) == (2, before)


def test_a_patrol_of_the_depot_needs_few_waypoints(shared):
    folder = shared / "benchmarks/ros-depot-rounds"
    road_map = load_map(folder / "roads.txt")
    roads = road_map.roads.with_edges(~np.isin(road_map.roads.targets, road_map.where("keepout")))
    stops = [int(road_map.where(f"stop{i}")[0]) for i in (0, 3, 1, 2, 6, 7, 4, 5, 0)]
    places = [p for a, b in pairwise(stops) for p in path_to(roads.distances([a])[1], b)[:-1]]
    plan = Plan([], list(map(road_map.places.name, places)), 0, 0, False, places)
    poses = waypoints(road_map, plan, list(road_map.labels))
    assert len(poses) <= 80 < len(places) / 10
    assert [pose.labels for pose in poses if pose.labels] == [[f"stop{i}"] for i in "03126745"]


def test_yaml_across_levels_has_each_level_and_a_warning(cli, write, tmp_path):
    odd = 'no: "2" \\ \x85😀'
    write("nav.yaml", samples.RMF.replace("L2", yaml.dump(odd, default_style='"').strip()))
    write("r", lines('include "nav.yaml"; start café; wait anywhere'))
    write("m.ltl", "F no")
    done = cli("m.ltl", "--map", "r", "--json", "--waypoints", "w.yaml")
    (warning,) = json.loads(done.stdout)["warnings"]
    assert "on the levels `L1` and" in warning and done.stderr.count("on the levels") == 1
    poses = yaml.safe_load((tmp_path / "w.yaml").read_text())["waypoints"].values()
    assert [pose["level"] for pose in poses] == ["L1", "L1", odd, odd]
    result = revise(parse_mission("F L1_1"), load_map(tmp_path / "r"), waypoints=tmp_path / "w.yml")
    assert result.warnings == []


def test_yaml_in_degrees_has_a_warning(tmp_path):
    graph = networkx.path_graph(2)
    graph.graph["crs"] = "epsg:4326"
    networkx.set_node_attributes(graph, {0: (10, 60), 1: (10.1, 60)}, "pos")
    networkx.set_edge_attributes(graph, 5, "length")
    result = revise(parse_mission('F "1"'), RoadMap.from_networkx(graph, 0))
    assert result.write_waypoints(tmp_path / "w.csv") == result.warnings == []
    assert result.write_waypoints(tmp_path / "w.yaml") == result.warnings
    assert "degrees" in result.warnings[0]


@pytest.mark.parametrize(("roads", "mission"), [("graph", "patrol"), ("floor", "errand")])
def test_without_tasks_or_a_speed_the_files_are_as_released(roads, mission, tmp_path):
    result = revise(load_mission(RELEASED / f"{mission}.ltl"), load_map(RELEASED / f"{roads}.txt"))
    for name in (f"{roads}.csv", f"{roads}.yaml"):
        result.write_waypoints(tmp_path / name)
        assert (tmp_path / name).read_bytes() == (RELEASED / name).read_bytes()
