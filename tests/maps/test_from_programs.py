"""Places as a program gives them."""

import networkx
import numpy as np
import pytest

from specrev import InputError, RoadMap, load_map, parse_mission, revise
from tests.helpers import describe, solve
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
