"""What the report says, and what it leaves to --verbose."""

import dataclasses
import math
import re

import pytest

from specrev import load_map, parse_mission, revise
from tests.helpers import gathering, solve
from tests.maps.grids import write_grid

CORRIDOR = "start s; s <-> m <-> goal; wait anywhere; label mud: m"
STAR = "start h; p1 <-> h <-> p2; h <-> out; wait at out; label shelf: p1 p2"
JARGON = re.compile("transition|automaton|occurrence|level|planner|literal")


def said(result):
    return " ".join(str(result).split())


def on_grid(write, rows, options, mission="F goal", goal="(6.5, 2.5)", more=""):
    write_grid(write, "floor", rows, resolution=1)
    roads = f'include "floor.yaml" {options}\nstart (0.5, 2.5)\nlabel goal: {goal}\n{more}'
    return revise(parse_mission(mission), load_map(write("r.txt", roads)))


@pytest.mark.parametrize(
    ("mission", "more", "loss"),
    [
        ("F goal & F m", "; close goal", "never reaches `goal`"),
        ("F goal", "; close goal", "never moves, and never reaches `goal`"),
        ("F goal; G !mud", "", "enters `mud`"),
        ("F[<=1] goal", "", "reaches `goal` late"),
        ("F goal; allow m for goal = 0.5", "; close goal", "goes to `m` in place of `goal`"),
        ("hard: F goal; dry: G !mud; prefer clause dry = 2", "", "breaks `dry`"),
        ("hard: GF goal; FG s; prefer s = 1", "", "does not keep coming back to `s`"),
        ("hard: GF goal & GF s; FG s", "", "does not come to stay at `s`"),
    ],
)
def test_the_first_line_names_the_loss(mission, more, loss):
    result = solve(mission, CORRIDOR + more)
    assert str(result).split("\n")[0] == f"Revised: the robot {loss}."
    assert not JARGON.search(str(result))


@pytest.mark.parametrize(
    ("mission", "story"),
    [
        (
            "F(p1 & F(out & F(p2 & F out)))",
            "goes to `p1`, then `out`, then `p2`, and then `out`, where it stays",
        ),
        ("F p1 & F shelf & FG out", "goes to `p1` (`shelf`), and then `out`, where it stays"),
        ("F shelf & G !p1 & FG out", "goes to `shelf` (p2), and then `out`, where it stays"),
        (
            "h & F(p1 & F out)",
            "starts at `h`, and goes to `p1`, then `h`, and then `out`, where it stays",
        ),
        (
            "GF p1; GF p2; !p2 U p1; G(shelf -> X(!shelf U out))",
            "goes round `p1`, `out`, `p2` and `out` for ever",
        ),
    ],
)
def test_the_story_keeps_its_order_and_its_repeats(mission, story):
    assert solve(mission, STAR).summary[0] == f"The robot {story}."


def test_a_long_story_is_abridged():
    stops = [f"p{i}" for i in range(1, 41)]
    result = solve(
        "; ".join(f"F {p}" for p in stops), f"start s; s -> {' -> '.join(stops)} -> p40", wait=True
    )
    assert result.summary[0].endswith("`p7`, then 32 more stops, and then `p40`, where it stays.")


@pytest.mark.parametrize("level", ["transition", "occurrence", "clause"])
@pytest.mark.parametrize("mission", ["FG far", "G far", "F(m & G far)", "G(s -> X goal)"])
def test_a_goal_is_dropped_and_never_moved(mission, level):
    result = solve(f"{mission}; prefer * = 1; prefer !s = 9", CORRIDOR + "; far -> s", level=level)
    assert result.status == "revised" and "|" not in result.narrowed_mission


def test_a_rule_to_stay_somewhere_keeps_its_narrow_exception():
    result = solve("hard: F goal; G paved", CORRIDOR + "; label paved: s goal")
    assert result.narrowed_mission == "F goal & G(paved | m)"


def test_a_clause_that_is_broken_once_a_lap_is_not_called_dropped():
    assert "after_g1: broken once a lap, at g1; it holds elsewhere" in said(gathering())


@pytest.mark.parametrize(
    "options", [{"verbose": True}, {"level": "transition"}, {"method": "arpp"}]
)
def test_levels_and_transitions_are_for_those_who_ask(options):
    assert not JARGON.search(str(plain := solve("F goal; G !mud; prefer goal = 9", CORRIDOR)))
    asked = solve("F goal; G !mud; prefer goal = 9", CORRIDOR, **options)
    for words in ("at the transition level", "on the automaton's transition"):
        assert words in said(asked) and words in asked.to_html().replace("&#x27;", "'")
    assert plain.to_dict()["revision"][0]["transition"] and plain.to_dict()["level_reason"]


