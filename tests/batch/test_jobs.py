"""What travels with a job, what its fingerprint covers, and what comes back."""

import csv
import json
import re
import shutil
from pathlib import Path

import pytest

from specrev import InputError, load_map
from specrev.batch import job as jobs
from specrev.batch.discover import discover
from specrev.batch.job import Job
from specrev.batch.run import Batch
from specrev.batch.worker import solve_job
from specrev.revision.options import Options
from tests.conftest import ROOT
from tests.helpers import describe
from tests.maps.grids import image_bytes, write_grid

RELEASED = Path(__file__).parent / "released"  # written by specrev 0.1.0, unless named otherwise
ROADS = 'include "./floor.yaml"\nstart (0, 0)\nLabel wet, shut from “zones.yaml” # of the cleaner\n'


def only_job(root):
    (scenario,), _ = discover(root)
    return Job.of(root, scenario, Options(), 0)


@pytest.fixture
def site(write, tmp_path):
    write("in/mission.ltl", "F c2_0\nG !wet")
    write("in/site.txt", ROADS)
    write_grid(write, "in/floor", "... ...", image="/elsewhere/floor.pgm")
    write_grid(write, "in/zones", ".#. ...")
    return tmp_path / "in"


def test_images_and_masks_travel(site):
    job, expected = only_job(site), describe(load_map(site / "site.txt"))
    shutil.rmtree(site)
    assert describe(load_map(job.scenario.map, files=job.bundle)) == expected


def test_the_fingerprint_covers_images_masks_and_the_version(site, monkeypatch):
    seen = [only_job(site).fingerprint(), only_job(site).fingerprint()]
    for name in ("floor.pgm", "zones.pgm"):
        (site / name).write_bytes(image_bytes("#.. ..."))
        seen.append(only_job(site).fingerprint())
    monkeypatch.setattr(jobs, "_version", lambda: "99")
    assert seen[0] == seen[1]
    assert len({*seen, only_job(site).fingerprint()}) == 4


def test_a_map_is_told_from_its_mask(site):
    (site / "site.txt").unlink()
    assert "several maps" in only_job(site).scenario.problem
    (site / "zones.yaml").rename(site / "floor_keepout.yaml")
    assert only_job(site).scenario.map == Path("floor.yaml")


@pytest.mark.parametrize(
    "name", ["results.jsonl", "results.csv", "results-0.2.0.jsonl", "results-0.2.0.csv"]
)
def test_results_of_an_earlier_release_are_resumed_and_answered_again(name, tmp_path, monkeypatch):
    version = re.search(r'^version = "(.*)"', (ROOT / "pyproject.toml").read_text(), re.M)[1]
    out = Path(shutil.copy(RELEASED / name, tmp_path))
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "_version", lambda: version)  # an editable install may lag behind
        batch = Batch(RELEASED / "in", Options(), out)
    assert batch.kept == 0
    assert [row["status"] for row in batch.run(1)] == ["satisfiable", "revised"]
    assert len(out.read_text().splitlines()) == len((RELEASED / name).read_text().splitlines())
    again = Batch(RELEASED / "in", Options(), out)
    assert (again.kept, list(again.run(1))) == (2, [])


def test_waypoints_for_each_scenario(site, write, tmp_path):
    def run(name):
        batch = Batch(site, Options(), tmp_path / "out.jsonl", waypoints=tmp_path / name)
        return {row["scenario"]: row for row in batch.run(1)}

    with pytest.raises(InputError, match="would overwrite"):
        run("in/floor.yaml")
    write("in/never.ltl", "hard: F wet & G !shut")
    stale = write("route.never.csv", "x,y")
    assert "waypoints" not in run("route.csv")["mission.ltl"]
    route = tmp_path / "route.mission.csv"
    assert (route.read_text().splitlines()[-1].endswith("c2_0,,loop"), stale.exists()) == (
        True,
        False,
    )
    route.unlink()
    assert (list(run("route.csv")), route.exists()) == (["mission.ltl"], True)


def test_csv_has_a_column_for_every_key(tmp_path):
    rows = list(Batch(RELEASED / "in", Options(), tmp_path / "out.csv").run(1))
    with open(tmp_path / "out.csv", newline="") as file:
        _, revised = csv.DictReader(file)
    assert set(revised) >= {*rows[1], *rows[1]["plan"]} - {"plan"}
    assert json.loads(revised["remedies"]) == rows[1]["remedies"] != []


def test_tasks_and_counters_reach_the_csv_file(write, tmp_path):
    write("in/mission.ltl", "counter n up to 2\ntask fill at a: n += 2\nF fill")
    write("in/roads.txt", "start s\ns -> a")
    list(Batch(tmp_path / "in", Options(), tmp_path / "out.csv").run(1))
    (row,) = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert json.loads(row["tasks"]) == [None, None, "fill", None]
    assert json.loads(row["counters"]) == {"n": [0, 0, 2, 2]}


def test_a_csv_file_with_fewer_columns_keeps_its_rows(tmp_path, monkeypatch):
    monkeypatch.setattr("specrev.batch.job._version", lambda: "0.2.0")  # which wrote the file
    out = Path(shutil.copy(RELEASED / "results-0.2.0.csv", tmp_path))
    before = list(csv.DictReader(out.read_text().splitlines()))
    out.write_text(out.read_text().rstrip()[:-9])
    batch = Batch(RELEASED / "in", Options(verbose=True), out)
    assert (batch.kept, [row["scenario"] for row in batch.run(1)]) == (1, ["revised"])
    kept, new = csv.DictReader(out.read_text().splitlines())
    assert kept.items() >= before[0].items() and (kept["remedies"], new["tied"]) == ("", "false")


@pytest.fixture
def fleet(write, tmp_path):
    for name in ("day", "night"):
        write(f"in/{name}.ltl", "F a & F b")
    write("in/floor.txt", "start s\na <-> s <-> b\nwait anywhere")
    write("in/done.txt", "s\na  # s -> a")
    write("in/night.done.csv", "place\ns\nb")
    return tmp_path / "in"


def routes(batch):
    return {row["scenario"]: row["plan"] and row["plan"]["prefix"] for row in batch.run(1)}


def test_a_scenario_has_its_own_past(fleet, write, tmp_path):
    def run():
        return routes(Batch(fleet, Options(), tmp_path / "out.csv"))

    assert run() == {"day.ltl": ["a", "s"], "night.ltl": ["b", "s"]}
    write("in/done.txt", "s\na\ns")
    assert run() == {"day.ltl": ["s"]}
    write("in/done.csv", "s")
    assert run() == {"day.ltl": None}
    assert "several pasts" in (tmp_path / "out.csv").read_text()


def test_a_past_travels_with_its_job(fleet):
    job = Job.of(fleet, discover(fleet)[0][1], Options(), 0)
    shutil.rmtree(fleet)
    assert solve_job(job)["plan"]["prefix"] == ["b", "s"]


def test_one_past_for_every_scenario(fleet, write, tmp_path, monkeypatch):
    def run(name):
        return routes(Batch(Path("in"), Options(done=Path(name)), tmp_path / "out.jsonl"))

    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="no log.txt"):
        run("log.txt")
    write("in/log.txt", "a\ns")
    assert run("log.txt") == {"day.ltl": ["s"], "night.ltl": ["s"]}
    write("log.txt", "b")
    assert run("log.txt") == {"day.ltl": ["b", "s"], "night.ltl": ["b", "s"]}
    assert run("log.txt") == {}
    write("log.txt", "a")
    assert run("log.txt") == {"day.ltl": ["a", "s"], "night.ltl": ["a", "s"]}
