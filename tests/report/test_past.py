"""What the report says in mid-mission."""

import random

import pytest

from specrev import parse_map, parse_mission, revise
from tests.helpers import SCENARIOS, lines, seeds, solve
from tests.report.test_words import said

LINE = "start s; s <-> m <-> a <-> b length 5; wait anywhere; label mud: m"
DOSE = "on mud: n += 1; F b; hard: FG s"
CLOCK = "begin at 9:00; task p at m once; task d at b needs p; x: F d by 9:20; y: F m by 9:10"


def after(mission, more, done, **options):
    return solve(mission, LINE + more, done=done.split(", "), **options)


@pytest.mark.parametrize(
    ("mission", "more", "done", "words"),
    [
        (
            "x: F a; F b",
            "",
            "s, m, a",
            "driven 10, and been to `a`. That completes `x`. It is at a.",
        ),
        ("F a; F b", "", "s, m, a", "From there it goes to `b`, where it stays."),
        ("dry: G !mud", "", "s, m, a", "already broken `dry`, at m (<done>, line 2)."),
        ("G !mud; hard: FG s", "", "s, m, a", "line 2), and breaks it again at m."),
        (
            "G !mud; F b",
            "; close b",
            "s, m",
            "Already lost !mud (preference 1) at line 2 of <done>",
        ),
        ("G !mud; F b", "; close b", "s, m", "Give up b (preference 1) is never reached"),
        ("F(m & F b)", "; close b; close m", "s, m, a", "`b` is cut off from where the robot is."),
        ("F[<=7] a", "", "s, m, a, m", "It was late for `a`: 10, not 7."),
        (
            "F[<=12] b",
            "",
            "s, m",
            "is 10 from where the robot is, and its deadline is 12, of which 5",
        ),
        (
            "hard: G !mud",
            "",
            "s, s, m, a",
            "broken the hard clause `G !mud`, at m (<done>, line 3).",
        ),
        ("hard: F[<=7] b", "", "s, m, a, m", "hard clause `F[<=7] b`, at a (<done>, line 3)."),
        ("hard: F(b & !a) & G(m -> G !b)", "", "s, m, a", "cannot hold together"),
        ("hard: G(m -> F(a & b))", "", "s, m, a", "After m (<done>, line 2)"),
        ("task p at m once; F(a & F p)", "", "s, m, p", "may be done only once, and it has been."),
        (f"counter n up to 2; {DOSE}", "", "s, m, s, m", "Raise the limit of `n` from 2 to 3."),
        (
            CLOCK,
            "; speed 1 per min",
            "s 9:00, m 9:05, p 9:06, a 9:18",
            "9:23 b d by 9:20: 3min late",
        ),
        (
            CLOCK,
            "; speed 1 per min",
            "s 9:00, m 9:05, p 9:06, a 9:18",
            "at 9:18 is 5min of driving.",
        ),
    ],
)
def test_it_tells_the_past_from_the_plan(mission, more, done, words):
    assert words in said(after(mission, more, done))


@pytest.mark.parametrize(
    ("mission", "more", "done", "words"),
    [
        ("G(m -> F b)", "; close b", "s, m, a", "Already lost"),
        ("G(m -> F b)", "; close b", "s, m, a", "has broken"),
        ("G(m -> F a)", "", "s, m, a", "never triggered"),
        ("F(m & F b)", "; close b; close m", "s, m, a", "`m` is cut off"),
        ("task p at m; task d at b needs p; F d", "; close m; close b", "s, m, p, a", "needs `p`"),
        (f"counter n up to 1; {DOSE}", "", "s, m, s, m", "Raise"),
    ],
)
def test_it_says_nothing_that_the_past_has_made_false(mission, more, done, words):
    assert words not in said(after(mission, more, done))


def test_a_closure_from_a_program_has_no_line():
    result = revise(parse_mission("F b"), parse_map(lines(LINE)).closed(["b"]))
    assert "Reopen what is shut by `close b`." in said(result)


def test_the_scenario():
    folder = SCENARIOS / "blocked-corridor"
    mission, roads = ((folder / name).read_text() for name in ("mission.ltl", "roads.txt"))
    result = revise(parse_mission(mission), parse_map(roads), done=folder / "done.txt")
    assert result.cost == 6 and "Already lost" in str(result)


@pytest.mark.parametrize("seed", seeds(10))
def test_what_is_already_lost_is_lost_on_a_map_with_every_road(seed):
    rng, places = random.Random(seed), "smab"
    shapes = ["G !{}", "!{} U {}", "G({} -> X {})", "G({} -> F {})", "F({} & F {})", "FG {}"]
    clause = rng.choice(shapes[: 3 + 3 * (seed % 2)]).format(*rng.sample("mab", 2))
    steps = [0]
    for _ in range(5):
        steps.append(min(3, max(0, steps[-1] + rng.choice((-1, 1, 1)))))
    done = ", ".join(places[step] for step in steps)
    every = "; s <-> a; s <-> b; m <-> b"
    lost = after(clause, every, done).status != "satisfiable"
    assert ("Already lost" in str(after(clause, "; close b", done))) == lost
