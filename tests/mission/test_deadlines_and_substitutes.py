"""Reading deadlines, ranges, `prefer deadline` and `allow`, and names that hold nowhere."""

import re
from fractions import Fraction

import pytest

from specrev import InputError, SizeLimitError, parse_map, parse_mission
from specrev.ltl.formula import Deadline, Op
from specrev.ltl.printing import mission_text
from specrev.mission.binding import bind
from specrev.mission.model import HARD
from tests.helpers import lines
from tests.mission.mistakes import hint_for

ROADS = parse_map("start a\na -> b -> c -> ward -> desk -> R -> allow -> for -> deadline -> every")


def bound(mission, **options):
    return bind(parse_mission(lines(mission)), ROADS, **options)


@pytest.mark.parametrize(
    ("written", "meaning"),
    [
        ("F[<=15] a", "F[<=15] a"),
        ("F [ ≤ 0.30 ]a", "F[<=0.3] a"),
        ("<>[<=1e3](a | b)", "F[<=1000](a | b)"),
        ("F[<=1/3] a", "F[<=1/3] a"),
        ("F[<=0] a", "F[<=0] a"),
        ("GF[<=4] a", "G F[<=4] a"),
        ("GF[every 300] a", "GF[every 300] a"),
        ("G F[ Every 300 ] a", "GF[every 300] a"),
        ("G(F[every 2.5] every)", "GF[every 2.5] every"),
        ("[]<>[every 3] a", "GF[every 3] a"),
        ("& F[<=2] a G F[every 3] | a b", "F[<=2] a & GF[every 3](a | b)"),
        ("G i a F[<=2] b", "G(a -> F[<=2] b)"),
        ("F[<=2]; a", "F[<=2] a"),
        ("!!F[<=2] a", "!!F[<=2] a"),
        ("F[0:1000000] a", "F[0:1000000] a"),
        ("allow U for", "allow U for"),
        ("allow U for U deadline", "allow U (for U deadline)"),
        ("allow & F deadline", "allow & F deadline"),
    ],
)
def test_readings(written, meaning):
    (clause,) = bound(f"k: {written}").clauses
    assert mission_text(clause.formula) == meaning
    assert mission_text(bound(f"k: {meaning}").clauses[0].formula) == meaning


def test_the_tree_and_its_spans():
    text = "k: b & GF[every 0.1] (a | c) & F[<=2] a"
    _, always, due = bound(text).clauses[0].formula.args
    (again,) = always.args
    assert (always.op, always.deadline) == (Op.ALWAYS, None)
    assert (again.deadline, due.deadline) == (Deadline(Fraction(1, 10), True), Deadline(2))
    assert [text[slice(*node.span)] for node in (always, again, due)] == [
        "GF[every 0.1] (a | c)",
        "F[every 0.1] (a | c)",
        "F[<=2] a",
    ]


@pytest.mark.parametrize(
    ("mission", "place", "words"),
    [
        ("F[<=-3] a", (1, 5), "0 or more"),
        ("F[<=soon] a", (1, 5), "not `soon`"),
        ("F[<=15m] a", (1, 5), "no unit"),
        ("F[<=] a", (1, 5), "no number"),
        ("GF[every] a", (1, 9), "no number"),
        ("F[<=1,5] a", (1, 5), "ambiguous"),
        ("F[<=1e16] a", (1, 5), "at most"),
        ("F[<3] a", (1, 2), "F[<=2.5]"),
        ("F[0:2.5] a", (1, 2), "F[<=2.5]"),
        ("F[<=3 a", (1, 2), "cannot be read"),
        ("F[<=3] G a", (1, 8), "temporal operator"),
        ("F[<=3] Ga", (1, 8), "temporal operator"),
        ("GF[every 3] (a & X b)", (1, 14), "temporal operator"),
        ("let x = F a; F[<=3] x", (2, 8), "`let x`"),
        ("!F[<=3] a", (1, 2), "`G[0:3] !a`"),
        ("!GF[every 3] a", (1, 3), "negated"),
        ("let x = F[<=3] a; G !x", (1, 9), "negated"),
        ("F[<=3] a -> b", (1, 1), "left of `->`"),
        ("b <-> F[<=3] a", (1, 7), "inside `<->`"),
        ("!(b xor !F[<=3] a)", (1, 10), "inside `xor`"),
        ("F[every 3] a", (1, 1), "`GF[every 3] a`"),
        ("G(b -> F[every 3] a)", (1, 8), "`F[<=3] a`"),
        ("G[0:2] F[every 3] a", (1, 8), "needs `G`"),
        ("G[<=3] a", (1, 2), "only `F`"),
        ("G[every 3] F a", (1, 2), "`GF[every 3] a`"),
        ("X[<=3] a", (1, 2), "only `F`"),
        ("F<=3 a", (1, 1), "`F[<=3] a`"),
        ("G(b -> F <= 2.5 (a))", (1, 8), "`F[<=2.5] a`"),
        ("F≤3 a", (1, 1), "`F[<=3] a`"),
        ("G<=3 a", (1, 1), "`G[0:3] a`"),
        ("a U<=3 b", (1, 3), "`(a U b) & F[<=3] b`"),
        ("a U[<=3] b", (1, 3), "`(a U b) & F[<=3] b`"),
        ("GF every 3 a", (1, 1), "`GF[every 3] a`"),
        ("k: F a; prefer deadline k = 2", (2, 17), "`k` has no deadline"),
        ("k: F[1:3] a; prefer deadline k = 2", (2, 17), "`k` has no deadline"),
        ("k: !F[0:3] a; prefer deadline k = 2", (2, 17), "`k` has no deadline"),
        ("soup: F[<=3] a; prefer deadline sop = 2", (2, 17), "`prefer deadline soup = 2`"),
        ("F b & F[<=3] a; prefer deadline line 1 = 2", (2, 17), "deadline line 1.2 = 2"),
        ("k: F[<=3] a; prefer deadline k = 2; prefer deadline k = 3", (3, 17), "already has"),
        ("F ward; allow dsek for ward", (2, 7), "Did you mean `desk`?"),
        ("F ward; allow desk for wadr", (2, 16), "Did you mean `ward`?"),
        ("let x = F a; F ward; allow x for ward", (3, 7), "temporal"),
        ("let x = a | b; F x; allow desk for x", (3, 16), "`allow desk for a`"),
        ("F ward; allow desk for ward; allow desk for ward = 2", (3, 1), "already has the price 1"),
        ("F ward; allow Ward for ward", (2, 1), "itself"),
        ("F ward; allow desk for ward = hard", (2, 23), "finite"),
        ("F ward; allow desk ward", (2, 12), "`allow desk for ward = 2`"),
        ("F ward; allow desk, a for ward", (2, 11), "one pair to a line"),
        ("F ward; allow desk for !ward", (2, 16), "`allow desk for ward = 2`"),
    ],
)
def test_errors_have_a_place_and_a_form_that_works(mission, place, words):
    hint = hint_for(bound, mission, place, words)
    for form in re.findall(r"`([^`]*[FGX]\[[^`]*)`", hint):
        assert parse_mission(form).clauses


