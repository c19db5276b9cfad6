"""Remedies, against brute force with Spot on maps that the tests change by hand."""

import copy
import dataclasses
import itertools
import random

import pytest

from specrev import load_map, load_mission, parse_map, parse_mission, revise
from specrev.errors import InternalError, SizeLimitError
from specrev.explanation.remedies import advice, trials
from tests.helpers import seeds, solve
from tests.maps.grids import write_grid
from tests.reference import ATOMS, World, random_formula, text

KINDS = ["reopen", "wait", "two_way"]
SHAPES = ["F {}", "GF {}", "FG {}", "G !{}", "F({} & X {})", "!{} U {}", "G({} -> X !{})"]
AISLE = "start dock; dock <-> x -> b1 -> b2 -> y -> x; close b2 -> y"


class Site:
    """A random map with closures. A change is a kind and what it changes."""

    def __init__(self, rng):
        self.world = world = World(rng, rng.randint(3, 4), density=0.2, labelled=0.3)
        self.lines = world.text().split("\n")
        self.shut = {}  # by line: the places and the roads
        for _ in range(rng.randint(0, 3)):
            a, b = rng.choice(list(world.roads))
            one_way, both = {(a, b)}, {(a, b), (b, a)}
            options = [(b, {b}, ()), (f"{a} -> {b}", set(), one_way), (f"{a} <-> {b}", set(), both)]
            statement, *shut = rng.choice(options)
            self.lines.append(f"close {statement}")
            self.shut[len(self.lines)] = shut
        barred = {road for _, roads in self.shut.values() for road in roads}
        self.changes = [("reopen", line) for line in self.shut]
        self.changes += [("wait", p) for p in world.places if world.roads.get((p, p)) != 0]
        self.changes += [
            ("two_way", (b, a))
            for a, b in self.changed([]).roads
            if (b, a) not in world.roads and (b, a) not in barred
        ]

    def changed(self, changes):
        world = copy.copy(self.world)
        shut = [what for line, what in self.shut.items() if ("reopen", line) not in changes]
        roads = {r for r in world.roads if not any(r in ways for _, ways in shut)}
        roads |= {(what, what) for kind, what in changes if kind == "wait"}
        roads |= {what for kind, what in changes if kind == "two_way"}
        world.roads = sorted(r for r in roads if not any(places & {*r} for places, _ in shut))
        return world


def changes_of(remedy):
    keys = {"reopen": "line", "wait": "place", "two_way": "road"}
    found = ((change["kind"], change[keys[change["kind"]]]) for change in remedy["changes"])
    return frozenset((kind, tuple(what) if kind == "two_way" else what) for kind, what in found)


def order(changes):
    return len(changes), sorted(KINDS.index(kind) for kind, _ in changes)


@pytest.mark.parametrize("seed", seeds(70))
def test_remedies_equal_brute_force(seed):
    rng = random.Random(seed)
    while True:
        site = Site(rng)
        clauses = [rng.choice(SHAPES).format(*rng.sample(ATOMS, 2)) for _ in range(2)]
        clauses += [text(random_formula(rng, 2))] * (seed % 3 == 0)
        fails = not site.changed([]).meets(clauses)
        if fails and (seed % 10 == 0 or site.changed(site.changes).meets(clauses)):
            break
    mission = "\n".join("hard: " * (rng.random() < 0.3) + clause for clause in clauses)
    result = revise(parse_mission(mission), parse_map("\n".join(site.lines)))
    expected = []
    for size in range(1, len(site.changes) + 1 if site.changed(site.changes).meets(clauses) else 0):
        for chosen in map(frozenset, itertools.combinations(site.changes, size)):
            if not any(one <= chosen for one in expected) and site.changed(chosen).meets(clauses):
                expected.append(chosen)
        if len(expected) >= 3:
            break
    found = list(map(changes_of, result.to_dict()["remedies"]))
    assert len(set(found)) == len(found) and set(found) <= set(expected)
    assert list(map(order, found)) == sorted(map(order, expected))[:3]


def test_the_closed_road_is_named_and_waiting_is_not_advised():
    result = solve("GF b2; hard: GF dock", AISLE)
    assert result.to_dict()["remedies"] == [
        {"changes": [{"kind": "reopen", "file": "<map>", "line": 3, "text": "close b2 -> y"}]},
        {"changes": [{"kind": "two_way", "road": r} for r in (["b1", "x"], ["b2", "b1"])]},
    ]
    assert result.remedies[0].changes[0].line == 3
    assert "1.  Reopen what is shut by `close b2 -> y` (<map>, line 3)." in str(result)
    assert "wait at" not in str(result) and "--wait" not in str(result)


