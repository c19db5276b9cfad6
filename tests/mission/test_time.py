"""Reading and writing units, clock times, `takes`, `by` and `after`."""

import re
from dataclasses import replace
from fractions import Fraction

import pytest

from specrev import InputError, parse_map, parse_mission
from specrev.ltl.formula import TRUE, Deadline, Op, Window, conjunction
from specrev.ltl.printing import mission_text, spot_text, standalone_text
from specrev.ltl.weaken import weaken
from specrev.mission.binding import bind
from specrev.mission.rewrite import rewritten
from tests.helpers import lines
from tests.mission.mistakes import hint_for

STILL = parse_map("start a\na <-> b <-> c <-> R <-> by <-> after <-> begin length 2")
ROADS = replace(STILL, speed=Fraction(1))
AT_11 = "begin at 11:00; "


def bound(mission, roads=ROADS):
    return bind(parse_mission(lines(mission)), roads)


def seconds(bound):
    return Deadline(Fraction(bound), seconds=True)


@pytest.mark.parametrize(
    ("written", "meaning", "window"),
    [
        ("F a by 400", "F a by 400", (0, Deadline(400))),
        ("F a by 5 min", "F a by 5min", (0, seconds(300))),
        ("F a BY 1h30min AFTER 1.25 Hours", "F a after 1.25h by 90min", (4500, seconds(5400))),
        ("F a after 11:30am, by 12:00:30", "F a after 11:30 by 12:00:30", (1800, seconds(3630))),
        ("F a after 0.1s and by 2 pm", "F a after 0.1s by 14:00", ("0.1", seconds(10800))),
        ("F a after 10:00", "F a after 11:00", (0, None)),
        ("F a;   by 26:00", "F a by 26:00", (0, seconds(54000))),
        ("F a by 10:00", "F a by 10:00", (0, seconds(-3600))),
        ("F a by 11.2500", "F a by 11.2500", (0, Deadline(Fraction("11.25")))),
        ("F by by 1/3min", "F by by 1/3min", (0, seconds(20))),
        ("after U by after 2s", "after U by after 2s", (2, None)),
        ("& F after G ! b by 5", "F after & G !b by 5", (0, Deadline(5))),
        ("F(R & F b) by 5", 'F("R" & F b) by 5', (0, Deadline(5))),
        ("FG a by 5", "FG a by 5", (0, Deadline(5))),
        ("!G a by 5", "!G a by 5", (0, Deadline(5))),
        ("F[<=8 minutes] a", "F[<=8min] a", None),
        ("GF[every 1.5h] a", "GF[every 1.5h] a", None),
        ("& & begin by after", "begin & by & after", None),
    ],
)
def test_readings(written, meaning, window):
    for text in (written, meaning):
        (clause,) = bound(f"k: {text}; {AT_11}").clauses
        assert mission_text(clause.formula) == meaning
        assert clause.window == (window and Window(Fraction(window[0]), window[1]))


def test_the_window_is_on_each_goal_of_the_normal_form():
    found = bound(AT_11 + "task t at a once takes 1min 30s; !(a R G b) & G c & F[<=2min] t by 9")
    (clause,) = found.clauses
    windowed = [node for node in clause.normal.walk() if node.window]
    assert [node.op for node in windowed] == [Op.UNTIL, Op.EVENTUALLY, Op.EVENTUALLY]
    assert {node.window for node in windowed} == {clause.window}
    assert windowed[2].deadline == seconds(120)
    assert (found.begin, found.tasks[0].takes, found.bounds_time) == (39600, 90, True)
    assert spot_text(clause.formula) == "!(a R G b) & G c & F t"
    assert not bound("F a by 9", STILL).bounds_time


