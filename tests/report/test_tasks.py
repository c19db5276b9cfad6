"""What the report says of tasks and counters."""

import pytest

from specrev import parse_map, parse_mission, revise
from specrev.explanation.remedies import trials
from tests.helpers import lines, solve
from tests.report.test_words import said

LINE = "start s; s <-> a <-> b; wait at s"
ORDER = "counter load up to 2; task pick at b once: load += 1; task drop at s once needs pick: load -= 1"  # noqa: E501
TANK = "counter tank up to 4 from 4; task water at a: tank -= 3; task fill at b: tank = 4"


@pytest.mark.parametrize(
    ("mission", "more", "words"),
    [
        (f"{ORDER}; F drop", "", "does `pick` at b, and then `drop` at s, where it stays."),
        (f"{ORDER}; F drop", "", "`load` goes up to 1 of 2, and ends at 0."),
        (f"{ORDER}; F drop", "", "s a b b[pick] a s s[drop]"),
        (f"{ORDER}; F drop", "", "step 3 b pick load 1 step 6 s drop load 0"),
        (f"{TANK}; GF water", "", "`fill` at b, over and over. `tank` goes down to 1 of 4."),
        ("task scan at s; FG scan", "", "The robot does `scan` at s, over and over."),
        (f"{ORDER}; F drop", "; close b", "never does `drop`."),
        (
            f"{ORDER}; F drop",
            "; close b",
            "needs `pick`, which is done at `b`, and that is cut off",
        ),
        (
            f"{ORDER}; F drop; hard: G !a",
            "",
            "needs `pick`, and every way from the start to `pick`",
        ),
        (f"{ORDER}; F drop; hard: G !pick", "", "`drop` needs `pick` first."),
        (f"{ORDER}; GF pick", "", "`pick` may be done only once."),
        (f"{ORDER}; F(load == 3)", "", "has a limit of 2, so `load == 3` never holds."),
        (f"{ORDER}; F(load == 1)", "; close b", "`pick`, which changes `load`, is done at `b`"),
        (f"{ORDER}; hard: F pick; G(load == 0)", "", "does not keep to `load == 0`."),
        (f"{ORDER}; hard: F pick & G !drop; FG(load == 0)", "", "does not end with `load == 0`."),
        (f"{ORDER}; hard: F pick; G !(load == 1)", "", "the robot has `load == 1`."),
        (f"{TANK}; GF water", "; close b", "would take `tank` below 0. `fill` changes `tank`, but"),
        ("counter n up to 1; on a: n += 1; F b; hard: FG s", "", "take `n` past its limit of 1."),
        ("counter n up to 1; task t at a: n += 2; F t", "", "adds 2 to `n`, whose limit is 1."),
        ("task t at b; task u at a; F t; allow u for t = 0", "; close b", "does `u` in place of"),
    ],
)
def test_it_speaks_of_tasks_and_counters(mission, more, words):
    report = said(solve(mission, LINE + more))
    assert words in report
    assert "No place has" not in report and "wait at" not in report


def test_a_counter_that_ends_every_walk_is_blamed():
    result = solve("counter n up to 2; on a: n += 1; GF s", "start s; s -> a -> s")
    assert result.reason.endswith("would take `n` past its limit of 2")


def test_a_door_that_a_counter_opens_is_not_called_locked():
    mission = "counter n up to 1; task t at s: n += 1; !a U (n == 1); !s2 U b; hard: G !b"
    assert "lies behind" not in said(solve(mission, LINE + "; s <-> s2"))


@pytest.mark.parametrize(
    ("rule", "narrowed"),
    [("G !pick", "true"), ("G(a -> load == 0)", "true"), ("G(load == 0)", "G(load == 0 | b | a")],
)
def test_an_exception_leaves_something_of_its_rule(rule, narrowed, tmp_path):
    result = solve(f"{ORDER}; hard: F drop; rule: {rule}; prefer a = 5", LINE)
    result.write_mission(tmp_path / "m.ltl")
    text = (tmp_path / "m.ltl").read_text()
    assert f"rule: {narrowed}" in text
    assert revise(parse_mission(text), parse_map(lines(LINE))).cost == 0


def test_the_saved_automaton_says_what_it_leaves_out(tmp_path):
    solve(f"{ORDER}; F drop; G(a -> load <= 1)", LINE).save_automaton(tmp_path / "a.hoa")
    text = (tmp_path / "a.hoa").read_text()
    assert '"load <= 1"' in text and "/* an automaton has no tasks or counters" in text


def changes(result):
    return [one["changes"] for one in result.to_dict()["remedies"]]


def test_the_least_limit_takes_few_trials_in_any_unit(monkeypatch):
    plans, counts = trials.Trials._holds, []
    monkeypatch.setattr(trials.Trials, "_holds", lambda *x: counts.append(0) or plans(*x))
    for unit, odd in ((1, 0), (1000, 0), (10**8, 1)):
        counts.clear()
        picks = [f"task p{n} at a: load += {n * unit + odd}; F p{n}" for n in (2, 3, 4)]
        mission = f"counter load up to {unit}; task out at s: load = 0; " + "; ".join(picks)
        least = {"kind": "counter", "counter": "load", "to": 4 * unit + odd}
        assert changes(solve(mission, LINE)) == [[least]]
        assert len(counts) <= 12


def test_the_least_limit_is_found_among_many_loads():
    roads = "start p0; " + " <-> ".join(f"p{i}" for i in range(25))
    picks = (f"task t{i} at p{i}: load += {i}; hard: F t{i}" for i in range(1, 25))
    result = solve("counter load up to 22; task out at p0: load = 0; " + "; ".join(picks), roads)
    assert changes(result) == [[{"kind": "counter", "counter": "load", "to": 24}]]


def test_two_limits_and_a_closure_make_one_remedy():
    mission = "counter m up to 1; counter n up to 1; on a: n += 2; task t at b: m += 3; F t"
    ((reopen, *raised),) = changes(solve(mission, LINE + "; close b"))
    assert reopen["kind"] == "reopen"
    assert [(one["counter"], one["to"]) for one in raised] == [("m", 3), ("n", 2)]


def test_a_higher_limit_does_not_fill_a_tank():
    assert not changes(solve("counter tank up to 2 from 2; task t at a: tank -= 3; F t", LINE))