def test_verbose_names_the_planners():
    result = solve("F goal", CORRIDOR, verbose=True)
    named = dataclasses.replace(result.plan, planner="one", bound_by="other")
    result = dataclasses.replace(result, best=dataclasses.replace(result.best, plan=named))
    assert "plan is from the planner `one`, and the proof is from the planner `other`" in said(
        result
    )


def test_the_best_plan_that_comes_to_rest_is_called_so():
    result = solve("F a & F home", "start s; s -> home -> a -> s; wait at home")
    assert (result.plan.loop, result.plan.shortest) == (["home"], False)
    assert "(checked; the shortest that comes to rest)" in said(result)


def test_a_conflict_shows_its_clauses_and_a_cause_is_given_once(cli, write):
    write("m.ltl", "F s & F goal\nG !mud\nF nowhere")
    write("r.txt", CORRIDOR.replace("; ", "\n"))
    done = cli("m.ltl", "--map", "r.txt")
    shown = " ".join((done.stderr + done.stdout).split()).lower()
    assert "`f goal` and `g !mud`" in shown and "line 1.2" not in shown
    assert shown.count("leads through `mud`") == shown.count("no place has the name") == 1


def test_a_bound_that_slips_on_a_grid_is_readable_and_holds(write):
    result = on_grid(write, "....... " * 5, "", "F[<=1] goal", goal="(6.5, 0.5)")
    assert result.plan.prefix_length == pytest.approx(4 + 2 * math.sqrt(2))
    assert (result.revision[0].deadline["to"], result.narrowed_mission) == (
        6.829,
        "F[<=6.829] goal",
    )
    assert revise(parse_mission(result.to_mission()), result.road_map).status == "satisfiable"


@pytest.mark.parametrize(
    ("door", "options", "more", "blamed"),
    [
        ("#.###", "radius 1", "", "`radius 1`"),
        ("#.###", "cell 2", "", "`cell 2`"),
        ("#..##", "radius 1 cell 1", "", "`radius 1`"),
        ("#.###", "radius 1 cell 2", "", "`radius 1` and `cell 2`"),
        ("#####", "radius 1", "", None),
        ("#...#", "radius 1", "close (4.5, 2.5)", None),
    ],
)
def test_a_narrow_door_is_told_from_a_wall_and_from_a_closed_door(
    write, door, options, more, blamed
):
    rows = " ".join(f"....{gap}....." for gap in door)
    (cause,) = on_grid(write, rows, options, goal="(8.5, 2.5)", more=more).causes
    narrow = f": the way there is too narrow for {blamed}" if blamed else ""
    assert cause == f"`goal` is cut off from the start{narrow}"


@pytest.mark.parametrize(
    ("mission", "cause"),
    [
        (
            "!d1 U k2",
            "`k2` lies behind `d1`, which the robot may not enter until it has been to `k2`",
        ),
        ("F k2; k2 R !d1", "`k2` lies behind `d1`"),
        (
            "!d1 U k1; !d2 U k2",
            "`k1` lies behind `d2`, which the robot may not enter until it has been to `k2`",
        ),
    ],
)
def test_a_key_behind_its_door(mission, cause):
    result = solve(mission, "start s; k2 <-> d1 <-> s <-> d2 <-> k1")
    assert any(one.startswith(cause) for one in result.causes)


@pytest.mark.parametrize(
    ("mission", "length", "warned"),
    [("F[0:9] b", 5, True), ("F[0:9] b", 1, False), ("F[<=9] b", 5, False)],
)
def test_steps_on_roads_of_different_lengths_get_a_warning(mission, length, warned):
    result = solve(mission, f"start s; s <-> a; a <-> b length {length}; wait at b")
    assert any("counts steps" in warning for warning in result.input_warnings) == warned


def test_two_starts_are_one_robot():
    result = solve("F x", "start a b; x <-> a <-> b")
    assert "it starts at a, and nothing starts at b" in said(result)
    assert not solve("F x", "start a; x <-> a <-> b").warnings


@pytest.mark.parametrize(
    ("mission", "options", "advice"),
    [
        ("G m & F !m", {"level": "transition"}, {"level": "occurrence"}),
        ("G m; prefer m = hard", {"level": "transition"}, {"level": "clause"}),
        ("F goal; G !mud; prefer * = hard", {}, {"level": "clause"}),
    ],
)
def test_a_level_is_advised_only_if_it_helps(mission, options, advice):
    assert f"--level {advice['level']}" in solve(mission, CORRIDOR, **options).reason
    assert solve(mission, CORRIDOR, **advice).status == "revised"


def test_a_rule_that_is_given_up_on_two_transitions_is_broken_twice():
    result = solve("GF s & GF goal; G !mud; prefer s, goal = 9", CORRIDOR, level="transition")
    assert result.summary[1:] == ["It enters `mud` twice a lap, at m, against `G !mud`."]