@pytest.mark.parametrize(
    "mission",
    [
        "F[0:1000001] a",
        "!F[0:1001] a",
        "F[0:1001] X a",
        "F[1:1001] a",
        "let x = F[0:1001] a; x ^ b",
    ],
)
def test_only_a_deadline_may_be_a_wide_window(mission):
    with pytest.raises(SizeLimitError, match="limit of 1000 steps"):
        bound(mission)


def test_prices_of_deadlines():
    clauses = "let x = F[<=1] a; j: Gx; k: F[0:2] b; GF[every 3] c; m: F deadline; "
    names = ["j", "k", "line 4", "m"]
    prices = bound(clauses + "prefer deadline J, line 4 = 2; prefer deadline = 3").prices
    assert [prices.of_deadline(name) for name in names] == [2, None, 2, None]
    assert prices.of_clause("j") == 1
    prices = bound(clauses + "prefer deadline * = 0; PREFER Deadline k = hard").prices
    assert [prices.of_deadline(name) for name in names] == [0, HARD, 0, None]
    (preference,) = parse_mission("F deadline\nprefer deadline = 3").preferences
    assert (preference.name, preference.of_deadline) == ("deadline", False)


def test_substitutes():
    found = bound(
        "let near = b & !c; F ward & F gone; allow desk for Ward = 2.5; ALLOW near FOR gone; "
        'allow "desk" for ward = 5/2; allow R for ward'
    )
    assert [(s.name, s.goal, s.price, s.formula.op) for s in found.substitutes] == [
        ("desk", "ward", 2.5, Op.ATOM),
        ("near", "gone", 1, Op.LET),
        ("R", "ward", 1, Op.ATOM),
    ]
    near = found.substitutes[1]
    assert mission_text(near.normal) == "b & !c"
    assert {node.occurrence for node in near.normal.walk()} == {-1}
    assert found.mission.source.text[slice(*near.span)] == "ALLOW near FOR gone"
    assert found.atoms == ["R", "b", "c", "desk", "gone", "ward"]


def test_an_automaton_takes_no_substitute(write):
    path = write("spec.never", "never { accept_all: skip }")
    with pytest.raises(InputError, match="`allow` needs a formula"):
        parse_mission(f'automaton "{path}"\nallow a for b')


@pytest.mark.parametrize(
    ("mission", "warning"),
    [
        ("hard k: F[<=3] a; prefer deadline k = 2", "`prefer a = hard`"),
        ("k: F[<=3] a; prefer clause k = hard; prefer deadline * = 2", "never revised"),
        ("hard k: F[<=3] a; F[<=3] b; prefer deadline * = 2", None),
        ("F a; prefer deadline * = 2", "no clause has a deadline"),
        ("G !ward; allow desk for ward", "does nothing"),
        ("hard: F ward; allow desk for ward", "does nothing"),
        ("F a; allow desk for ward", "does nothing"),
        ("F ward; prefer ward = hard; allow desk for ward", None),
    ],
)
def test_warnings(mission, warning):
    found = bound(mission)
    warnings = found.warnings + found.prices.warnings
    assert [warning in one for one in warnings] == ([True] if warning else [])


def test_names_that_hold_nowhere():
    mission = "let unused = nowhere; F Desk; hard: G !wards; F zzz"
    assert bound(mission).unknown == [("wards", "ward"), ("zzz", None)]
    with pytest.raises(InputError) as caught:
        bound(mission, strict=True)
    first, second = caught.value.problems
    assert (first.location.line, first.location.column, second.location.line) == (3, 10, 4)
    assert "`ward`" in first.hint
    assert bound("F Desk", strict=True).unknown == []


def test_an_automaton_is_held_to_strict_names_too():
    claim = parse_mission("never {\naccept_wards: if\n:: (a && !wards) -> goto accept_wards fi }")
    with pytest.raises(InputError, match="Did you mean `ward`") as caught:
        bind(claim, ROADS, ["a", "wards"], strict=True)
    assert caught.value.problems[0].location.line == 3
