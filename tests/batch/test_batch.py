"""Folders of scenarios, locally and on a Dask cluster."""

import csv
import json
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest

from tests import samples
from tests.conftest import ROOT
from tests.helpers import SCENARIOS, eventually, gathering, running

ROADS = "start s\ns <-> a\nb -> s\n"


def rows_in(path):
    rows = [json.loads(line) for line in path.read_text().splitlines()]
    assert len({row["scenario"] for row in rows}) == len(rows)
    return {row["scenario"]: row for row in rows}


def answers(path):
    return {name: row | {"seconds": 0} for name, row in rows_in(path).items()}


def slow_scenario(write, name):
    """Brute force never ends on it."""
    for file in ("mission.ltl", "roads.txt"):
        write(f"{name}/{file}", (SCENARIOS / "gathering" / file).read_text())


@pytest.fixture
def out(write, tmp_path):
    write("in/one/mission.ltl", "F a")
    write("in/one/roads.txt", 'include "../base.roads"')
    write("in/base.roads", ROADS)
    write("in/deep/er/x.ltl", "F b")
    write("in/deep/er/y.ltl", "hard: F b")
    write("in/deep/er/floor.txt", ROADS)
    write("in/deep/er/notes.txt", "Some notes on these runs.")
    return tmp_path / "out.jsonl"


def test_rows(cli, out):
    done = cli("batch", "in", "--out", out)
    assert (done.returncode, done.stderr) == (0, "")
    assert "3 scenarios" in done.stdout
    rows = rows_in(out)
    assert {name: row["status"] for name, row in rows.items()} == {
        "deep/er/x.ltl": "revised",
        "deep/er/y.ltl": "impossible",
        "one": "satisfiable",
    }
    alone = json.loads(cli("in/deep/er/x.ltl", "--map", "in/deep/er/floor.txt", "--json").stdout)
    assert alone.items() < rows["deep/er/x.ltl"].items()
    assert cli("batch", "in", "--out", out, "--check").returncode == 1


def test_the_summary_hides_no_doubts(cli, write, out):
    write("in/one/mission.ltl", "G !aa")
    write("in/other/roads.txt", ROADS)
    write("in/other/mission.txt", "F a")
    for _ in range(2):
        done = cli("batch", "in", "--out", "out.csv")
        assert "one: line 1: no place has the name or label `aa`" in done.stdout
        assert "in/other has roads.txt but no .ltl file" in done.stderr


def test_an_answer_does_not_depend_on_its_worker(cli, tmp_path):
    for jobs in (1, 3):
        cli("batch", SCENARIOS, "--jobs", jobs, "--out", f"{jobs}.jsonl")
    assert answers(tmp_path / "1.jsonl") == answers(tmp_path / "3.jsonl")
    assert (
        gathering().to_dict().items()
        < rows_in(tmp_path / "1.jsonl")["gathering/mission.ltl"].items()
    )


def test_failures_get_rows_of_their_own(cli, write, out):
    write("in/bad/mission.ltl", "F a &")
    write("in/bad/roads.txt", ROADS)
    write("in/lost/mission.ltl", "F a")
    write("in/cycle/mission.ltl", "F a")
    write("in/cycle/roads.txt", 'include "../cycle/roads.txt"')
    write("in/huge/mission.ltl", "F a")
    write(
        "in/huge/roads.txt",
        "type octile\nheight 2200\nwidth 2200\nmap\n" + ("." * 2200 + "\n") * 2200,
    )
    slow_scenario(write, "in/slow")
    done = cli(
        "batch", "in", "--out", out, "--method", "brute-force", "--timeout", 4, "--memory", 0.7
    )
    rows = rows_in(out)
    assert (done.returncode, len(rows), rows["one"]["status"]) == (1, 8, "satisfiable")
    for name, status, words in [
        ("bad", "error", "bad/mission.ltl:1:6"),
        ("lost", "error", "no map"),
        ("cycle", "error", "in a cycle"),
        ("huge", "error", "memory"),
        ("slow", "timeout", "time limit"),
    ]:
        assert (rows[name]["status"], words in rows[name]["reason"]) == (status, True)


@pytest.mark.parametrize("victim", ["worker", "batch"])
def test_a_kill_loses_nothing(cli, write, out, victim):
    slow_scenario(write, "in/later")
    arguments = "batch", "in", "--out", out, "--jobs", 1, "--method", "brute-force"
    with cli.start(*arguments) as batch:
        eventually(lambda: out.exists() and out.read_text().count("\n") == 2)
        assert "another batch" in cli(*arguments).stderr
        children = psutil.Process(batch.pid).children(recursive=True)
        server = psutil.Process(batch.pid).children()[0].children()[0]
        (server if victim == "worker" else batch).kill()
        batch.communicate(timeout=60)
    eventually(lambda: not running(children))
    before = rows_in(out)
    if victim == "worker":
        assert (batch.returncode, before["one"]["status"]) == (1, "satisfiable")
        assert "worker died" in before["later"]["reason"]
    write("in/later/mission.ltl", "F g1")
    assert cli(*arguments).returncode == 0
    after = rows_in(out)
    assert (len(after), after["deep/er/x.ltl"]) == (4, before["deep/er/x.ltl"])


