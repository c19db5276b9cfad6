"""The default level, ties, narrow exceptions and substitutes."""

import itertools
import random
from fractions import Fraction

import pytest
import spot

from specrev import parse_map, parse_mission, revise
from specrev.runtime.tuning import Tuning
from tests import reference
from tests.helpers import blamed, gathering, literals, seeds, solve
from tests.lassos import Word
from tests.reference import Case, minimal_sets, normal, occurrences, rank, text
from tests.revision.test_properties import OBJECTIVES
from tests.revision.test_properties import solve as solve_case

CORRIDOR = "start s; s <-> m <-> goal; wait anywhere; label mud: m"
UNBOUNDED = ("!", "!", "F", "F", "G", "G", "X")


def failing_case(seed, **options):
    cases = (Case(1000 * seed + n, unary=UNBOUNDED, **options) for n in range(1000))
    return next(c for c in cases if len(c.items("occurrence")) <= 7 and not c.holds(c.clauses))


def goals(result):
    return sum(not item.literal.startswith("!") for item in result.revision)


def lost_goals(result):
    """One goal of one clause counts once."""
    items = [item for item in result.revision if not item.literal.startswith("!")]
    return len({(i.literal, None if i.transition else i.sources[0].clause) for i in items})


def sources(revision):
    return {origin.occurrence for item in revision.revision for origin in item.sources}


@pytest.mark.parametrize("seed", seeds(50))
def test_alternatives_differ_in_what_is_lost(seed):
    case = failing_case(seed)
    result = solve_case(case, alternatives=30)
    lost = [sources(one) for one in [result.best, *result.alternatives] if one]
    assert not any(earlier <= later for earlier, later in itertools.combinations(lost, 2))
    if result.best:
        assert result.tied == any(other.cost == result.cost for other in result.alternatives)


def test_the_same_loss_on_another_transition_is_no_alternative():
    problem = "F x & F y & F z", "start s; x <-> s <-> y; z -> s; wait at s"
    result = solve(*problem, alternatives=2)
    assert (result.level, result.alternatives, result.tied) == ("transition", [], False)
    assert "There is no alternative" in str(result)
    named = solve(*problem, alternatives=2, level="transition")
    assert (len(named.alternatives), named.tied) == (2, True)


def test_one_name_in_two_clauses_is_two_losses():
    mission = "j: G(a -> X !b); k: G(b -> X !a); hard: GF a & GF b; prefer a, b = 1"
    result = solve(mission, "start a; a <-> b", alternatives=5)
    assert result.tied == any(other.cost == result.cost for other in result.alternatives)
    assert all(blamed(one) == {"j", "k"} for one in [result.best, *result.alternatives])


def test_a_tie_between_levels_keeps_the_goal():
    result = solve("GF s & GF goal; G !mud", CORRIDOR)
    assert (result.level, result.cost, literals(result)) == ("occurrence", 1, ["!mud"])


@pytest.mark.parametrize(
    ("mission", "given_up"),
    [
        ("G(s -> F[<=1] goal)", [("goal", 2)]),
        ("G(s -> F[0:1] goal)", [("goal", 2)]),
        ("k: G(s -> F[<=1] goal); prefer deadline k = 1; prefer goal = 5", [("goal", 2)]),
        ("G(s -> F[<=1] goal); F far", [("goal", 2), ("far", None)]),
        ("G(s -> F[<=1] goal); G(s -> F[<=0] m)", [("goal", 2), ("m", 1)]),
        ("G(s -> F[<=1] goal); prefer goal = 2", [("!s", None)]),
        ("G(s -> F[<=1] far)", [("!s", None)]),
        ("k: G(s -> F[<=1] goal); prefer deadline k = hard", [("!s", None)]),
    ],
)
def test_a_tie_moves_a_deadline_before_it_gives_up_a_trigger(mission, given_up):
    result = solve(f"hard: GF s; {mission}", CORRIDOR + "; far -> s")
    assert [(i.literal, i.deadline and i.deadline["to"]) for i in result.revision] == given_up


