"""Answers that are known from the paper or can be worked out by hand."""

import dataclasses
import random
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import spot

from specrev import (
    InputError,
    InternalError,
    SizeLimitError,
    load_map,
    load_mission,
    parse_map,
    revise,
)
from specrev.abstraction.run import Run
from specrev.explanation.assemble import assemble
from specrev.revision.levels import as_written
from specrev.runtime.tuning import Tuning
from tests.helpers import SCENARIOS, blamed, gathering, lines, literals, solve
from tests.planning.test_planners import problem_of

LEVELS = ["transition", "occurrence", "clause"]
TRAP = (
    "G(!a & !b & !c); prefer a, b = 2; prefer c = 1",
    "start s; s -> x -> m; s -> y -> m; m -> z -> z; label a: x; label b: y z; label c: y",
)
MUD = "start s; s -> m1 -> m2 -> goal; s -> p -> q -> m3 -> goal; wait at goal; label mud: m1 m2 m3"
EXPECTED = {
    "blocked-corridor/mission.ltl": ("revised", 5),
    "closed-ward/mission.ltl": ("revised", 2),
    "farm-patrol/mission.ltl": ("revised", 2),
    "hospital-meals/mission.ltl": ("revised", 1),
    "hospital-rounds/mission.ltl": ("revised", 3),
    "courier/mission.ltl": ("satisfiable", 0),
    "fire-exit/mission.ltl": ("impossible", None),
    "gathering/mission.ltl": ("revised", 4),
    "gathering/strict-roads.ltl": ("revised", 5),
    "lunch-round/mission.ltl": ("revised", 1),
    "muddy-field/mission.ltl": ("revised", 1),
    "night-watch/mission.ltl": ("revised", 2),
    "order-picking/mission.ltl": ("revised", 1),
    "workshop/mission.ltl": ("satisfiable", 0),
}


def ring(rooms, more=""):
    halls = " <-> ".join(f"hall{i}" for i in [*range(rooms), 0])
    return "; ".join(["start hall0", halls, *(f"hall{i} <-> room{i}" for i in range(rooms)), more])


def each(template, count):
    return "; ".join(template.format(i=i, j=i + count) for i in range(count))


@pytest.mark.parametrize("path", sorted(SCENARIOS.glob("*/*.ltl")), ids=lambda p: p.parent.name)
def test_scenarios(path):
    result = revise(load_mission(path), load_map(path.with_name("roads.txt")))
    assert (result.status, result.cost) == EXPECTED[path.relative_to(SCENARIOS).as_posix()]
    assert not result.input_warnings


@pytest.mark.parametrize("method", ["auto", "arpp"])
@pytest.mark.parametrize(
    ("name", "objective", "cost", "sets"),
    [
        ("mission.ltl", "sum", 4, [["!g1", "!i2"], ["!g1", "!i4"]]),
        ("mission.ltl", "max", 3, [["!g1", "!i2"], ["!g1", "!i4"]]),
        ("strict-roads.ltl", "sum", 5, [["g3"]]),
        ("strict-roads.ltl", "max", 3, [["!g1", "g1"]]),
    ],
)
def test_the_papers_four_costs(name, objective, cost, sets, method):
    result = gathering(name, objective=objective, method=method, level="transition")
    assert (result.cost, result.level) == (cost, "transition")
    assert method == "arpp" or (result.optimal and literals(result) in sets)


def test_gathering_blame_and_conflicts():
    result = gathering()
    assert blamed(result) == {"upload_next", "after_g1", "after_g2", "avoid_i4_i2"}
    assert sorted(map(" ".join, result.conflicts)) == [
        "after_g1 after_g2 upload_next gather_next",
        "after_g2 gather_next avoid_i4_i2 avoid_i1_i2 keep_going",
        "after_g2 upload_next gather_next avoid_i4_i2",
        "after_g3 after_g2 gather_next avoid_i4_i2",
        "first_g3 after_g3 after_g1 after_g2 upload_next",
        "first_g3 after_g3 gather_next avoid_i4_i2",
    ]


