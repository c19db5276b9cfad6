"""Reading tasks, counters and comparisons, and replaying them along a plan."""

import pytest

from specrev import InputError, InternalError, SizeLimitError, parse_map, parse_mission
from specrev.explanation.checks.ledger import check_places, replay
from specrev.ltl.formula import TRUE, Literal
from specrev.ltl.printing import literal_text, mission_text, spot_text
from specrev.ltl.weaken import weaken
from specrev.mission.binding import bind
from specrev.mission.rewrite import rewritten
from specrev.mission.tasks import Comparison, Effect
from tests.helpers import lines, solve
from tests.mission.mistakes import hint_for

ROADS = lines(
    "start s; s <-> a <-> b <-> R <-> at <-> task <-> on; label bays: a, b; label ramp: s -> a; "
    "position a 0 0; position b 4 0; close b"
)
LOAD = "counter load up to 3; "


def bound(mission, roads=ROADS):
    return bind(parse_mission(lines(mission)), parse_map(roads))


def test_declarations():
    found = bound(
        "F drop; task drop at bays needs pick, Scan once: load -= 1,tank=6; "
        'TASK pick AT R; task "Scan" at (3.9, 0) ONCE; counter load up to 2; '
        "counter tank up to 1e3 from 6; on ramp: tank -= 2,;  load += 1; task once at at once"
    )
    counters = [(one.name, one.limit, one.initial) for one in found.counters]
    assert counters == [("load", 2, 0), ("tank", 1000, 6)]
    assert [(t.name, t.places.tolist(), t.at, t.once, t.needs) for t in found.tasks] == [
        ("drop", [1, 2], "bays", True, (1, 2)),
        ("pick", [3], "R", False, ()),
        ("Scan", [2], "(3.9, 0)", True, ()),
        ("once", [4], "at", True, ()),
    ]
    assert found.tasks[0].effects == (Effect(0, "-=", 1), Effect(1, "=", 6))
    (trigger,) = found.triggers
    assert (trigger.label, trigger.effects) == ("ramp", (Effect(1, "-=", 2), Effect(0, "+=", 1)))
    assert found.atoms == ["Scan", "drop", "once", "pick", "ramp"]
    assert not found.warnings


@pytest.mark.parametrize(
    ("written", "meaning"),
    [
        ("G(a -> load==0)", "G(a -> load == 0)"),
        ("FG load ≤ 02", "FG(load <= 2)"),
        ("FGload!=1", "FG(load != 1)"),
        ("!load > 1 & load<3", "!(load > 1) & load < 3"),
        ("load >= 1 U a", "(load >= 1) U a"),
        ("G i a load==0", "G(a -> load == 0)"),
        ("F & R load == 0", 'F("R" & load == 0)'),
        ('F "load == 0"', "F(load == 0)"),
        ('F[<=3] "my tank">1', 'F[<=3]("my tank" > 1)'),
        ("task U on", "task U on"),
        ("on & F task", "on & F task"),
    ],
)
def test_comparisons_read_back(written, meaning):
    for text in (written, meaning):
        found = bound(f'{LOAD}k: {text}; counter "my tank" up to 2')
        assert mission_text(found.clauses[0].formula) == meaning
        assert not found.warnings


def test_a_comparison_is_an_atom():
    found = bound(LOAD + "G(load<=1 | !load <= 1 | load>2)")
    assert found.comparisons == {"load <= 1": Comparison(0, "<=", 1), "load > 2": (0, ">", 2)}
    assert found.atoms == ["load <= 1", "load > 2"]
    assert [found.comparisons["load <= 1"].holds(n) for n in range(3)] == [True, True, False]
    assert spot_text(found.clauses[0].formula) == 'G("load <= 1" | !"load <= 1" | "load > 2")'
    assert [literal_text(one.literal) for one in found.occurrences[:2]] == [
        "load <= 1",
        "!(load <= 1)",
    ]


def test_without_its_counter_a_comparison_is_a_name():
    found = bound("G load==0", 'start "load==0"\n"load==0" -> a')
    assert mission_text(found.clauses[0].formula) == 'G "load==0"'
    assert not found.comparisons


@pytest.mark.parametrize(
    ("mission", "place", "words"),
    [
        (LOAD + "task t at a: laod += 1", (2, 14), "Did you mean `load`?"),
        ("on a: dose += 1", (1, 7), "`counter dose up to 2`"),
        (LOAD + "G(laod == 0)", (2, 3), "Did you mean `load`?"),
        (LOAD + "G laod==0", (2, 3), "Did you mean `load`?"),
        ("G(load == 0)", (1, 8), "`counter load up to 2`"),
        (LOAD + "G(load = 0)", (2, 8), "`load == 0`"),
        (LOAD + "G(0 < load)", (2, 5), "on its left"),
        (LOAD + "G(load + 1 < 2)", (2, 8), "on its left"),
        (LOAD + "G(load < 1.5)", (2, 10), "whole numbers"),
        (LOAD + "G(load > -1)", (2, 10), "from 0 up"),
        (LOAD + "G(a load > 1)", (2, 5), "found `load > 1`"),
        (LOAD + "G !load", (2, 4), "`load > 0`"),
        (LOAD + "counter load up to 1", (2, 9), "already declared on line 1"),
        ("counter load 2", (1, 14), "expected `up to`"),
        ("counter load up to 2 from 3", (1, 27), "above its limit"),
        ("counter load up to 1,000", (1, 20), "Write 1000"),
        ("counter load up to 1000000001", (1, 20), "1,000,000,000"),
        ("counter a up to 2", (1, 9), "place or label"),
        ("task bays at a", (1, 6), "place or label"),
        (LOAD + "task load at a", (2, 6), "counter on line 1"),
        ("let t = a; task t at a", (2, 6), "`let` on line 1"),
        ("task t at a; task t at b", (2, 6), "already declared"),
        ("task t at bayz", (1, 11), "Did you mean `bays`?"),
        ("task t at ramp", (1, 11), "label of roads"),
        ("task t at (1; 2)".replace("; ", ";"), (1, 11), "not a point"),
        ("let x = a; task t at x", (2, 11), "label in the road file"),
        ("task t at a, b", (1, 12), "one label"),
        (LOAD + "task t: load += 1", (2, 7), "expected `at`"),
        (LOAD + "task t at a load += 1", (2, 13), "`:`"),
        (LOAD + "task t at a: load++", (2, 18), "`+=`"),
        (LOAD + "task t at a: load = load + 1", (2, 21), "`load += 1`"),
        (LOAD + "task t at a: load =+1", (2, 20), "`load += 1`"),
        (LOAD + "task t at a: load += 1,000", (2, 22), "Write 1000"),
        (LOAD + "task t at a; on t: load += 1", (3, 4), "is a task"),
        (LOAD + "on bay: load += 1", (2, 4), "`bays`"),
        ("task pick at a; task t at a needs pik", (2, 19), "Did you mean `pick`?"),
        ("task t at a needs t", (1, 19), "t needs t"),
        ("task t at a needs u; task u at a needs v; task v at a needs t", (1, 19), "t needs u"),
    ],
)
def test_errors_have_a_place_and_a_form_that_works(mission, place, words):
    assert hint_for(bound, mission + "; F s", place, words)