@pytest.mark.parametrize("seed", seeds(60))
def test_auto_takes_transitions_unless_occurrences_are_cheaper_or_keep_more_goals(seed):
    case, objective = failing_case(seed), OBJECTIVES[seed % 3]
    auto, transition, occurrence = (
        solve_case(case, level=level, objective=objective)
        for level in ("auto", "transition", "occurrence")
    )
    expected = min(
        filter(lambda one: one.best, [transition, occurrence]),
        key=lambda one: (one.cost, lost_goals(one)),
        default=auto,
    )
    assert (auto.level, auto.cost) == (expected.level, expected.cost)


@pytest.mark.parametrize("seed", seeds(80))
def test_ties_keep_the_goals_in_any_order_of_the_clauses(seed):
    case = failing_case(seed, clauses=4, depth=1)
    case.prices = {name: case.rng.choice("0112") for name in case.prices}
    prices, objective = case.items("occurrence"), OBJECTIVES[seed % 3]

    def is_goal(item):
        return not occurrences(normal(case.clauses[item[0]]))[item[1]].startswith("!")

    ranks = [
        (rank([prices[item] for item in chosen], objective), sum(map(is_goal, chosen)))
        for chosen in minimal_sets(prices, case.works)
    ]
    for _ in range(2):
        result = solve_case(case, level="occurrence", objective=objective)
        assert (result.best is not None) == bool(ranks)
        if ranks:
            assert (result.cost, goals(result)) == (min(ranks)[0][0], min(ranks)[1])
            assert result.tied == ([one for one, _ in ranks].count(min(ranks)[0]) > 1)
        case.clauses = dict(case.rng.sample(list(case.clauses.items()), len(case.clauses)))


@pytest.mark.parametrize("seed", seeds(90))
def test_the_narrowed_mission_lies_between_the_original_and_the_revised(seed):
    case = failing_case(seed)
    result = solve_case(case, level=("transition", "occurrence", "clause")[seed % 3])
    original = " & ".join(map(text, case.clauses.values()))
    if not result.best:
        assert result.narrowed_mission is None
        return
    assert spot.contains(result.narrowed_mission, original)
    assert spot.contains(result.revised_mission, result.narrowed_mission)
    places = case.world.places

    def letter(here):
        return " & ".join([case.world.letter(here), *("!" * (p != here) + p for p in places)])

    prefix = "".join(f"{letter(place)}; " for place in result.plan.prefix)
    word = spot.parse_word(f"{prefix}cycle{{{'; '.join(map(letter, result.plan.loop))}}}")
    assert word.as_automaton().intersects(spot.translate(result.narrowed_mission, "low"))


@pytest.mark.parametrize("seed", seeds(80))
def test_substitutes_equal_brute_force(seed):
    case, rng = failing_case(seed, depth=1), random.Random(seed)
    pairs = {tuple(rng.sample(reference.ATOMS, 2)) for _ in range(2)}
    pairs = {pair: Fraction(rng.choice(("0.1", "1", "4"))) for pair in sorted(pairs)}
    for atom in reference.ATOMS:
        case.world.labels.setdefault("unused", set()).add(atom)
    prices = case.items("occurrence") | pairs

    def with_substitutes(formula, chosen):
        if len(formula) > 1:
            return formula[0], *(with_substitutes(arg, chosen) for arg in formula[1:])
        others = [other for other, goal in pairs.keys() & chosen if goal == formula[0]]
        return (" | ".join([formula[0], *others]).join("()"),)

    def revised(name, chosen):
        flags = ((name, i) in chosen for i in range(99))
        left = reference.waived(normal(case.clauses[name]), flags)
        return left if name in case.hard else with_substitutes(left, chosen)

    def works(chosen):
        return case.world.meets(text(revised(name, chosen)) for name in case.clauses)

    allowed = (f"allow {other} for {goal} = {price}" for (other, goal), price in pairs.items())
    roads = case.world.text() + "\nunused -> unused\nlabel a, b, c: unused"
    result = revise(parse_mission("\n".join([case.mission(), *allowed])), parse_map(roads))
    costs = [sum(prices[item] for item in chosen) for chosen in minimal_sets(prices, works)]
    assert result.cost == (float(min(costs)) if costs else None)
    if costs:
        word = Word(case.world, result.plan.prefix, result.plan.loop)
        assert all(word.meets(case.clauses[name]) for name in case.hard)
        assert case.world.plan_meets(result.plan, result.revised_mission)


