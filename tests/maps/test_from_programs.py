"""Places as a program gives them."""

import pickle
import random

import networkx
import numpy as np
import pytest

from specrev import InputError, RoadMap, load_map, parse_map, parse_mission, revise
from tests.helpers import describe, lines, seeds, solve
from tests.maps.grids import write_grid

NUMBERED = "1 <-> 2 <-> 3; position 1 0 0; position 2 5 0; position 3 1 2"


@pytest.mark.parametrize(
    "start",
    [(1.2, 0.2), (1, 0), [1, 0], np.array([1.2, 0.2]), [(np.float64(1.2), 0.2)], "(1.2, 0.2)"],
)
def test_a_start_may_be_a_point(write, start):
    road_map = load_map(write_grid(write, "g", "...."))
    assert revise(parse_mission("F c0_0"), road_map, start=start).plan.prefix[0] == "c2_0"


def test_two_numbers_that_name_places_are_two_starts():
    result = solve("true", NUMBERED, start=(1, 2))
    assert describe(result.road_map)["starts"] == {"1", "2"}
    assert 'write start="(1, 2)"' in result.warnings[0]
    assert describe(solve("true", NUMBERED, start=(1.0, 2.0)).road_map)["starts"] == {"3"}
    with pytest.raises(InputError, match="`9` is not a place"):
        solve("true", NUMBERED, start=[1, 9])


def test_a_node_that_is_a_pair_is_that_node():
    graph = networkx.grid_2d_graph(2, 2)
    networkx.set_node_attributes(graph, {(x, y): (9 * y, 9 * x) for x, y in graph}, "pos")
    for start in [(0, 1), (8.5, 0.5)]:
        assert describe(RoadMap.from_networkx(graph, start))["starts"] == {"(0, 1)"}
        result = revise(parse_mission("true"), RoadMap.from_networkx(graph), start=start)
        assert describe(result.road_map)["starts"] == {"(0, 1)"}


@pytest.mark.parametrize("seed", seeds(20))
def test_closing_a_loaded_map_is_as_a_close_statement(seed, write):
    rng = random.Random(seed)
    write_grid(write, "g", ("." * 12 + " ") * 10)
    write_grid(write, "m", " ".join("".join(rng.choices(".#", [30, 1], k=12)) for _ in range(10)))
    text = lines(
        'include "g.yaml" cell 1; label wet from "m.yaml"; label bay: c3_3..c4_4; speed 2; '
        "label door: c0_0 <-> c0_1; c0_4 -> c5_0; close c5_4; "
    )
    choices = ["wet", "bay", "door", "c2_1", (2.2, 0.7), "(1.1, 0)..(1.4, 2)", "c1_0..c2_0"]
    places = rng.sample(choices, rng.randint(1, 3))
    roads = rng.sample([("c0_2", "c1_3"), ("bay", "c2_3"), ((0.5, 0.5), "c1_4")], 2)
    items = [*map(str, places), *(f"{a} -> {b}" for a, b in roads)]
    loaded = load_map(write("r", text))
    before = describe(loaded)
    closed = loaded.closed(places, roads)
    assert describe(closed) == describe(load_map(write("r", f"{text}close {', '.join(items)}")))
    assert describe(loaded) == before != describe(closed)
    assert closed.speed == 2


def test_each_closure_can_be_reopened_alone():
    road_map = parse_map(lines("a -> b -> c -> d; close a -> b"))
    closed = pickle.loads(pickle.dumps(road_map.closed(roads=[("b", "c")]).closed("d")))
    assert [one.text for one in closed.closures] == ["close a -> b", "close b -> c", "close d"]
    for closure, road in zip(closed.closures, ["ab", "bc", "cd"], strict=True):
        assert set(describe(closed.reopened([closure]))["roads"]) == {tuple(road)}


def test_closing_what_is_not_there():
    road_map = parse_map("a -> b")
    assert road_map.closed(roads=[("b", "a")]).warnings == ("there is no road b -> a to close",)
    with pytest.raises(InputError, match="`c` is not a place"):
        road_map.closed(["c"])
    with pytest.raises(InputError, match="pair of ends"):
        road_map.closed(roads=("a", "b"))
