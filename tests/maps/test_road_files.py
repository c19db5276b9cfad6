"""Reading road files."""

import math
import random

import pytest

from specrev import InputError, load_map, parse_map
from specrev.maps.roadfile import reader as roadfile
from tests import samples
from tests.helpers import describe, lines, roads_of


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


def test_a_start_replaces_the_included_ones(write):
    write("ts.yaml", samples.LOMAP)
    assert describe(load_map(write("roads.txt", 'include "ts.yaml"\nstart 010')))["starts"] == {
        "010"
    }


def test_straight_lengths(write):
    write("inner.txt", lines("a -> b length 9; b -> b; position a 0 0; position b 3 4"))
    roads = write("roads.txt", 'include "inner.txt" LENGTH Straight\nb -> c length 2')
    assert roads_of(load_map(roads)) == {("a", "b"): 5, ("b", "b"): 0, ("b", "c"): 2}
    with pytest.raises(InputError, match="`c` has none"):
        load_map(write("outer.txt", 'include "roads.txt" length straight'))
    with pytest.raises(InputError, match="only GraphML"):
        load_map(write("outer.txt", 'include "roads.txt" length metres'))