@pytest.mark.parametrize(
    ("name", "costs"), [("mission.ltl", [5, 5, 6, 6]), ("strict-roads.ltl", [6, 6, 6, 7])]
)
@pytest.mark.parametrize("order", range(3))
def test_gathering_occurrences_in_any_order(name, costs, order):
    rows = (SCENARIOS / "gathering" / name).read_text().splitlines()
    random.Random(order).shuffle(rows)
    roads = (SCENARIOS / "gathering/roads.txt").read_text()
    result = solve("\n".join(rows), roads, level="occurrence", alternatives=3)
    assert [result.cost, *(other.cost for other in result.alternatives)] == costs
    assert solve("\n".join(rows), roads).cost == costs[0] - 1


def test_arpp_pays_4_where_the_optimum_is_3():
    heuristic = solve(*TRAP, method="arpp")
    assert (heuristic.cost, heuristic.optimal, heuristic.lower_bound) == (4, False, 2)
    assert "not proved optimal" in str(heuristic)
    for method in ("auto", "exact", "brute-force"):
        result = solve(*TRAP, method=method)
        assert (result.cost, result.optimal, literals(result)) == (3, True, ["!b", "!c"])


def test_auto_stops_after_its_steps_and_exact_does_not():
    hasty = Tuning(first_transition_steps=0, transition_steps=0, core_steps=0)
    for level in LEVELS[:2]:
        result = solve(*TRAP, hasty, level=level)
        assert result.lower_bound <= 3 <= result.cost
        assert not result.optimal
        assert solve(*TRAP, hasty, level=level, method="exact").cost == 3


def test_an_answer_in_hand_outlives_the_time_limit():
    def dawdle(stage):
        time.sleep(3 * (stage == "checking the plan"))

    result = solve(*TRAP, timeout=3, progress=dawdle)
    assert (result.cost, result.conflicts) == (3, [["line 1"]])
    assert "time limit" in result.notes[0]


def test_many_closed_rooms_are_proved_by_the_bound_on_literals():
    result = solve(each("F room{i}", 7), ring(8, "close room1 room2 room3 room4 room5"))
    assert (result.level, result.cost, result.optimal) == ("transition", 5, True)


@pytest.mark.parametrize("level", LEVELS)
def test_the_plan_goes_through_mud_once(level):
    result = solve("F goal; G !mud; prefer goal = 9", MUD, level=level)
    assert (result.cost, result.plan.prefix, result.plan.loop) == (
        1,
        ["s", "p", "q", "m3"],
        ["goal"],
    )
    (item,) = result.revision
    assert (item.steps, item.literal) == ([3], None if level == "clause" else "!mud")
    assert "G(!mud | m3)" in str(result)


@pytest.mark.parametrize("level", LEVELS)
def test_what_can_be_met_is_not_revised_for_free(level):
    result = solve("F a; prefer a = 0; prefer clause * = 0", "start s; s -> a -> a", level=level)
    assert (result.status, result.cost, result.revision) == ("satisfiable", 0, [])


def test_names_that_begin_like_operators():
    roads = "start s; s -> Goal -> Goal; s -> Fire -> s"
    assert solve("F Goal & G !Fire", roads).status == "satisfiable"


def test_the_start_counts():
    result = solve("G !hazard", "start s; s -> t -> t; label hazard: s")
    assert (result.status, result.revision[0].steps) == ("revised", [0])
    assert "holds at the start" in result.causes[0]


def test_a_contradiction_goes_to_occurrences():
    result = solve("G a & F !a", "start a; a -> a")
    assert (result.level, literals(result)) == ("occurrence", ["!a"])
    assert "no map could meet" in result.causes[0]
    assert "no revision of the automaton" in result.notes[0]
    assert solve("G a & F !a", "start a; a -> a", level="transition").status == "impossible"


def test_a_dead_end():
    result = solve("F goal", "start s; s -> goal")
    assert (result.status, result.cost, result.plan) == ("impossible", None, None)
    assert "may not wait: `goal`" in result.reason
    assert solve("F goal", "start s; s -> goal", wait=True).status == "satisfiable"


