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
