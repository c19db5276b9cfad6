"""Tasks, counters, time and the past on the page, in a real browser."""

import pytest

from specrev import load_map, parse_mission, revise
from tests.helpers import lines, solve
from tests.report.floors import write_floor

ORDER = (
    'counter load up to 2000; task "<b>" at shelf once: load += 1500; '
    'task drop at s needs "<b>": load -= 1500; task dust at attic; F drop; F dust'
)


def chain(size):
    return "; ".join(f"p{i} <-> p{i + 1}" for i in range(size))


def marked(page, selector):
    return sorted(page.locator(f"svg {selector}:visible").all_text_contents())


@pytest.mark.parametrize("size", [1, 100])
def test_tasks_are_marked_and_counters_follow_the_step(visit, size):
    roads = f"start s; s <-> shelf; attic -> s; s <-> p0; {chain(size)}"
    page = visit(solve(ORDER, roads + "; position s 0 0").to_html())
    assert marked(page, ".task:not(.undone)") == ["<b>", "drop"]
    assert marked(page, ".undone") == ["dust"]
    assert page.locator(".diagram .prefix").count() <= 3  # a task is no road
    seen = []
    for _ in range(3):
        page.keyboard.press("t")
        seen.append((page.inner_text("#step").split(": ")[1], page.inner_text("#counters output")))
    pick, drop = ("shelf, doing <b>", "1,500"), ("s, doing drop", "0")
    assert seen == [pick, drop, pick]
    assert "s shelf [<b>] s [drop]" in page.inner_text("#words")
    page.locator("tr", has_text="drop").click()
    assert page.inner_text("#step").endswith("doing drop")
    assert page.inner_text("tr.current").split()[-3:] == ["drop", "load", "0"]


def test_a_task_with_many_places_is_marked_where_it_is_done(visit, write):
    roads = write_floor(write, "start (1.25, 2.25); label bay: (2, 1)..(4, 3)")
    page = visit(revise(parse_mission(lines("task mop at bay; GF mop")), load_map(roads)).to_html())
    assert marked(page, ".task") == ["mop"] and "bay" in page.inner_text("#legend")
    page.click("#task")
    robot, mark = (page.locator(one).bounding_box() for one in ("#robot", "svg .task"))
    assert robot["x"] + robot["width"] / 2 == pytest.approx(mark["x"] + mark["width"] / 2, abs=1)


def test_an_impossible_mission_shows_where_its_tasks_are(visit):
    page = visit(solve(ORDER + "; hard: F dust", "start s; s <-> shelf; attic -> s").to_html())
    assert marked(page, ".undone") == ["<b>", "drop", "dust"]
    assert page.locator("#counters").count() == 0


WARD = (
    "begin at 11:00; task pick at k once takes 1min; task soup at a needs pick takes 5min; "
    "hard warm: G(pick -> F[<=8min] soup); hard lunch: F soup after 11:30 by 11:31; "
    "tea: F b after 11:30 by 11:35; prefer b = 9; prefer deadline tea = 1; post: F roof by 11:20"
)
WARD_ROADS = (
    "start k; k <-> a length 7; a <-> b length 3; roof -> k; wait anywhere; speed 1 per min"
)


def lanes(page):
    """Each lane's bars, as their kinds and their ends in minutes, measured on the screen."""
    return page.locator(".timeline:visible").evaluate(
        """timeline => Object.fromEntries([...timeline.querySelectorAll(".lane:not(.axis)")].map(
            lane => {
                const {left, width} = lane.lastChild.getBoundingClientRect();
                const at = x => Math.round((x - left) / width * timeline.dataset.end / 60);
                return [lane.firstChild.textContent, [...lane.querySelectorAll("i")].map(bar => {
                    const box = bar.getBoundingClientRect();
                    return [bar.className, at(box.left), at(box.right)].join(" ");
                })];
            }))"""
    )


def test_the_timeline_has_each_window_drive_pause_and_task(visit):
    page = visit(solve(WARD, WARD_ROADS).to_html())
    assert lanes(page) == {
        "robot": ["pause 0 22", "work 22 23", "drive 23 30", "work 30 35", "drive 35 38"],
        "warm": ["window 22 30", "met 30 30"],
        "lunch": ["window 30 31", "met 30 30"],
        "tea": ["window 30 35", "late 35 38", "met 38 38"],
        "post": ["dropped 0 20"],
    }
    assert page.inner_text("#step").endswith("at 11:00, in the prefix: k, then pausing for 22min")
    assert page.get_attribute(".track .late", "title") == "3min late, from 11:35 to 11:38"
    page.locator(".lane", has_text="lunch").locator(".met").click()
    assert page.inner_text("#step").endswith("at 11:30, in the prefix: a, doing soup")
    assert page.locator(".current > code").all_inner_texts() == ["warm", "lunch"]
    now, soup = (page.locator(f".head {one}").last.bounding_box() for one in (".now", ".work"))
    assert now["x"] == pytest.approx(soup["x"], abs=1)


def test_a_range_has_a_window_for_each_leg_and_each_plan_its_timeline(visit):
    mission = "hard dock: GF[every 15min] k; GF a; F b by 11min; F c by 3min; prefer b = 2"
    roads = "start k; k <-> a length 5; k <-> c length 3; a <-> b; speed 1 per min"
    page = visit(solve(mission, roads, alternatives=1).to_html())
    best = lanes(page)
    assert best["dock"][:2] == ["window 0 15", "met 12 12"] and len(best["dock"]) >= 4
    page.keyboard.press("a")
    assert lanes(page)["F c by 3min"] == ["window 0 3", "met 3 3"] != best["F c by 3min"]


def test_a_robot_that_never_moves_has_a_timeline(visit):
    page = visit(solve("G s", "start s; wait at s; speed 2").to_html())
    assert lanes(page) == {"robot": []}


@pytest.mark.parametrize("size", [1, 100])
def test_the_past_is_drawn_apart_from_the_plan(visit, size):
    roads = f"{WARD_ROADS}; k <-> mud <-> p0; {chain(size)}; position k 0 0"
    done = ["p0 11:00", "mud 11:10", "k 11:20", "pick 11:22", "a 11:30"]
    page = visit(solve(WARD + "; G !mud", roads, done=done).to_html())
    assert page.locator("svg .past").get_attribute("d").count("M") == 3
    assert (marked(page, ".task.before"), marked(page, ".task:not(.before)")) == (
        ["pick"],
        ["soup"],
    )
    assert {"start", "now"} <= set(page.locator("svg .caption").all_text_contents())
    assert page.locator("svg .exception.before").count() == 1
    found = lanes(page)
    assert found["robot"] == ["past 0 30", "past work 22 23", "work 30 35", "drive 35 38"]
    assert found["warm"] == ["window 22 30", "met 30 30"]
    page.locator(".lane", has_text="warm").locator(".met").click()
    assert page.inner_text("#step") == "Step 1, at 11:30, in the prefix: a, doing soup"
