"""The HTML page, in a real browser."""

import os

import networkx
import pytest

from specrev import RoadMap, parse_mission, revise
from tests import samples
from tests.browser import chromium, find_chromium
from tests.helpers import gathering, solve


@pytest.fixture(scope="module")
def browser():
    if not find_chromium():
        assert not os.environ.get("SPECREV_NEED_BROWSER"), "Chromium is not on PATH"
        pytest.skip("no Chromium on PATH, so the page is not tested in a browser")
    with chromium() as started:
        yield started


@pytest.fixture
def visit(browser, write):
    """Opens a page. Any console message, dialog or request for another file fails the test."""
    page, trouble = browser.new_page(), []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, trouble.append)
    page.on("request", lambda r: r.url.endswith("page.html") or trouble.append(r.url))

    def visit(html):
        page.goto(write("page.html", html).as_uri())
        return page

    yield visit
    page.close()
    assert not trouble


def test_stepping_and_switching(visit):
    result = gathering(level="occurrence", alternatives=2)
    page = visit(result.to_html())
    names = result.plan.prefix + result.plan.loop

    def after(key):
        page.keyboard.press(key)
        return page.inner_text("#step")

    start = page.get_attribute("#robot", "cy")
    assert after("ArrowRight").endswith(f"Step 1, in the loop: {names[1]}")
    assert page.get_attribute("#robot", "cy") != start
    assert after("End").startswith(f"Step {len(names) - 1},")
    assert after("ArrowRight").startswith(f"Step {len(result.plan.prefix)},")
    first = min(result.revision, key=lambda item: item.steps)
    assert after("e").endswith(f"giving up {first.literal}")
    page.click("#back")
    assert page.inner_text("#step").startswith(f"Step {first.steps[0] - 1},")
    page.click("#play")
    page.locator("#step", has_text=f"Step {first.steps[0]},").wait_for()
    page.click("#play")

    marks = page.locator("mark.literal:visible")
    shown = [marks.all_inner_texts()]
    assert (len(shown[0]), page.locator("svg .exception:visible").count()) == (2, 2)
    page.click("text=Alternative 1")
    shown.append(marks.all_inner_texts())
    assert shown[0] != shown[1]
    after("a")
    assert page.inner_text("[aria-pressed=true]") == "Alternative 2: cost 6"


def test_a_place_named_script_stays_text(visit):
    names = ["<script>", "</script><img src=x onerror=alert(1)>", "$data"]
    a, b, c = (f'"{name}"' for name in names)
    result = solve(f"{a}: F {b} & G !{a}", f"start {a}; {a} <-> {b} <-> {c}; label {b}: {c}")
    page = visit(result.to_html())
    assert "<script>" in page.inner_text("#step")
    assert names[1] in page.inner_text("pre:visible")
    assert (page.locator("script").count(), page.locator("img").count()) == (2, 0)


@pytest.mark.parametrize("size", [1, 12, 150, 1000])
def test_maps_without_positions(visit, size):
    ring = RoadMap.from_networkx(networkx.cycle_graph(size, networkx.DiGraph), 0)
    html = revise(parse_mission('GF "0"'), ring).to_html()
    assert "nan" not in html.lower().split("<svg")[1].split("</svg>")[0]
    assert visit(html).locator("svg .loop").count() >= 1


def test_grids_partial_positions_and_impossible_missions(visit):
    grid = solve("F c1_2 & F c3_0", samples.GRID, start="c0_0")
    assert visit(grid.to_html()).locator("svg image").count() == 1
    partial = solve("hard: G !a", "start a; a <-> b <-> c; position a 0 0; position b 1 0")
    page = visit(partial.to_html())
    assert page.inner_text("h1").startswith("Impossible")
    assert (page.locator("svg .place").count(), page.is_visible("#controls")) == (3, False)


def test_a_notebook_shows_the_page(visit):
    page = visit(f"<!DOCTYPE html><link rel=icon href=data:,>{gathering()._repr_html_()}")
    frame = page.frame_locator("iframe")
    frame.locator("#next").click()
    assert frame.locator("#step").inner_text().startswith("Step 1,")
