"""Automata as input and output."""

import pytest
import spot

from specrev import InputError, load_mission, parse_map, revise
from tests.helpers import lines, literals, solve

EXAMPLE = """HOA: v1
States: 4
Start: 0
AP: 2 "a" "b"
Acceptance: 1 Inf(0)
--BODY--
State: 0 {0}  [0&1] 0  [0] 1  [t] 2
State: 1      [0&1] 0  [t] 1  [1] 2
State: 2      [0&1] 0  [t] 2  [0] 3
State: 3 {0}  [0&1] 0  [t] 1  [1] 2
--END--
"""
ROADS = parse_map(
    lines("start t0; t0 -> t1 -> t2; wait anywhere; label a: t0; label b: t1; label c: t2")
)


@pytest.fixture
def run(write):
    def run(preferences="", automaton=EXAMPLE, roads=ROADS, **options):
        write("spec.hoa", automaton)
        mission = load_mission(write("m.ltl", lines(f'automaton "spec.hoa"; {preferences}')))
        return revise(mission, roads, **options)

    return run


@pytest.mark.parametrize("method", ["auto", "arpp", "exact", "brute-force"])
def test_the_papers_example_1(run, method):
    for objective in ("sum", "max"):
        result = run("prefer a = 3; prefer b = 5; prefer c = 4", method=method, objective=objective)
        assert (result.cost, set(literals(result)), result.revised_mission) == (3, {"a"}, None)
    result = run("prefer a = 9; prefer a on 0 -> 1 = 3; prefer b = 5", method=method)
    assert (result.cost, literals(result)) == (5, ["b"])


def test_a_preference_on_a_transition_wins(run):
    result = run("prefer * = 9; prefer !b = 8; prefer b on 3 -> 2 = 0.5")
    assert [(item.transition, item.preference) for item in result.revision] == [((3, 2), 0.5)]


def test_a_missing_transition_lists_the_real_ones(run):
    with pytest.raises(
        InputError, match=r"(?s)m.ltl:2:8.*no transition 0 -> 3.*0 -> 0, 0 -> 1, 0 -> 2"
    ):
        run("prefer a on 0 -> 3 = 1")
    assert "does not ask for `b`" in run("prefer b on 0 -> 1 = 1").warnings[0]


def test_an_automaton_has_one_level(run):
    with pytest.raises(InputError, match="transition level only"):
        run(level="clause")
    assert run("prefer * = hard").status == "impossible"
    with pytest.raises(InputError, match="no clauses"):
        run("F a")


def test_the_saved_automaton_keeps_its_states(run):
    result = run()
    saved = spot.automaton(result.to_hoa())
    assert saved.num_states() == 4
    assert spot.contains(saved, spot.automaton(EXAMPLE))
    assert run(automaton=result.to_hoa()).status == "satisfiable"


def test_a_never_claims_names_are_names(run):
    claim = """never { /* F Goal, without Fire */
    T0_init: if :: (!Fire) -> goto T0_init :: (Goal && !Fire) -> goto accept_all fi;
    accept_all: skip
    }"""
    roads = parse_map(lines("start s; s -> Fire -> Goal -> Goal"))
    result = run("prefer Goal = 5", claim, roads)
    assert [(item.literal, item.transition) for item in result.revision] == [("!Fire", (0, 0))]
    with pytest.raises(InputError, match="no Boolean formula"):
        run("", claim.replace("(!Fire)", "(x > 3)"), roads)


@pytest.mark.parametrize(
    ("automaton", "words"),
    [
        (EXAMPLE.replace("[0] 3", "[7] 3"), "spec.hoa:9:"),
        (EXAMPLE[:-12], "cannot be read"),
        (EXAMPLE + EXAMPLE, "several automata"),
        (EXAMPLE.replace("--END--", "--ABORT--"), "no complete automaton"),
        ("F a", "neither HOA nor a never claim"),
    ],
)
def test_broken_automata(run, automaton, words):
    with pytest.raises(InputError, match=words):
        run(automaton=automaton)


@pytest.mark.parametrize("kind", [("generalized",), ("Buchi",), ("parity", "deterministic")])
def test_other_kinds_are_converted_with_a_warning(run, kind):
    given = spot.translate("GF a & GF b", *kind)
    result = run(automaton=given.to_str("hoa"), roads=parse_map("start a\na <-> b"))
    assert result.status == "satisfiable"
    assert "converted" in result.warnings[0]
    assert spot.automaton(result.to_hoa()).equivalent_to(given)


@pytest.mark.parametrize("opening", ["// from Spin\nnever {", "never /* G !b */ {"])
def test_a_never_claim_is_known_through_its_comments(opening):
    claim = opening + "\naccept_init: if :: (!b) -> goto accept_init fi; }"
    assert solve(claim.replace("; ", " "), "start a; a -> a; b -> a").status == "satisfiable"