@pytest.mark.parametrize(
    ("mission", "roads", "cause"),
    [
        (
            "F goal",
            "start s; s -> s; s -> goal",
            "`goal` is reached, but cannot be left or waited at",
        ),
        ("F gaol", "start s; s -> goal -> goal", "Did you mean `goal`?"),
        ("F goal", "start s; s -> s; goal -> s", "`goal` is cut off from the start"),
        ("GF s", "start s; s -> t -> t", "`s` can be visited only once"),
        ("F t; G !m", "start s; s <-> m <-> t; wait at s", "to `t` leads through `m`"),
    ],
)
def test_plain_causes(mission, roads, cause):
    result = solve(mission, roads)
    assert result.status == "revised"
    assert any(cause in warning for warning in result.warnings)


@pytest.mark.parametrize("level", ["auto", *LEVELS])
def test_hard_clauses(level):
    roads = "start s; s <-> fire <-> goal; wait at s"
    result = solve("go: F goal; hard safe: G !fire; prefer fire = 0", roads, level=level)
    assert (blamed(result), result.plan.loop) == ({"go"}, ["s"])
    result = solve("hard go: F goal; hard safe: G !fire; hard k: F s; F zz", roads, level=level)
    assert (result.status, result.conflicts) == ("impossible", [["go", "safe"]])
    assert "`go` and `safe`" in result.reason


def test_hard_preferences():
    mission = "F goal; G !mud; prefer mud = hard; prefer goal = "
    result = solve(mission + "9", MUD + "; wait at s")
    assert literals(result) == ["goal"]
    assert "`!mud`" in solve(mission + "9", MUD).reason
    assert "does not bind" in solve(mission + "9", MUD, level="clause").notes[-1]


def test_preferences_of_another_level_are_pointed_out():
    assert (
        "--level clause only"
        in solve("k: G !mud; prefer clause k = 3", MUD, level="occurrence").notes[0]
    )
    assert "every clause cost 1" in solve("G !mud; prefer mud = 3", MUD, level="clause").notes[0]


def test_fractions_add_exactly():
    roads = "start s; s -> a -> b -> z -> z; s -> c -> z"
    result = solve(
        "G(!a & !b & !c); prefer a = 0.1; prefer b = 0.2; prefer c = 0.30000000000000001", roads
    )
    assert (result.cost, literals(result)) == (0.3, ["!a", "!b"])


def test_each_use_of_a_let_has_its_own_occurrences():
    result = solve("let x = a | b; j: G[0:3] !x; k: G !x", "start a; a -> a", level="occurrence")
    assert [(i.literal, i.sources[0].line, i.sources[0].column) for i in result.revision] == [
        ("!a", 2, 11),
        ("!a", 3, 6),
    ]


def test_five_nested_deliveries():
    mission = "".join(f"F(room{i} & X(pick & XF(room{i + 5} & X(drop & " for i in range(5))
    labels = "label pick: hall0 hall1 hall2 hall3; label drop: hall5 hall6 hall7 hall8 hall9"
    for level in LEVELS[:2]:
        result = solve(mission + "true" + ")" * 20, ring(10, labels), level=level)
        assert (result.cost, result.optimal) == (1, True)


@pytest.mark.parametrize(
    ("template", "count", "rooms", "shortest"),
    [
        # Into and out of 19 rooms and past 19 halls, ending on a loop of 2 in the last room.
        ("F room{i}", 20, 20, 2 * 19 + 19 - 1),
        ("GF room{i}", 40, 40, 40 + 2 * 39),
        ("G(room{i} -> F room{j}) & GF room{i}", 10, 20, 20 + 2 * 18),
    ],
)
def test_many_goals_get_a_sensible_plan(template, count, rooms, shortest):
    rows = each(template, count).split("; ")
    random.Random(0).shuffle(rows)
    result = solve("; ".join(rows), ring(rooms, "close room7"))
    assert (result.level, result.cost, result.optimal) == ("occurrence", 1, True)
    assert "too large" in result.notes[0]
    assert result.plan.prefix_length + result.plan.loop_length <= 1.1 * shortest
    with pytest.raises(SizeLimitError, match="transitions"):
        solve("; ".join(rows), ring(rooms, "close room7"), level="transition")