@pytest.mark.parametrize(
    ("mission", "level", "why"),
    [
        ("F goal; G !mud", "transition", "the occurrence level costs no less"),
        ("GF goal & GF s; G !mud; prefer goal, s = 9", "occurrence", "cost at least 2"),
        ("go: F goal; G !mud; prefer clause go = 2", "clause", "only clauses have preferences"),
        ("F[0:1] goal", "occurrence", "a deadline or a range"),
        ("F goal; G !mud; allow s for goal = 5", "occurrence", "allows a substitute"),
    ],
)
def test_the_report_says_which_level_it_took_and_why(mission, level, why):
    result = solve(mission, CORRIDOR, verbose=True)
    assert result.level == level
    assert why in " ".join(str(result).split())


@pytest.mark.parametrize("level", ["transition", "occurrence", "clause"])
@pytest.mark.parametrize("mission", ["F goal; G !mud", "G !mud; F goal"])
def test_a_tie_keeps_the_goal_and_shows_the_other_choice(mission, level):
    result = solve(mission, CORRIDOR, level=level)
    assert (result.plan.loop, result.tied, result.revision[0].places) == (["goal"], True, ["m"])
    assert "A tie: it costs no more to give up" in str(result)
    assert "G(!mud | m)" in result.to_mission()


def test_a_tie_is_left_open_when_the_steps_run_out():
    assert solve("F goal; G !mud", CORRIDOR, Tuning(tie_steps=0)).tied is None


@pytest.mark.parametrize(("width", "narrowed"), [(10, "G(!mud | m0 | m1 | "), (11, "true")])
def test_an_exception_is_named_at_ten_places_at_most(width, narrowed):
    field = [f"m{number}" for number in range(width)]
    roads = f"start s; s -> {' -> '.join(field)} -> goal -> goal; label mud: {' '.join(field)}"
    assert solve("G !mud", roads).narrowed_mission.startswith(narrowed)


def test_a_substitute_is_open_for_a_hard_goal_and_unused_where_it_is_not_needed():
    mission = "let near = m | s; F goal; prefer goal = hard; allow near for goal = 2"
    assert solve(mission, CORRIDOR).status == "satisfiable"
    result = solve(mission, CORRIDOR + "; close goal")
    (item,) = result.to_dict()["revision"]
    assert (result.cost, item["literal"], item["substitute"]) == (2, "goal", "near")
    assert "F(goal | near)" in result.to_mission()
    other = solve("F goal; allow s for goal", CORRIDOR + "; close goal", level="transition")
    assert literals(other) == ["goal"]
    assert any("`allow` was not used" in warning for warning in other.warnings)


@pytest.mark.parametrize(
    ("mission", "more", "sentence"),
    [
        ("F goal; G !mud", "", "goes to `goal`, where it stays. It enters `mud` once, at m"),
        ("F goal", "; close goal", "stands still at s: it never leaves its start"),
        ("F goal", "; close goal", "and never reaches `goal`."),
        ("F m; k: G(goal -> F s)", "", "It meets `k` only because it is never triggered by `goal`"),
        (
            "hard: GF m; k: G(mud -> F goal); prefer goal = hard",
            "; close goal",
            "Giving up `!mud` also ends the duty to reach `goal` (which is hard) in `k`",
        ),
        ("k: F(goal & F m)", "; close goal", "The rest of `k` is still carried out"),
        ("F m; hard: G !mud", "", "`m` lies inside `mud`"),
        ("G(!mud | m); F goal", "", "The robot goes to `goal`, where it stays."),
        (
            "hard: FG goal; FG ramp",
            "; label ramp: m -> goal",
            "does not keep coming back to `ramp`",
        ),
        ("F goal; hard: G !mudd", "", "But `mudd` holds nowhere on this map"),
    ],
)
def test_what_really_happens_is_said_in_plain_words(mission, more, sentence):
    assert sentence in " ".join(str(solve(mission, CORRIDOR + more)).split())


def test_a_student_learns_what_the_gathering_robot_does():
    report = " ".join(str(gathering(verbose=True)).split())
    assert report.index("It visits `g1` out of turn once a lap") < report.index("'s transition")
