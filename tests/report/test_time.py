"""What the report says of time."""

import itertools
import random

import pytest

from specrev.library.export import has_length_bounds
from tests.helpers import seeds, solve
from tests.report.test_words import said

LINE = "start s; s <-> a <-> b length 10; wait at s; speed 1 per min"
MEALS = "begin at 11:00; task soup at a takes 10min; task tea at b takes 10min"
BOTH = f"{MEALS}; hard one: F soup by 11:15; two: F tea by 11:25"


@pytest.mark.parametrize(
    ("mission", "words"),
    [
        (BOTH, "It does `tea` late by 5min: at 11:30, not 11:25."),
        (BOTH, "Its bound moves from 11:25 to 11:30."),
        (
            BOTH,
            "11:00 s starts 11:10 a soup, 10min by 11:15 11:30 b tea, 10min by 11:25: 5min late",
        ),
        (BOTH, "one: met at 11:10 (by 11:15)"),
        (BOTH, "by way of `soup`, is 20min of driving and 10min for `soup`."),
        (BOTH.replace("two:", "hard two:"), "or `by 11:30` for `two` (not 11:25)."),
        ("F a after 25min", "0s s waits 15min 25min a arrives after 25min"),
        ("F[<=5min] b", "`b` is a drive of 20min from the start, and its deadline is 5min."),
        ("F[<=5min] b", "It reaches `b` late by 15min: after 20min, not 5min."),
        ("hard: F b by 15", "`b` is 20 from the start, and its deadline is 15."),
        ("hard: F(b & F s) by 15", "the least that can be met is `by 40` in `F(b & F s) by 15`."),
        ("GF[every 30min] s; hard: GF b", "It is away from `s` for up to 40min, not 30min."),
        ("GF[every 1h] s; GF b", "the longest time away from `s` is 40min (range 1h)"),
        ("GF s; GF b", "A lap takes 40min."),
        ("hard: F a by 599.5s", "is `by 10min` in"),
        ("F a by 5min; prefer a = hard", "There is a plan if deadlines may move"),
    ],
)
def test_it_speaks_in_minutes_and_by_the_clock(mission, words):
    assert words in said(solve(mission, LINE))


def test_the_timetable_leaves_out_the_steps_between_stops():
    roads = "start p0; speed 1; wait anywhere; " + " <-> ".join(f"p{i}" for i in range(2000))
    table = str(solve("F p1999 by 1h", roads)).split("Timetable\n")[1].split("\n\n")[0]
    assert table.split("\n")[1:] == ["  33min 19s  p1999  arrives  by 1h"]


def test_of_many_windows_the_two_that_clash_are_named():
    roads = "start p0; speed 1; wait anywhere; " + " <-> ".join(f"p{i}" for i in range(31))
    mission = "; ".join(f"hard w{i}: F p{i} after {3 * i}s by {3 * i + 9}s" for i in range(1, 30))
    result = solve(mission + "; hard last: F p30 after 30s by 32s", roads)
    assert len(result.conflicts[0]) == 2 and "last" in result.conflicts[0]


def test_a_saved_automaton_has_no_windows(tmp_path):
    result = solve("F a after 20min", LINE)
    result.save_automaton(tmp_path / "a.hoa")
    assert (
        has_length_bounds(result) and "every `by` and `after`" in (tmp_path / "a.hoa").read_text()
    )


@pytest.mark.parametrize("seed", seeds(8))
def test_windows_are_said_to_clash_exactly_when_no_order_fits(seed):
    rng = random.Random(seed)
    far = {name: rng.randint(1, 4) for name in "abc"}
    opens = {name: rng.randint(0, 9) for name in far}
    closes = {name: opens[name] + rng.randint(3, 14) for name in far}

    def fits(order):
        time, back = 0, 0
        for name in order:
            time, back = max(time + back + far[name], opens[name]), far[name] + 2
            if time > closes[name]:
                return False
        return True

    roads = "start s; speed 1; " + "; ".join(f"s <-> at_{n} length {far[n]}" for n in far)
    clause = "task {0} at at_{0} takes 2s; hard: F {0} after {1}s by {2}s"
    result = solve("; ".join(clause.format(n, opens[n], closes[n]) for n in far), roads)
    assert ("it is due by" in said(result)) != any(map(fits, itertools.permutations(far)))