@pytest.mark.parametrize(
    ("statements", "limit"),
    [
        ([f"task t{n} at a" for n in range(1001)], "1,000 tasks"),
        ([f"counter c{n} up to 1" for n in range(33)], "32 counters"),
        ([f"counter c{n} up to 9; F c{n} == 3 & F c{n} > 3" for n in range(6)], "of 256"),
        (["counter c up to 9999"] + [f"F c == {n}" for n in range(256)], "of 256"),
    ],
)
def test_limits(statements, limit):
    assert bound("; ".join([*statements[:-1], "F a"])).clauses
    with pytest.raises(SizeLimitError, match=limit):
        bound("; ".join([*statements, "F a"]))


def test_an_automaton_takes_no_tasks(write):
    path = write("spec.never", "never { accept_all: skip }")
    with pytest.raises(InputError, match="need a formula"):
        parse_mission(f'automaton "{path}"\ntask t at a')
    with pytest.raises(InputError, match="arpp"):
        solve("task t at a; F t", ROADS, method="arpp")


def test_prices_and_substitutes():
    found = bound(
        LOAD + "task drop at a; task put at s; let full = load == 3 & a; F drop & F full; "
        "G(load < 3 | !load > 0); prefer load = 5; prefer !load = 7; prefer load<3 = 2; "
        "prefer full = 9; prefer drop = 4; allow put for drop; allow load>=2 for load == 3"
    )
    assert {
        literal_text(one.literal): found.prices.of_literal(one.literal) for one in found.occurrences
    } == {"drop": 4, "load == 3": 5, "a": 9, "load < 3": 2, "!(load > 0)": 7}
    assert found.prices.of_literal(Literal("s", True)) == 1
    pairs = [(one.name, one.goal) for one in found.substitutes]
    assert pairs == [("put", "drop"), ("load >= 2", "load == 3")]
    assert "load >= 2" in found.comparisons
    assert not found.warnings + found.prices.warnings


def test_a_rewritten_mission_keeps_its_declarations():
    head = LOAD + "task t at a: load += 1  # why; "
    found = bound(head + "k: F(t & load>0 & b)")
    (clause,) = found.clauses
    revised = {clause: weaken(clause.formula, {found.occurrences[2].path: TRUE})}
    assert rewritten(found, revised) == lines(head + "k: F(t & load > 0)")


LEDGER = (
    "counter load up to 1; counter dose up to 5; task pick at a: load += 2, load -= 1; "
    "task drop at s needs pick: load -= 1; task wash at s: dose = 0; task sign at s once; "
    "on bays: dose += 2; F drop"
)


def replayed(steps, **options):
    """`|` marks the start of the loop."""
    found, loop_start = bound(LEDGER), steps.split().index("|")
    names, steps = [task.name for task in found.tasks], steps.replace("|", "").split()
    tasks = [names.index(step) if step in names else None for step in steps]
    places = []
    for step in steps:
        places.append(places[-1] if step in names else "sab".index(step))
    check_places(found, tasks, places, loop_start)
    bays = sum(1 << step for step, place in enumerate(places) if place)
    return replay(found, tasks, {"bays": bays}.get, loop_start, **options)


def test_the_ledger():
    load, dose = replayed("a b s sign | s a pick b s drop wash")
    assert load == [0, 0, 0, 0, 0, 0, 1, 1, 1, 0, 0]
    assert dose == [0, 0, 0, 0, 0, 2, 2, 2, 2, 2, 0]
    assert replayed("s a s a s a | a", past=6)[1] == [0, 2, 2, 4, 4, 5, 5]


@pytest.mark.parametrize(
    ("steps", "fault"),
    [
        ("s a pick pick | a", "`load` to 2"),
        ("s a s a s a | a", "`dose` to 6"),
        ("s sign sign | s", "more than once"),
        ("s | sign", "more than once"),
        ("s drop | s", "before `pick`"),
        ("s | a s", "from 2 to 4"),
        ("s pick | s", "without standing"),
        ("s | wash a", "without standing"),
    ],
)
def test_the_ledger_refuses(steps, fault):
    with pytest.raises(InternalError, match=fault):
        replayed(steps)