def test_ctrl_c_stops_the_workers(cli, write, out):
    slow_scenario(write, "in/later")
    heed = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with cli.start(
        "batch", "in", "--out", out, "--method", "brute-force", preexec_fn=heed
    ) as batch:
        eventually(lambda: out.exists() and out.read_text().count("\n") >= 2)
        children = psutil.Process(batch.pid).children(recursive=True)
        batch.send_signal(signal.SIGINT)
        assert batch.communicate(timeout=60)[1] == "error: interrupted\n"
    eventually(lambda: not running(children))
    assert "later" not in rows_in(out)


@pytest.mark.parametrize("name", ["out.jsonl", "out.csv"])
def test_resuming(cli, write, out, name):
    out = out.with_name(name)

    def kept(*options):
        done = cli("batch", "in", "--out", out, *options)
        assert done.returncode == 0
        found = re.search(r"(\d) of them kept", done.stdout)
        return int(found[1]) if found else 0

    assert kept() == 0
    whole = out.read_text()
    assert (kept(), out.read_text()) == (3, whole)
    out.write_text(whole[:-20])
    assert (kept(), out.read_text().count("\n")) == (2, whole.count("\n"))
    write("in/base.roads", ROADS + "a -> b")
    assert (kept(), kept("--objective", "max")) == (2, 0)
    shutil.rmtree(out.with_name("in") / "one")
    assert kept("--objective", "max") == 2
    assert "satisfiable" in out.with_suffix(".removed" + out.suffix).read_text()
    assert "satisfiable" not in out.read_text()


def test_a_first_row_may_be_cut_anywhere(cli, out):
    cli("batch", "in", "--out", out)
    out.write_text(out.read_text().partition("}")[0] + "}")
    assert (cli("batch", "in", "--out", out).returncode, len(rows_in(out))) == (0, 3)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("out.jsonl", "my notes"),
        ("out.jsonl", '{"scenario": "one"}\n'),
        ("out.jsonl", '{"format": 2, "scenario": "one"}\n'),
        ("out.csv", "a,b\n1,2\n"),
    ],
)
def test_other_files_are_not_overwritten(cli, write, out, name, content):
    path = write(name, content)
    done = cli("batch", "in", "--out", name)
    assert (done.returncode, path.read_text()) == (2, content)
    assert "not overwritten" in done.stderr


def test_csv_cells_are_never_formulas(cli, write, tmp_path):
    write("in/=cmd()/mission.ltl", '"@k": F "+a,b"')
    write("in/=cmd()/roads.txt", 'start "-s"\n"-s" -> "-s"')
    for _ in range(2):
        cli("batch", "in", "--out", "out.csv", "--level", "clause")
    with (tmp_path / "out.csv").open(newline="") as stream:
        (row,) = csv.DictReader(stream)
    assert (row["scenario"], row["given_up"], row["loop"]) == ("'=cmd()", "'@k", '["-s"]')
    assert not any(cell.startswith(tuple("=+-@")) for cell in row.values())


def test_any_one_map_will_do(cli, write):
    write("in/a/mission.ltl", "F rest")
    write("in/a/robot.yaml", samples.LOMAP)
    write("in/a/floor.txt", 'include "robot.yaml"')
    write("in/b/mission.ltl", "F rest")
    write("in/b/one.yaml", samples.LOMAP)
    write("in/b/two.map", samples.GRID)
    rows = map(json.loads, cli("batch", "in", "--json", "--jobs", 1).stdout.splitlines())
    a, b = sorted(rows, key=lambda row: row["scenario"])
    assert (a["status"], "several maps" in b["reason"]) == ("satisfiable", True)


def test_an_unreachable_scheduler(cli, out):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        done = cli("batch", "in", "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert (done.returncode, "cannot reach" in done.stderr) == (2, True)


def test_a_cluster_that_loses_a_worker_gives_the_local_rows(cli, tmp_path):
    """With the commands that the manual gives."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    manual = (ROOT / "docs/batch.md").read_text().replace("8786", str(port))
    scheduler, worker, batch = map(shlex.split, manual.split("```sh\n")[1].splitlines()[:3])
    for copy in range(2):
        shutil.copytree(SCENARIOS, tmp_path / f"scenarios/{copy}")
    total = 2 * len(list(SCENARIOS.glob("*/*.ltl")))
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()

    with ExitStack() as stack:

        def start(command, *more):
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            process = psutil.Popen([sys.executable, "-m", *command, *more], cwd=elsewhere, **quiet)
            stack.callback(process.wait)
            stack.callback(lambda: process.poll() is None and process.kill())
            return process

        def listening():
            with socket.socket() as attempt:
                return attempt.connect_ex(("127.0.0.1", port)) == 0

        start(scheduler, "--dashboard-address", "127.0.0.1:0")
        local = "--no-nanny", "--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"
        doomed = start(worker, *local)
        eventually(listening)
        results = tmp_path / "results.jsonl"
        process = stack.enter_context(cli.start(*batch[1:]))
        stack.callback(process.kill)
        eventually(lambda: results.exists() and results.read_text().count("\n") >= 2)
        doomed.kill()
        assert results.read_text().count("\n") < total
        start(worker, *local)
        assert (process.communicate(timeout=150)[1], process.returncode) == ("", 0)
    cli("batch", "scenarios", "--out", "local.jsonl")
    assert answers(results) == answers(tmp_path / "local.jsonl")
    assert len(answers(results)) == total