def test_a_mission_that_holds_needs_none():
    assert solve("GF x", AISLE).to_dict()["remedies"] == []


def test_a_dead_end_gets_a_place_to_stop():
    result = solve("F goal", "start s; s -> goal")
    assert (result.status, result.remedies[0].changes[0].place) == ("impossible", "goal")
    assert "add `wait at goal`" in str(result)


def test_waiting_is_tried_where_the_mission_points_on_a_large_map():
    result = solve("hard: FG p70", "start p0; " + " <-> ".join(f"p{i}" for i in range(99)))
    assert [change.place for one in result.remedies for change in one.changes] == ["p70"]


def test_a_closed_start_cannot_be_waited_at():
    result = solve("G s", "start s; s <-> t; close s")
    assert [[change.kind for change in one.changes] for one in result.remedies] == [KINDS[:2]]


@pytest.mark.parametrize(("bound", "count"), [(7, 1), (6, 0)])
def test_a_remedy_must_meet_the_deadline(bound, count):
    roads = "start s; s <-> far <-> goal length 9; goal -> s length 7; wait at goal"
    assert len(solve(f"F[<={bound}] goal", roads).remedies) == count


def test_a_road_keeps_its_labels_when_it_is_driven_backwards():
    roads = "start s; goal -> s; wait anywhere; label stairs: goal -> s"
    assert solve("F goal", roads).remedies and not solve("F goal; G !stairs", roads).remedies


def test_the_options_hold_on_a_reopened_map():
    result = solve("FG goal", "start x; x -> x; s <-> goal; close s -> goal", start="s", wait=True)
    assert [[change.kind for change in one.changes] for one in result.remedies] == [["reopen"]]


def test_a_closure_in_an_included_file_on_a_grid(write):
    write_grid(write, "floor", "..#.. ..... ..#..")
    inner = write("site.txt", 'include "floor.yaml"\nlabel door: c2_1\nclose door\nclose c0_2')
    road_map = load_map(write("r.txt", 'include "site.txt"\nstart c0_0'))
    (remedy,) = revise(parse_mission("F c4_0"), road_map).remedies
    assert [(change.file, change.line) for change in remedy.changes] == [(str(inner), 3)]


def test_an_automaton_has_remedies(write):
    automaton = solve("GF b2 & GF dock", "start dock; dock <-> b2").to_hoa()
    result = revise(load_mission(write("m.hoa", automaton)), parse_map(AISLE.replace("; ", "\n")))
    assert [len(remedy.changes) for remedy in result.remedies] == [1, 2]


def test_a_closure_is_named_even_if_no_remedy_saves_everything():
    result = solve("scan: GF b2; hard: GF dock; G !x", AISLE)
    assert not result.remedies
    assert "without `close b2 -> y` (<map>, line 3), `scan` could be met" in result.causes


def test_the_search_stops_after_its_steps(monkeypatch):
    monkeypatch.setattr(advice, "STEPS", 0)
    monkeypatch.setattr(advice, "CLOSED_STEPS", 0)
    result = solve("GF b2; hard: GF dock", AISLE)
    assert (result.cost, result.remedies) == (1, [])


@pytest.mark.parametrize(
    "error", [SizeLimitError("large"), InternalError("wrong"), MemoryError(), KeyboardInterrupt()]
)
def test_the_answer_outlives_any_trouble_with_remedies(error, monkeypatch):
    def fail(*_):
        raise error

    monkeypatch.setattr(trials, "assemble", fail)
    result = solve("GF b2; hard: GF dock", AISLE)
    assert (result.cost, result.remedies) == (1, [])
    assert result.interrupted == isinstance(error, KeyboardInterrupt)
    assert any("left out" in note for note in result.notes) == isinstance(error, InternalError)


def test_waiting_is_not_advised_at_a_passthrough_point():
    road_map = parse_map("start s\ns <-> door")
    passing = dataclasses.replace(road_map, passthrough=frozenset([road_map.places.find("door")]))
    found = [revise(parse_mission("FG door"), one).remedies for one in (road_map, passing)]
    assert list(map(len, found)) == [1, 0]


def test_a_closure_is_named_for_one_goal_of_a_clause_that_fails_anyway():
    result = solve("k: GF b2 & GF far", AISLE + "; far -> far")
    assert "without `close b2 -> y` (<map>, line 3), the robot could go to `b2`" in result.causes


def test_the_fewest_changes_are_found_among_many_one_way_roads():
    ring = " -> ".join(f"p{i}" for i in [*range(400), 0])
    result = solve("F goal", f"start p0; {ring}; goal -> u -> v -> p9; goal -> w -> p300")
    assert [len(remedy.changes) for remedy in result.remedies] == [2, 3]
