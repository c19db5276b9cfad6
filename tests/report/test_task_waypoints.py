"""Waypoints of missions with tasks, counters and time."""

import csv
import random
from itertools import groupby

import pytest
import yaml

from specrev import load_map, parse_mission, revise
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
