"""`speed`, and the limits that other formats give their roads."""

import json
from fractions import Fraction

import networkx
import pytest

from specrev import InputError, RoadMap, load_map, parse_map
from specrev.abstraction.step_map import with_road_labels
from specrev.maps.zones.shutting import with_shut
from tests.helpers import lines, roads_of


def rmf(*limits):
    """Parallel lanes of 10 m, from a to b."""
    vertices = [[0, 0, {"name": "a"}], [10, 0, {"name": "b"}]]
    lanes = [[0, 1, {"speed_limit": limit}] for limit in limits]
    return json.dumps({"levels": {"L": {"vertices": vertices, "lanes": lanes}}})


def nav2(**metadata):
    features = [
        {"geometry": {"type": "Point", "coordinates": [x, 0]}, "properties": {"id": name}}
        for name, x in (("a", 0), ("b", 10))
    ]
    edge = {"startid": "a", "endid": "b", "metadata": metadata}
    return json.dumps({"features": [*features, {"properties": edge}]})


def streets(*edges):
    graph = networkx.MultiDiGraph()
    graph.add_nodes_from([("a", {"x": 0, "y": 0}), ("b", {"x": 10, "y": 0})])
    graph.add_edges_from(("a", "b", {"length": str(m), "speed_kph": str(kph)}) for m, kph in edges)
    return graph


def graphml(*edges):
    return "\n".join(networkx.generate_graphml(streets(*edges)))


@pytest.mark.parametrize(
    ("text", "speed"),
    [
        ("speed 1.2", Fraction(6, 5)),
        ("SPEED 1 Per Min  # minutes", Fraction(1, 60)),
        ("speed 5e3 per h", Fraction(25, 18)),
        ("speed 1/3 per second", Fraction(1, 3)),
        ("speed 30/min; speed .5", Fraction(1, 2)),
        ("speed -> a; start speed; label speed: speed; slow speed by 2", None),
    ],
)
def test_spellings(text, speed):
    assert parse_map(lines(f"a -> b; {text}")).speed == speed


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("speed 0", "more than 0"),
        ("speed -1", "0 or more"),
        ("speed 1e99", "must be from"),
        ("speed 1,2", "ambiguous"),
        ("speed 1.2 m/s", "write `speed 1.2`"),
        ("speed 1.2m/s", "write `speed 1.2`"),
        ("speed 5 kph", "write `speed 5000 per h`"),
        ("speed 60 m per min", "write `speed 60 per min`"),
        ("speed 2 cells/s", "names no unit"),
        ("speed 2 per day", "`per min`"),
        ("speed: 2", "begins with a number"),
        ("speed", "speed 1.2"),
        ("speed 1; speed 2", "3:7: another speed"),
    ],
)
def test_slips(text, words):
    with pytest.raises(InputError, match=words):
        parse_map(lines(f"a -> b; {text}"))


@pytest.mark.parametrize(
    ("text", "options", "length"),
    [
        (rmf(0.4), "", 30),
        (rmf(0.4), "length straight", 30),
        (rmf(0.4, 0), "", 10),
        (rmf(5), "", 10),
        (nav2(speed_limit=50), "", 20),
        (nav2(speed_limit=50, abs_speed_limit=0.3), "length straight", 40),
        (graphml((12, 2.16)), "", 24),
        (graphml((12, 2.16)), "length straight", 20),
        (graphml((12, 2.16), (15, "nan")), "", 15),
        (graphml((12, [50, 2.16])), "", 24),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_lower_limit_lengthens_a_road(write, text, options, length):
    write("map", text)
    road_map = load_map(write("r", f'include "map" {options}\nspeed 1.2'))
    assert (road_map.roads.weights.tolist(), road_map.warnings) == ([length], ())


def test_a_limit_is_read_only_under_speed(write):
    assert roads_of(load_map(write("map", rmf("fast")))) == {("a", "b"): 10}
    with pytest.raises(InputError, match="lane 0's `speed_limit` must be a number"):
        load_map(write("r", 'include "map"\nspeed 1'))


def test_one_speed_holds_through_all_includes(write):
    write("map", rmf(0.5))
    write("site", 'include "map"')
    write("slow", 'include "site"\nspeed 1')
    write("fast", "x -> y\nspeed 3")
    for text, speed in [
        ('include "slow"', 1),
        ('include "slow"; speed 2', 2),
        ('include "site"; include "fast"', 3),
        ('include "slow"; include "fast"; speed 4', 4),
    ]:
        road_map = load_map(write("r", lines(text)))
        assert (road_map.speed, roads_of(road_map)["a", "b"]) == (speed, 20 * speed)
    with pytest.raises(InputError, match="differ in `speed`"):
        load_map(write("r", 'include "slow"\ninclude "fast"'))


def test_every_derived_map_keeps_it():
    text = "a <-> b; label x: a -> b; position a 0 0; position b 1 0; close b -> a; speed 0.1"
    road_map = parse_map(lines(text))
    derived = [
        road_map.prepared(["a"], wait=True),
        road_map.straightened(),
        road_map.reopened(road_map.closures),
        with_shut(road_map, ["x"]),
        with_road_labels(road_map, ["x"]),
    ]
    assert {one.speed for one in derived} == {Fraction(1, 10)}


def test_from_networkx():
    road_map = RoadMap.from_networkx(streets((12, 2.16)), speed=1.2)
    assert (road_map.speed, roads_of(road_map)) == (Fraction(6, 5), {("a", "b"): 24})
    with pytest.raises(InputError, match="more than 0"):
        RoadMap.from_networkx(streets(), speed=0)


def test_the_map_command_shows_it(cli, write):
    write("r", "a -> b\nspeed 30 per min")
    assert "0.5 a second" in cli("map", "r").stdout