@pytest.mark.parametrize(
    ("mission", "place", "words"),
    [
        ("F a by 5m", (1, 8), "5min"),
        ("F[<=5 m] a", (1, 5), "5min"),
        ("F a by 1h30", (1, 8), "1h30min"),
        ("F a by 2 days", (1, 8), "1.5h"),
        ("F a by 1,5h", (1, 8), "1.5h"),
        ("F a by -5", (1, 8), "0 or more"),
        ("F a by 1e16s", (1, 8), "at most"),
        ("F a by", (1, 5), "no time"),
        ("F a by 5 by 6", (1, 10), "one `by`"),
        ("F a by 11:30", (1, 8), "`begin at 9:00`"),
        (AT_11 + "F a by 11.30", (2, 8), "`by 11:30`"),
        (AT_11 + "F a after 11.30", (2, 11), "`after 11:30`"),
        (AT_11 + "F a by 11:75", (2, 8), "not a clock time"),
        (AT_11 + "F a by 13:00pm", (2, 8), "not a clock time"),
        (AT_11 + "F[<=11:30] a", (2, 5), "`F a by 11:30`"),
        (AT_11 + "F a after 23:00 by 2:00", (2, 11), "26:00"),
        (AT_11 + "begin at 12:00; F a", (2, 10), "one time only"),
        ("begin at 11.30; F a by 12:00", (1, 10), "`begin at 11:30`"),
        ("begin at 24:00; F a", (1, 10), "23:59:59"),
        ("start at 11:00; F a", (1, 1), "`begin at 9:30`"),
        ("begin 11:00; F a", (1, 7), "`begin at 9:30`"),
        ("F a after 14", (1, 11), "`after 14min`"),
        ("F a after 3min by 120s", (1, 11), "later than `by`"),
        ("task t at a takes 5; F t", (1, 19), "`takes 5min`"),
        ("task t at a takes 0:30; F t", (1, 19), "unit"),
        ("task t at a takes 1s takes 2s; F t", (1, 28), "one `takes`"),
        ("G a by 5", (1, 1), "no `F`"),
        ("!F a by 5", (1, 1), "no `F`"),
        ("GF a by 5", (1, 2), "under `G`"),
        ("F b & !FG a by 5", (1, 9), "under `G`"),
        ("let x = F a; x W b by 5", (1, 9), "left of `W`"),
        ("b R (a U c) by 5", (1, 6), "right of `R`"),
        ("G(a -> F b by 5min)", (1, 12), "`G(a -> F[<=20min] b)`"),
        ("F a by 5 & F b by 6", (1, 10), "one clause to a line"),
        ("let x = F a by 5; x", (1, 13), "end a clause only"),
        ("F a within 5min", (1, 5), "`F a by 20min`"),
        ("F[>=14] a", (1, 2), "`F a after 14min`"),
        ("F[14min..16min] a", (1, 2), "`F a after 14min by 16min`"),
        ("F[11:30-12:00] a", (1, 2), "`F a after 11:30 by 12:00`"),
        ("F<=5min a", (1, 1), "`F[<=5min] a`"),
        ("F[<=13](a & F b)", (1, 9), "`F(a & F b) by 13`"),
        ("G(c -> F[<=2min](a & F b))", (1, 18), "`G(a -> F[<=2min] b) & G(b -> F[<=2min] c)`"),
        ("speed 1.2; F a", (1, 1), "road file"),
        ("k: F a after 5min; prefer deadline k = 2", (2, 17), "no deadline"),
    ],
)
def test_errors_have_a_place_and_a_form_that_works(mission, place, words):
    hint = hint_for(bound, mission, place, words)
    for form in re.findall(r"`([FG]+[ (\[][^`]*)`", hint):
        assert bound(AT_11 + form).clauses


@pytest.mark.parametrize(
    "mission", ["F[<=5min] a", "F a by 5s", "F a after 0s by 5", "task t at a takes 1s; F a"]
)
def test_a_time_needs_a_speed(mission):
    with pytest.raises(InputError, match=r"`speed 1\.2`"):
        bound(mission, STILL)


@pytest.mark.parametrize(
    ("mission", "warning"),
    [
        (AT_11 + "F a by 1:00", "write 13:00. For the next day, write 25:00"),
        ("F a by 11.30", "`by 11:30`"),
        ("F a by 12.25", None),
        ("task t at a takes 1s; F[<=9] t", "does not count `takes`"),
        ("F a after 1s; F b by 9", "does not count a pause"),
        ("task t at a takes 1s; F t by 9s; F[0:3] b", None),
        ("F[14..16] a", "`F a after 14min by 16min`"),
        ("k: F a by 5; prefer deadline k = 2", None),
    ],
)
def test_warnings(mission, warning):
    found = bound(mission)
    warnings = found.warnings + found.prices.warnings
    assert [warning in one for one in warnings] == ([True] if warning else [])


def test_a_formula_that_has_by_as_a_name_keeps_its_meaning():
    found = bound("F R by 5min", parse_map("start R\nR -> R"))
    assert mission_text(found.clauses[0].formula) == "F(by R 5min)"
    assert "double quotes" in found.warnings[0]


@pytest.mark.parametrize(
    ("before", "dropped", "later", "after"),
    [
        ("F a by 11:15  # why", [], {(): "1800.2"}, "F a by 11:30:01  # why"),
        ("F a after 5min by 15min", [], {(): 1325}, "F a after 5min by 22.09min"),
        ("F a by 10:00", [], {(): 60}, "F a by 11:01"),
        ("F a by 3", [], {(): "11.25"}, "F a by 11.2500"),
        ("G(b -> F[<=1h] a)", [], {(0, 1): 5400}, "G(b -> F[<=1.5h] a)"),
        ("F(a & F b) by 1min", [0], {}, "F b by 1min"),
        ("a U b after 1min", [0], {}, "F b after 1min"),
        ("F a & G b by 1min", [0], {}, "G b"),
        ("F a after 1min", [0], {}, "true"),
    ],
)
def test_writing_back(before, dropped, later, after):
    found = bound(AT_11 + "k: " + before)
    (clause,) = found.clauses
    literals = {found.occurrences[number].path: TRUE for number in dropped}
    revised = weaken(clause.formula, literals, {path: Fraction(n) for path, n in later.items()})
    text = rewritten(found, {clause: revised})
    assert text == lines(AT_11 + "k: " + after)
    assert bound(text).clauses[0].window == revised.window


def test_several_clauses_read_back_as_one_text():
    found = bound(AT_11 + "F a by 11:30; G !c; F b | F c after 1min; a")
    text = standalone_text(conjunction([clause.formula for clause in found.clauses]))
    assert text == lines(AT_11 + "G !c & a; F a by 11:30; F b | F c after 1min")
    assert {c.window for c in bound(text).clauses} == {c.window for c in found.clauses}
