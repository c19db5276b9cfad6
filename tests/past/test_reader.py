"""Reading the steps taken so far."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from specrev import InputError, SizeLimitError, parse_map, parse_mission, revise
from specrev.mission.binding import bind
from specrev.past.reader import read_past
from specrev.report.waypoints import waypoint_file
from tests.helpers import lines, seeds

SITE = lines(
    'start dock; dock <-> er length 4; er <-> "Main St #2" length 3; "Main St #2" -> lab length 2; '
    "lab -> time length 1; label hot: er; label wards: er, lab; label bench: lab; "
    'label ramp: dock -> er; position dock 0 0; position er 4 0; position "Main St #2" 4 3; '
    "position lab 6 3; position time 9 9; wait at lab"
)
ROADS = replace(parse_map(SITE), speed=Fraction(1, 2))
TASKS = (
    "counter load up to 1; counter dose up to 3; task pick at er takes 5s: load += 1; "
    "task drop at lab once needs pick: load -= 1; task sign at lab; on hot: dose += 2; "
)
TIMED = TASKS + "begin at 11:00; F drop by 12:00"


def read(log, mission=TIMED, roads=ROADS):
    bound = bind(parse_mission(lines(mission)), roads)
    return read_past(log.split("|") if isinstance(log, str) else log, bound, roads)


def names(past, roads=ROADS):
    return [roads.places.name(place) for place in past.places]


@pytest.mark.parametrize(
    "log",
    [
        'dock 11:00|er 11:04|pick 11:04:30  # why|"Main St #2" 11:07',
        '# a log||  dock,0s,|er\t4 min|pick; 270s|"Main St #2","11:07 am"|',
        "(0.1, -0.2) 0s|4 0 240s|PICK 270s|3.9,2.9,420s",
        "place,time|dock,0|(4, 0),240|pick,270|(4,3), 420",
        "place time|dock 0|er 240|pick 270|(4, 3) 420",
        'Step,Time (s),Place,Task,Note|1,0,dock,,ok|2,240,er,,|3,270,,pick,|4,420,"Main St #2",,',
        "t\tx\ty\ttask|0\t0\t0\t|t\tx\ty\ttask|240\t4\t0\t|270\t4\t0\tpick|11:07\t4\t3\t",
        "x;y;time|0,1;0;0|4;0;240,0|pick 270s|4;3,2;420",
        "x,y,yaw,place,labels,part,task,time|0.0,0.0,0.0,dock,,prefix,,0|"
        "4.0,0.0,0.0,er,hot ramp,prefix,,240|4.0,0.0,0.0,er,hot,prefix,pick,270|"
        "4.0,3.0,0.0,Main St #2,,loop,,420",
        "dock 11:00|er 11:04|4.0,0.0,0.0,er,hot,prefix,pick,270|4.0,3.0,0.0,Main St #2,,loop,,420",
    ],
)
def test_ways_to_write_one_past(log):
    past = read(log)
    assert names(past) == ["dock", "er", "er", "Main St #2"]
    assert past.tasks.tolist() == [-1, -1, 0, -1]
    assert past.lengths.tolist() == [0, 4, 0, 3]
    assert past.times.tolist() == [0, 240, 270, 420]
    assert past.counters.tolist() == [[0, 0, 1, 1], [0, 2, 2, 2]]
    assert {name: list(at) for name, at in past.road_labels.items()} == {"ramp": [0, 1, 0, 0]}
    assert ["letter case" in one for one in past.warnings] == [True] * ("PICK" in log)


def test_a_file(write):
    past = read(write("done.txt", "dock\r\n\r\ner\r\ner\r\n".encode("utf-16")), "F lab")
    assert past.name.endswith("done.txt")
    assert (past.lines.tolist(), past.lengths.tolist()) == ([1, 3, 4], [0, 4, 0])


def test_what_holds():
    bound = bind(parse_mission(lines(TASKS + "G(load == 0)")), ROADS)
    past = read_past(["dock", "er", "pick", "bench", "drop"], bound, ROADS)
    holds = {
        name: np.flatnonzero(past.holds(name, bound, ROADS)).tolist()
        for name in ("load == 0", "drop", "wards", "ramp")
    }
    assert holds == {"load == 0": [0, 1, 4], "drop": [4], "wards": [1, 2, 3, 4], "ramp": [1]}


@pytest.mark.parametrize(
    ("log", "mission", "times"),
    [
        ("dock|er|pick|er|lab", TASKS + "F lab", [0, 8, 8, 13, 23]),
        ("dock|er|dock 3s|er", "F lab", [0, 3, 3, 11]),
        ("dock 9:00|er 9:01", "F lab", [0, 60]),
        ("place,stamp|dock,1700000000|er,1700000007", "F lab", [0, 7]),
        ("er 11:02", TIMED, [0, 120]),
    ],
)
def test_times_that_are_not_given(log, mission, times):
    assert read(log, mission).times.tolist() == times


def test_without_a_speed_there_may_be_no_times():
    assert read("dock|er 5s", "F lab", parse_map(SITE)).times is None


def test_closures_are_ignored():
    past = read("dock|er|lab|time", "F lab", parse_map(SITE + "\nclose er\nclose lab -> time"))
    assert (past.lengths.tolist(), past.skipped.tolist()) == ([0, 4, 5, 1], [0, 0, 1, 0])
    assert past.road_labels["ramp"].tolist() == [0, 1, 0, 0]


@pytest.mark.parametrize(
    ("log", "mission", "warning"),
    [
        ("dock|lab", "F lab", None),
        ("dock|lab", "X lab", "line 2 of the past: steps are skipped"),
        ("dock|lab", TASKS + "F lab", "an `on` counts only"),
        ("dock|dock|er", "X lab", None),
        ("er|dock|er|dock|er", TASKS + "F lab", "line 5 of the past: an `on` takes `dose` to 4"),
        ("dock|(400, 0)", "F lab", "far off the map"),
    ],
)
def test_warnings(log, mission, warning):
    past = read(log, mission)
    assert [warning in one for one in past.warnings] == ([True] if warning else [])
    assert past.counters.max(initial=0) <= 3


@pytest.mark.parametrize(
    ("log", "line", "words"),
    [
        ("# nothing", 1, "no step"),
        ("dock 0s|labb 1s", 2, "Did you mean `lab`?"),
        ("dock 0s|er 1s|pik 2s", 3, "Did you mean `pick`?"),
        ("place,task,time|er,pik,0", 2, "no task `pik`"),
        ("dock 0s|wards 1s", 2, "label of 2 places"),
        ("dock 0s|(1; 2) 1s", 2, "not a point"),
        ("dock, er, lab", 1, "a line of its own"),
        ("dock 0s|er", 2, "needs its time"),
        ("dock 0s|er 240", 2, "240s"),
        ("dock 0s|er 11.30", 2, "11:30"),
        ("dock 0s|er 5m", 2, "minutes or metres"),
        ("dock 2024-05-01 11:00", 1, "not a time"),
        ("place,time|dock,1700000000", 2, "1970"),
        ("place,time (min)|dock,0", 2, "needs its time"),
        ("dock 10:59", 1, "earlier than `begin at`"),
        ("dock 11:05|er 11:04", 2, "earlier than the line before"),
        ("dock 23:59|er 0:01", 2, "24:01"),
        ("x,y,time|#N/A,0,0|4,0,9", 2, "not a point"),
        ("pick 0s", 1, "first line"),
        ("dock 0s|pick 1s", 2, "the robot is at `dock`"),
        ("lab 0s|drop 1s", 2, "needs `pick`"),
        ("er 0s|pick 1s|pick 2s", 3, "`load` to 2"),
        ("er 0s|pick 1s|lab 2s|drop 3s|drop 4s", 5, "line 4 did it"),
        ("lab 0s|er 1s", 2, "no way leads from `lab` to `er`"),
        ("x,y,yaw,place,labels,part,task,time|0,0,0,dock,,prefix,,0|4.0,0", 3, "`4.0` is no"),
    ],
)
def test_errors_name_the_line(log, line, words):
    with pytest.raises(InputError) as caught:
        read(log)
    (problem,) = caught.value.problems
    assert problem.location.line == line
    assert words in str(problem)


def test_a_clock_time_needs_a_beginning():
    with pytest.raises(InputError, match="`begin at 9:00`"):
        read("dock 9:00", "F lab by 5min")


def test_limits_and_types():
    with pytest.raises(SizeLimitError, match="200,000 lines"):
        read(["dock"] * 200_001)
    with pytest.raises(InputError, match="list of lines"):
        read([(0, 0)])


def test_a_plans_own_waypoints(write):
    covered = write("covered.txt", 's -> "=a" length 3\nlabel dry: s -> "=a"')
    site = f'include "{covered}"; start s; s <-> "=a"; position s 0 0; position "=a" 1 0'
    roads = parse_map(lines(site))
    mission = "F dry"
    rows = waypoint_file(revise(parse_mission(mission), roads), "csv").splitlines()
    past = read(rows[:3], mission, roads)
    assert (names(past, roads), past.lengths.tolist()) == (["s", "=a"], [0, 3])
    assert past.road_labels["dry"].tolist() == [False, True]
    assert read("s|=a", mission, roads).lengths.tolist() == [0, 1]


def random_map(rng):
    if rng.random() < 0.5:
        rows = ["".join(rng.choices(".@", [6, 1], k=9)) for _ in range(7)]
        return parse_map("type octile\nheight 7\nwidth 9\nmap\n" + "\n".join(rows))
    ends = [(n, (n + 1) % 20) for n in range(20)] + [rng.sample(range(20), 2) for _ in range(20)]
    text = [f"p{a} -> p{b} length {rng.randint(1, 90) / 10}" for a, b in ends]
    if rng.random() < 0.7:
        text += [f"position p{n} {rng.random()} {rng.random()}" for n in range(20)]
    return parse_map("\n".join(text))


@pytest.mark.parametrize("seed", seeds(12))
def test_skipped_stretches_are_as_long_as_the_shortest_way(seed):
    rng = random.Random(seed)
    roads = random_map(rng)
    graph, table = nx.DiGraph(), roads.every_road()
    columns = (table.sources.tolist(), table.targets.tolist(), table.lengths.tolist())
    graph.add_weighted_edges_from(zip(*columns, strict=True))
    walk = rng.choices(sorted(max(nx.strongly_connected_components(graph), key=len)), k=30)
    log = [roads.places.name(place) for place in walk]
    if roads.places.grid or roads.positions:
        log[::2] = [f"({x}, {y})" for x, y in roads.coordinates(walk[::2]).tolist()]
    past = read(log, "true", roads)
    assert past.places.tolist() == walk
    assert past.lengths[1:] == pytest.approx(
        [
            graph[a][b]["weight"] if b in graph[a] else nx.dijkstra_path_length(graph, a, b)
            for a, b in pairwise(walk)
        ]
    )
