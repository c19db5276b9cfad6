"""Labels on roads, and coordinates, as the other packages see them."""

import math
import random

import numpy as np
import pytest

from specrev import RoadMap, parse_map
from specrev.maps.builder import MapBuilder
from specrev.maps.frame import Frame
from tests import samples
from tests.helpers import lines, roads_of, seeds


def labelled_roads_of(road_map):
    table, name = road_map.every_road(), road_map.places.name
    rows = list(zip(table.sources, table.targets, table.kinds, strict=True))
    assert rows == sorted(set(rows))
    assert table.label_sets[0] == ()
    keys = [(name(a), name(b), table.label_sets[kind]) for a, b, kind in rows]
    return dict(zip(keys, table.lengths.tolist(), strict=True))


@pytest.mark.parametrize("seed", seeds(30))
def test_parallel_roads_survive_merging_and_waiting(seed):
    rng = random.Random(seed)
    whole, expected = MapBuilder("whole"), {}
    for choices in rng.choices([[()], [(), ("x",), ("y", "x")]], k=3):
        part = MapBuilder("part")
        for _ in range(8):
            a, b, labels, length = *rng.choices("abcd", k=2), rng.choice(choices), rng.randint(1, 9)
            part.road(part.place(a), part.place(b), length, labels=labels)
            key = a, b, tuple(sorted(labels))
            expected[key] = min(length, expected.get(key, math.inf))
        RoadMap.built(part, "test").add_to(whole)
    road_map = RoadMap.built(whole, "test").prepared(wait=True)
    expected |= {(place, place, ()): 0 for place in road_map.places}
    assert labelled_roads_of(road_map) == expected
    longest_first = sorted(expected.items(), key=lambda item: -item[1])
    assert roads_of(road_map) == {key[:2]: length for key, length in longest_first}
    labelled = any(key[2] for key in expected)
    assert road_map.defines("x") == labelled == (road_map.labelled_roads is not None)
    assert road_map.other_cases("X") == ["x"] * labelled
    assert not len(road_map.where("x"))


def test_coordinates():
    road_map = parse_map(lines("a -> b; position b 1.5 -2"))
    np.testing.assert_array_equal(road_map.coordinates([1, 0]), [[1.5, -2], [np.nan, np.nan]])
    grid = parse_map(samples.GRID)
    assert grid.coordinates([grid.places.find("c3_1")]).tolist() == [[3, 1]]


def test_a_frame_turns_about_the_lower_left_corner():
    frame = Frame(0.5, (10, 20), math.pi / 2, np.zeros((5, 4)), pixels=2)
    assert frame.to_metres(1, 0) == pytest.approx((8, 21.5))
    assert frame.to_cells(8.4, 21.1) == (1, 0)