@pytest.mark.parametrize(
    ("mission", "more", "conflict"),
    [
        (
            each("F room{i}", 20) + "; x: F x; y: F y",
            "hall3 -> x -> x; hall9 -> y -> y",
            ["x", "y"],
        ),
        (each("r{i}: FG !room{i}", 20) + "; x: GF room3", "", ["r3", "x"]),
        ("x: GF room0; y: G(room0 -> F[0:11] room10)", "", ["x", "y"]),
    ],
)
def test_small_conflicts_in_huge_products(mission, more, conflict):
    result = solve(mission, ring(20, more))
    assert (result.cost, result.optimal, result.conflicts) == (1, True, [conflict])


@pytest.mark.parametrize(
    "mission",
    [
        each("G(a{i} <-> b{i})", 30) + "; F room9",
        "F(" + " | ".join(f"a{i} & b{i}" for i in range(30)) + ")",
        " U ".join(f"a{i}" for i in range(40)),
        "F[0:1000] G[0:1000] room9",
    ],
    ids=["many guards", "one wide guard", "a chain of untils", "nested windows"],
)
def test_what_would_hang_spot_is_seen_from_its_shape(mission):
    result = solve(mission, ring(3))
    assert (result.level, result.optimal) == ("occurrence", True)
    assert "too large" in result.notes[0]


@pytest.mark.parametrize("level", LEVELS[1:])
def test_a_plan_is_found_even_if_its_exceptions_cannot_be_counted(level):
    result = solve("F goal; G !mud; prefer goal = 9", MUD, Tuning(counting_steps=0), level=level)
    assert (result.revision[0].steps, result.plan.shortest) == ([1, 2], False)


def test_a_deadline_that_can_just_be_met():
    assert solve("GF room0; G(room0 -> F[0:22] room20)", ring(40)).status == "satisfiable"


def test_a_saved_automaton_keeps_the_words_that_spots_default_loses():
    saved = solve("F c R XX a", "start a; a -> a; c -> a").to_hoa()
    assert spot.parse_word("cycle{a & !c}").as_automaton().intersects(spot.automaton(saved))


@pytest.mark.parametrize(
    "spoil",
    [
        lambda run: Run(run.steps[1:], run.loop_start - 1),
        lambda run: Run(run.steps[:1] + run.steps[2:], run.loop_start - 1),
        lambda run: dataclasses.replace(run, steps=[run.steps[0]] * len(run.steps)),
    ],
    ids=["not from the start", "off the roads", "misses the goal"],
)
def test_a_wrong_plan_is_never_an_answer(spoil):
    with problem_of("F goal", lines(MUD + "; wait at s"), Tuning()) as problem:
        choice = as_written(problem).best[1]
        assert assemble(problem, choice).plan
        with pytest.raises(InternalError, match="bug in specrev"):
            assemble(problem, dataclasses.replace(choice, run=spoil(choice.run)))


def test_an_answer_does_not_depend_on_what_came_before():
    first = gathering().to_json()
    with ThreadPoolExecutor(3) as threads:
        others = [threads.submit(solve, f"G(p{n} U X q) & F r", MUD) for n in range(4)]
        assert threads.submit(gathering).result().to_json() == first
    assert {other.result().status for other in others} == {"revised"}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "arpp", "level": "clause"}, "revises transitions"),
        ({"objective": "least"}, "sum, max, count"),
        ({"wait": ["s"]}, "True or False"),
        ({"timeout": 0}, "above 0"),
        ({"alternatives": -1}, "0 or more"),
        ({"start": "gaol"}, "`goal`"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(InputError, match=words):
        solve("F goal", MUD, **options)


def test_starts():
    with pytest.raises(InputError, match="--start s"):
        solve("F a", "s -> a -> a")
    assert solve("F a", "s -> t -> a -> a", start=["s", "t"]).plan.prefix == ["t"]
    with pytest.raises(InputError, match="Mission and then a RoadMap"):
        revise("F a", parse_map("s -> s"))
