"""The command, as a process."""

import json
import os
import pty
import signal
import subprocess
import sys

import psutil
import pytest
import spot

from specrev import InputError, TimeLimitError
from specrev.automata import client
from specrev.mission.load import parse_mission
from specrev.runtime.budget import Budget
from specrev.text import files
from tests.conftest import ROOT
from tests.helpers import SCENARIOS, eventually, running


def scenario(name, mission="mission.ltl"):
    return SCENARIOS / name / mission, "--map", SCENARIOS / name / "roads.txt"


@pytest.fixture
def stuck(write):
    """An environment in which Spot translates for ever, deaf to signals as the real one is."""
    write(
        "hook/sitecustomize.py",
        "import pathlib, signal, sys, time\n"
        "if 'specrev.automata.server' in sys.argv:\n"
        "    import spot\n"
        "    def translate(*arguments, **options):\n"
        "        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})\n"
        "        pathlib.Path('translating').touch()\n"
        "        time.sleep(600)\n"
        "    spot.translate = translate\n",
    )
    return {"PYTHONPATH": f"hook:{ROOT}"}


@pytest.mark.parametrize(
    ("name", "plain", "checking"), [("courier", 0, 0), ("muddy-field", 0, 1), ("fire-exit", 1, 1)]
)
def test_exit_codes(cli, name, plain, checking):
    assert cli(*scenario(name)).returncode == plain
    done = cli(*scenario(name), "--check", "--json")
    assert done.returncode == checking
    assert ("reason" in json.loads(done.stdout)) == bool(plain)


def test_the_report_fits_a_pipe(cli):
    done = cli(*scenario("gathering"))
    assert done.stdout.startswith("Revised: the robot visits `g1` out of turn, and enters `i")
    assert "at cost 4 (proved optimal)" in done.stdout
    assert done.stderr == ""
    assert "\x1b" not in done.stdout
    assert all(len(line) <= 80 and line == line.rstrip() for line in done.stdout.splitlines())


def test_the_same_input_gives_the_same_output(cli):
    arguments = *scenario("gathering"), "--json", "--alternatives", 2
    assert len({cli(*arguments, env={"PYTHONHASHSEED": seed}).stdout for seed in "123"}) == 1


def test_a_long_plan_is_abridged_in_the_report_only(cli, write):
    write("m.ltl", "F p300")
    write("r.txt", " -> ".join(f"p{i}" for i in range(301)))
    arguments = "m.ltl", "--map", "r.txt", "--start", "p0", "--wait"
    assert "p0 p1 ... p299" in cli(*arguments).stdout
    assert len(json.loads(cli(*arguments, "--json").stdout)["plan"]["prefix"]) == 300


