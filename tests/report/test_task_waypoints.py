"""Waypoints of missions with tasks, counters and time."""

import csv
import random
from itertools import groupby

import pytest
import yaml

from specrev import InputError, load_map, parse_map, parse_mission, revise
from tests.helpers import lines, seeds, solve


@pytest.fixture
def hall(write):
    """Loads an open grid of 12 by 7 cells, with some statements."""
    write("hall.map", "type octile\nheight 7\nwidth 12\nmap\n" + ("." * 12 + "\n") * 7)
    return lambda text: load_map(write("hall.txt", lines(f'include "hall.map"; {text}')))


@pytest.fixture
def rows_of(tmp_path):
    def rows_of(result):
        result.write_waypoints(tmp_path / "w.csv")
        return list(csv.DictReader((tmp_path / "w.csv").read_text().splitlines()))

    return rows_of


def test_both_formats_name_their_tasks(tmp_path, rows_of):
    roads = "start s; s <-> a; position s 0 0; position a 1 0"
    result = solve('task "=no" at a; F "=no"; FG s', roads + "; wait at s")
    rows = rows_of(result)
    assert list(rows[0])[-2:] == ["task", "time"]
    assert [(row["place"], row["task"], row["time"]) for row in rows] == [
        ("s", "", ""),
        ("a", "", ""),
        ("a", "'=no", ""),
        ("s", "", ""),
    ]
    result.write_waypoints(tmp_path / "w.yaml")
    poses = yaml.safe_load((tmp_path / "w.yaml").read_text())["waypoints"].values()
    assert [(pose["task"], pose["time"]) for pose in poses][1:3] == [(None, None), ("=no", None)]


@pytest.mark.parametrize("seed", seeds(12))
def test_on_a_grid_each_task_has_one_entry_in_its_own_part(seed, hall, rows_of):
    rng = random.Random(seed)
    cells = [f"c{rng.randrange(12)}_{rng.randrange(7)}" for _ in range(2)]
    mission = [
        f"task t{i} at {rng.choice(cells)}; {rng.choice(['F', 'GF'])} t{i}" for i in range(3)
    ]
    result = revise(parse_mission(lines("; ".join(mission))), hall(f"start {rng.choice(cells)}"))
    plan, rows = result.plan, rows_of(result)
    parts = ["prefix"] * len(plan.prefix) + ["loop"] * len(plan.loop)
    steps = zip(plan.prefix + plan.loop, plan.tasks, parts, strict=True)
    done = [(row["place"], row["task"], row["part"]) for row in rows if row["task"]]
    assert done == [step for step in steps if step[1]]
    assert rows[-1]["part"] == "loop" and len(rows) <= 9
    assert all(rows[i - 1]["place"] == row["place"] for i, row in enumerate(rows) if row["task"])


@pytest.mark.parametrize(
    ("label", "ends"),
    [("c3_0..c6_6", ["c3_3", "c7_3"]), ("c2_3 -> c3_3, c3_3 -> c4_3", ["c3_3", "c5_3"])],
)
def test_an_entry_where_the_label_of_an_on_begins_or_ceases(label, ends, hall, rows_of):
    mission = parse_mission(lines("counter dose up to 2; on hot: dose += 1; F c11_3"))
    rows = rows_of(revise(mission, hall(f"start c0_3; label hot: {label}")))
    changes = [next(run)["place"] for _, run in groupby(rows, lambda row: row["labels"])]
    assert changes[1:] == ends and "task" not in rows[0]


def test_a_pause_keeps_its_waypoint_and_each_has_its_time(hall, rows_of):
    mission = (
        "task pick at c4_0 takes 3s; hard: G(pick -> F[<=12s] c8_0); F(pick & F c8_0) after 1min"
    )
    result = revise(parse_mission(lines(mission)), hall("start c0_0; speed 0.5"))
    assert [(row["place"], row["task"], row["time"]) for row in rows_of(result)] == [
        ("c0_0", "", "0.0"),
        ("c4_0", "", "8.0"),
        ("c4_0", "pick", "60.0"),
        ("c8_0", "", "71.0"),
    ]


def test_a_pause_on_the_way_is_kept(hall, rows_of):
    result = revise(parse_mission("F c9_0 after 30s"), hall("start c0_0; speed 1"))
    times = {row["place"]: float(row["time"]) for row in rows_of(result)}
    assert times == {"c0_0": 0, "c8_0": 8, "c9_0": 30}


def test_a_loop_that_begins_where_the_robot_is_stays_whole(rows_of):
    roads = "a -> b -> c -> a; position a 0 0; position b 1 0; position c 0 1; speed 0.5"
    rows = rows_of(solve("GF a; GF c", roads, done=["c 0s", "a 7s"]))
    assert [(row["place"], row["time"]) for row in rows] == [
        ("b", "9.0"),
        ("c", "11.0"),
        ("a", "13.0"),
    ]
    assert {row["part"] for row in rows} == {"loop"}


ROUND = (
    "counter load up to 1; counter dose up to 4; on hot: dose += 1; "
    "task pick at shelf once takes 2.5s: load += 1; task drop at bay once needs pick: load -= 1; "
    "hard: G(pick -> F[<=30s] drop); F drop after 70s by 90s; FG dock by 200s"
)


@pytest.mark.parametrize("on_a_grid", [False, True])
def test_a_past_that_is_extended_with_waypoints_is_used_again(on_a_grid, hall, write, tmp_path):
    """The robot reaches one waypoint at a time, and asks again."""
    grid = "label dock: c0_0; label shelf: c9_1; label bay: c2_6; label hot: c4_0..c6_6"
    graph = "dock <-> hot <-> shelf length 4; hot <-> bay length 3; wait anywhere"
    graph += "; position dock 0 0; position hot 1 0; position shelf 2 0; position bay 1 1"
    site = "; start dock; speed 0.7"
    road_map = hall(grid + site) if on_a_grid else parse_map(lines(graph + site))
    mission, out = parse_mission(lines(ROUND)), tmp_path / "w.csv"
    first = revise(mission, road_map, waypoints=out).plan
    log = out.read_text().splitlines()[:2]
    while log[-1].split(",")[5] != "loop":
        result = revise(mission, road_map, done=write("done.csv", "\n".join(log)), waypoints=out)
        assert result.status == "satisfiable" and len(log) < 30
        assert result.past.lengths.sum() + result.plan.prefix_length == first.prefix_length
        log.append(out.read_text().splitlines()[1])
    rows = list(csv.DictReader(log))
    assert [row["task"] for row in rows if row["task"]] == ["pick", "drop"]
    assert float(rows[-1]["time"]) == pytest.approx(first.times[-1])
    assert result.plan.counters["dose"][-1] == first.counters["dose"][-1] > 1


def test_waypoints_never_replace_the_past(cli, write, hall):
    road_map, done = hall("start c0_0"), write("w.csv", "c0_0\nc1_0")
    write("m.ltl", "F c5_5")
    ran = cli("m.ltl", "--map", "hall.txt", "--done", "w.csv", "--waypoints", done)
    assert ran.returncode == 2 and "would overwrite" in ran.stderr
    with pytest.raises(InputError, match="would overwrite"):
        revise(parse_mission("F c5_5"), road_map, done=done, waypoints=str(done))
    assert done.read_text() == "c0_0\nc1_0"
