"""Reading road files."""

import math
import random

import pytest

from specrev import InputError, load_map, parse_map
from specrev.maps.roadfile import reader as roadfile
from tests import samples
from tests.helpers import describe, lines, roads_of, seeds
from tests.maps.test_road_labels import labelled_roads_of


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
        ("a -> b; label x: b -> a", (2, 10), "no road b -> a to label"),
        ("a -> b; slow b -> a by 2", (2, 6), "no road b -> a to slow"),
        ("a -> b; label mud: b; slow mudd by 2", (3, 6), "nearest label is `mud`"),
        ("a -> b; slow b by 0", (2, 11), "more than 0"),
        ("a -> b; slow b by 1,5", (2, 11), "ambiguous"),
        ("a -> b; slow b", (2, 7), "slow name by 3"),
        ("a -> b length 1e9; slow b by 1e9", (2, 11), "length above"),
        ("a -> b; label x: a -> b; start x", (3, 7), "label on roads"),
        ('"(0, 1)" -> b; start (0, 1)', (2, 7), 'write "(0, 1)"'),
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
        read("a -> b; start x; label k: y; position z 1 2; wait at k")
    assert [problem.location.line for problem in caught.value.problems] == [2, 3, 4]
    assert "no road b -> a" in parse_map("a -> b\nclose b -> a").warnings[0]


def test_an_included_grid(write):
    write("maps/g.map", "type octile\nheight 2\nwidth 3\nmap\n..@\n...")
    text = 'include "maps/g.map" diagonal; label x: c9_0..c1_1; c2_1 -> dock; close c0_0..c0_0'
    road_map = load_map(write("roads.txt", lines(text)))
    found = describe(road_map)
    assert found["labels"] == {"x": {"c1_0", "c1_1", "c2_1"}}
    assert ("c0_1", "c1_0") not in found["roads"]  # it would cut the closed cell's corner
    whole = describe(load_map(write("roads.txt", 'include "maps/g.map" diagonal')))
    assert whole["roads"]["c0_1", "c1_0"] == pytest.approx(math.sqrt(2))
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


NAMES = ["a", "7", "slow", "by", "from", "length", "radius", "cell", "x y", "(1, 2)", "é", "#->"]


@pytest.mark.parametrize("seed", seeds(150))
def test_random_road_files_against_a_dictionary(seed, write):
    rng = random.Random(seed)
    places = rng.sample(NAMES, 5)
    rows = [f'position "{place}" {i} {-i}' for i, place in enumerate(places)]

    def spelt(place, points=True):
        i = places.index(place)
        forms = [f'"{place}"', *[place] * (2 * place.isalnum()), *[f"({i}.2,{-i})"] * points]
        return rng.choice(forms)

    def listed(items):
        return rng.choice([" ", ", ", ","]).join(items)

    def arrow(a, b, both, points=True):
        sign = rng.choice(["<->", " ↔ ", " <-> "] if both else ["->", " → ", " -> "])
        return spelt(a, points) + sign + spelt(b, points), {(a, b), (b, a) if both else (a, b)}

    roads = {}  # (source, target, labels): length

    def lay(ways, labels, length):
        for way in ways:
            roads[(*way, labels)] = min(length, roads.get((*way, labels), math.inf))

    inner, inner_ways = arrow(*places[:2], True, False)
    write("inner", f"{inner} length 4\nlabel old: {inner}")
    rows.append('include "inner"')
    lay(inner_ways, ("old",), 4)
    for i, a in enumerate(places + rng.choices(places, k=3)):
        text, ways = arrow(a, rng.choice(places), rng.random() < 0.5, points=i >= 5)
        length = rng.choice([1, 0.5, 9])
        rows.append(text + (f" Length {length}" if length != 1 else ""))
        lay(ways, (), length)

    def some_roads():
        chosen = [arrow(*rng.choice(sorted(roads))[:2], rng.random() < 0.5) for _ in range(2)]
        return [text for text, _ in chosen], chosen[0][1] | chosen[1][1]

    holds = {}
    for label in rng.sample(["p", "q", "old"], rng.randint(1, 3)):
        (texts, ways), holds[label] = some_roads(), set(rng.sample(places, rng.randint(0, 2)))
        rows.append(f"label {label}: {listed(texts + [spelt(p) for p in sorted(holds[label])])}")
        before, roads = roads, {}
        for (a, b, labels), length in before.items():
            added = {label} if (a, b) in ways else set()
            lay([(a, b)], tuple(sorted({*labels, *added})), length)
    for factor in (2, 0.25):
        (texts, ways), label, place = some_roads(), rng.choice(list(holds)), rng.choice(places)
        rows.append(f"slow {listed([*texts, label, spelt(place)])} by {factor}")
        for a, b, labels in roads:
            if (a, b) in ways or label in labels or b in {place, *holds[label]}:
                roads[a, b, labels] *= factor
    (texts, ways), place = some_roads(), rng.choice(places)
    rows.append(rng.choice([f"close {listed(texts)}", f"CLOSE {spelt(place)}"]))
    gone = ways if rows[-1].startswith("close") else {k[:2] for k in roads if place in k[:2]}
    rng.shuffle(rows)
    road_map = load_map(write("roads.txt", "\n".join(rows)))
    assert labelled_roads_of(road_map) == {k: v for k, v in roads.items() if k[:2] not in gone}
    assert describe(road_map)["labels"] == {k: found for k, found in holds.items() if found}


def test_new_keywords_are_still_names():
    found = read(
        'slow -> by -> from -> length -> x; label from "y": from "x"; label k: slow by x; '
        "start from length x; close slow by x"
    )
    assert found["labels"] == {"from": {"from", "x"}, "y": {"from", "x"}, "k": {"slow", "by", "x"}}
    assert found["roads"] == {("from", "length"): 1}


def test_a_road_label_stands_for_its_roads(write):
    write("inner", lines("a <-> b -> c -> a; label steps: a <-> b; label gate: c -> a"))
    text = 'include "inner"; a -> b length 5; label hard: steps; slow hard by 2; close gate'
    assert labelled_roads_of(load_map(write("roads.txt", lines(text)))) == {
        ("a", "b", ()): 5,
        ("a", "b", ("hard", "steps")): 2,
        ("b", "a", ("hard", "steps")): 2,
        ("b", "c", ()): 1,
    }


def test_roads_between_labels():
    found = read("a <-> b <-> c <-> d; label left: a b; label right: c d; close right -> left")
    assert {("b", "c"), ("c", "b")} & found["roads"].keys() == {("b", "c")}


def test_a_point_is_the_nearest_place():
    text = lines('a -> b -> "(9, 9)"; position a 0 0; position b 4 0')
    starts = describe(parse_map(text).prepared(["(3, 1)", "(9, 9)"]))["starts"]
    assert starts == {"b", "(9, 9)"}
    assert "equally near `a` and `b`" in parse_map(text + "\nstart (2, 1)").warnings[0]
    assert "far off the map" in parse_map(text).prepared(["(300, 1)"]).warnings[0]
    assert read("a -> b; position a 0 0; position b 4 0; label k: (4, -1)..(1, 0)")["labels"] == {
        "k": {"b"}
    }