def test_small_maps_do_not_import_the_large_libraries(cli):
    done = cli(*scenario("gathering"), env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert " numpy\n" in done.stderr
    assert not any(f" {name}\n" in done.stderr for name in ("scipy", "networkx", "distributed"))


def test_an_error_has_its_place_and_a_caret(cli, write):
    write("m.ltl", "F a\n\tG(a <> b)")
    done = cli("m.ltl", *scenario("courier")[1:])
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("error: m.ltl:2:6: expected")
    assert "\n   G(a <> b)\n       ^^\n" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (scenario("courier")[::-1], "The mission comes first"),
        ((SCENARIOS, *scenario("courier")[1:]), "is a folder"),
        (scenario("courier")[:1], "--map"),
        ((*scenario("courier"), "--level", "clause", "--method", "arpp"), "revises transitions"),
        ((*scenario("courier"), "--timeout", "nan"), "above 0"),
        ((*scenario("courier"), "--html", "absent/page.html"), "no folder"),
        ((*scenario("courier"), "--html", "--json"), "looks like an option"),
        ((*scenario("courier"), "--html", "x", "--save-automaton", "x"), "would overwrite"),
        (("map", "absent.txt"), "no such file"),
    ],
)
def test_bad_usage(cli, arguments, words):
    done = cli(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr


@pytest.mark.parametrize("option", ["--html", "--save-automaton", "--write-mission"])
def test_an_output_never_replaces_an_included_file(cli, write, option):
    write("m.ltl", "F b")
    write("r.txt", 'include "base.txt"')
    base = write("base.txt", "start a\na -> a")
    done = cli("m.ltl", "--map", "r.txt", option, "base.txt")
    assert (done.returncode, base.read_text()) == (2, "start a\na -> a")


def test_the_example_in_the_help_runs(cli, write):
    example = cli("--help").stdout.split("Example")[1].split("\n\n")[0].splitlines()
    heading, command = example[1], example[-1]
    for name, column in zip(heading.split(), (slice(0, 25), slice(25, None)), strict=True):
        write(name, "\n".join(row[2:][column] for row in example[2:-1]))
    done = cli(*command.split()[1:])
    assert (done.stderr, done.stdout.split("\n")[0]) == ("", "Revised: the robot enters `mud`.")


def test_help_lists_the_commands_and_exit_codes(cli):
    shown = cli("--help").stdout
    assert all(words in shown for words in ("specrev batch", "specrev demo", "3  A time or size"))


@pytest.mark.parametrize("module", ["raise ImportError('absent')", "__version__ = '0.1'"])
def test_spot_missing_or_an_impostor(cli, write, module):
    write("other/spot.py", module)
    for arguments in (scenario("courier"), ("batch", SCENARIOS)):
        done = cli(*arguments, env={"PYTHONPATH": f"other:{ROOT}"})
        assert done.returncode == 2
        assert "spottl" in done.stderr


def test_users_text_stays_text(cli, write, tmp_path):
    names = ["[red]", 'a"b', "[/]", ":smile:", "\x1b[31m", "back\\slash"]
    quoted = ['"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"' for name in names]
    write("touch x |", "\n".join([*(f"F {q}" for q in quoted), 'G !"[red]"']))
    write("[bold].txt", f"start s\ns -> {' -> '.join(quoted)} -> s")
    arguments = "touch x |", "--map", "[bold].txt"
    done = cli(*arguments, "--save-automaton", "touch y |")
    assert all(name in done.stdout for name in quoted[:4])
    assert "\x1b" not in done.stdout + done.stderr + cli("map", "[bold].txt").stdout
    result = json.loads(cli(*arguments, "--json").stdout)
    assert result["plan"]["loop"] == ["s", *names]
    assert {
        ap.ap_name() for ap in spot.atomic_prop_collect(spot.formula(result["revised_mission"]))
    } == set(names)
    assert cli("touch y |", "--map", "[bold].txt", "--check").returncode == 0
    assert not (tmp_path / "x").exists() and not (tmp_path / "y").exists()


def test_a_terminal_without_unicode(cli, write):
    write("m.ltl", "◇ café")
    done = cli("m.ltl", *scenario("courier")[1:], env={"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, "caf\\xe9" in done.stdout) == (0, True)


@pytest.mark.parametrize("flags", [(), ("--json",)])
def test_a_closed_pipe_and_a_full_disk(cli, flags):
    reading, writing = os.pipe()
    os.close(reading)
    done = cli(*scenario("courier"), *flags, stdout=writing, env={"PYTHONUNBUFFERED": ""})
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, "")
    with open("/dev/full", "w") as full:
        done = cli(*scenario("courier"), *flags, stdout=full, env={"PYTHONUNBUFFERED": ""})
    assert (done.returncode, done.stderr) == (2, "error: cannot go on: No space left on device\n")


def test_a_failed_write_leaves_the_old_file(write, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    path = write("out.ltl", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space"):
        files.write_whole(path, b"new")
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


@pytest.mark.parametrize(
    ("ending", "code", "words"),
    [
        ("timeout", 3, "time limit"),
        (signal.SIGINT, 130, "interrupted"),
        (signal.SIGTERM, 143, ""),
        (signal.SIGKILL, -9, ""),
        ("crash", 3, "Spot crashed"),
    ],
)
def test_stopping_while_spot_translates(cli, stuck, tmp_path, ending, code, words):
    options = "--write-mission", "out.ltl", "--timeout", 6 if ending == "timeout" else 100

    def heed_interrupts():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with cli.start(*scenario("gathering"), *options, env=stuck, preexec_fn=heed_interrupts) as run:
        eventually((tmp_path / "translating").exists)
        children = psutil.Process(run.pid).children(recursive=True)
        if ending == "crash":
            children[-1].send_signal(signal.SIGSEGV)
        elif ending != "timeout":
            run.send_signal(ending)
        out, err = run.communicate(timeout=60)
    assert (run.returncode, out, len(children)) == (code, "", 2)
    assert words in err and "Traceback" not in err
    eventually(lambda: not running(children))
    assert {path.name for path in tmp_path.iterdir()} == {"hook", "translating"}


def test_the_librarys_time_limit_stops_the_real_spot():
    formula = parse_mission("k: " + " & ".join(f"GF p{i}" for i in range(20))).clauses[0].formula
    client.pool.close()
    before = psutil.Process().children(recursive=True)
    with pytest.raises(TimeLimitError), client.Spot(Budget(1)) as session:
        session.buchi(formula)
    assert set(psutil.Process().children(recursive=True)) <= set(before)


def on_a_terminal(cli, *arguments, until, keys=b"", **options):
    ours, theirs = pty.openpty()
    shown = b""
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    with cli.start(*arguments, **streams, **options) as process:
        os.close(theirs)
        try:
            for words in until:
                while words.encode() not in shown:
                    shown += os.read(ours, 4096)
                yield shown.decode(errors="replace")
                os.write(ours, keys)
        finally:
            process.kill()
            os.close(ours)


def test_progress_is_shown_on_a_terminal(cli, stuck):
    environment = stuck | {"TERM": "xterm"}
    stage = "checking the mission as written"
    (shown,) = on_a_terminal(cli, *scenario("gathering"), until=[stage], env=environment)
    assert "Revised" not in shown


def test_the_demo_pauses_on_a_terminal(cli):
    first, second = on_a_terminal(cli, "demo", until=["Press Enter", "2/11"], keys=b"\n")
    assert "1/11" in first and "2/11" not in first and "The automaton" in second


def test_the_demo_runs_through_in_a_pipe(cli, tmp_path):
    done = cli("demo", "--html", "demo.html")
    shown = " ".join(done.stdout.split())
    assert (done.returncode, done.stderr) == (0, "")
    for words in ("11/11", "Never stop uploading", "It pays 4", "min-sum 5 g3 (5)", "min-max 3"):
        assert words in shown
    small, large = shown.split("Data gathering")
    for words in ("2 states", "for want of !mud", "(yard, 1) -> (barn, 0)", "G(!mud | yard)"):
        assert words in small
    assert "a caret for `!g1` stand under a plain `g1`" in large
    assert "Alternative 2" in (tmp_path / "demo.html").read_text()


def test_the_demo_is_copied_out_without_overwriting(cli, write):
    assert cli("demo", "--copy", "class").returncode == 0
    assert "cost 4" in cli("class/mission.ltl", "--map", "class/roads.txt").stdout
    edited = write("class/roads.txt", "mine")
    assert (cli("demo", "--copy", "class").returncode, edited.read_text()) == (2, "mine")


def test_a_map_is_described(cli, write):
    write("r.txt", "start a\na <-> b -> c -> d\ne -> a\nlabel x: b e")
    data = json.loads(cli("map", "r.txt", "--json").stdout)
    assert (data["places"]["count"], data["roads"], data["starts"]) == (5, 5, ["a"])
    assert (data["unreachable"]["examples"], data["dead_ends"]["examples"]) == (["e"], ["c", "d"])
    assert "dead ends    2 places (40.0%): c d" in cli("map", "r.txt").stdout


def test_the_wheel_works_outside_the_checkout(cli, tmp_path):
    install = "-m", "pip", "install", "-q", "--no-deps", "--no-index", "--no-build-isolation"
    subprocess.run([sys.executable, *install, "--target", tmp_path / "site", ROOT], check=True)
    done = cli("demo", "--html", "demo.html", env={"PYTHONPATH": "site", "PYTHONVERBOSE": "1"})
    assert "It pays 4" in " ".join(done.stdout.split())
    assert f"{ROOT}/specrev" not in done.stderr
    assert (tmp_path / "site/specrev/grammars/mission.lark").is_file()
