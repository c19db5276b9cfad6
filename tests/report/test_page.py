"""The HTML page, in a real browser."""

import math
import re
from itertools import combinations

import networkx
import pytest

from specrev import RoadMap, load_map, parse_mission, revise
from tests import samples
from tests.helpers import gathering, solve
from tests.report.floors import write_floor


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


def test_the_missions_comments_are_kept(visit):
    mission = '# Why <b>\n\ngo: F "a#b" & G !c  # a note\n'
    page = visit(solve(mission, 'start s; s -> c -> "a#b" -> s').to_html())
    assert page.locator("pre:visible > span").all_text_contents() == mission.splitlines()
    assert page.locator(".comment:visible").all_inner_texts() == ["# Why <b>", "# a note"]


@pytest.mark.parametrize(("size", "turn"), [(8, 1), (120, 1), (120, -1)])
def test_arrows_show_the_direction_of_travel(visit, size, turn):
    ring = networkx.cycle_graph(size, networkx.DiGraph)
    for node, data in ring.nodes(data=True):
        angle = turn * math.tau * node / size
        data["pos"] = math.cos(angle), math.sin(angle)
    page = visit(revise(parse_mission('GF "0"'), RoadMap.from_networkx(ring, 0)).to_html())
    arrows = page.locator("svg .arrow, #heading, .diagram .loop").evaluate_all(
        """all => all.map(arrow => {
            const [tail, tip] = arrow.matches(".loop")
                ? [0, 1e6].map(length => arrow.getPointAtLength(length))
                : [new DOMPoint(0, 0), new DOMPoint(9, 0)];
            const svg = arrow.ownerSVGElement.getBoundingClientRect();
            return [tail, tip].map(point => point.matrixTransform(arrow.getScreenCTM()))
                .map(({x, y}) => [x - svg.x - svg.width / 2, svg.y + svg.height / 2 - y]);
        })"""
    )
    assert len(arrows) > 8
    assert all(turn * (x * v - y * u) > 0 for (x, y), (u, v) in arrows)


@pytest.mark.parametrize("size", [9, 40, 100])
def test_captions_neither_overlap_nor_leave_the_page(visit, size):
    names = [f"{word}_{i}" for i, word in enumerate(["WWW", "loading_bay", "北門"] * size)][:size]
    roads = f"start {names[0]}; wait anywhere; {' <-> '.join(names)}"
    roads += "".join(f"; position {name} {i % 10} {i // 10 / 2}" for i, name in enumerate(names))
    page = visit(solve("; ".join(f"F {name}" for name in names[:6]), roads).to_html())
    assert set(names[:6]) <= set(page.locator("svg text").all_text_contents())
    boxes = page.locator("svg text").evaluate_all(
        "all => all.map(t => t.getBBox()).map(b => [b.x, b.y, b.x + b.width, b.y + b.height])"
    )
    width, height = map(float, page.get_attribute("svg", "viewBox").split()[2:])
    assert all(a > -1 and b > -1 and c < width + 1 and d < height + 1 for a, b, c, d in boxes)
    for one, other in combinations(boxes, 2):
        assert any(min(one[i + 2], other[i + 2]) - max(one[i], other[i]) < 1 for i in (0, 1))


@pytest.mark.parametrize("size", [3, 100])
def test_labelled_roads_are_shown(visit, size):
    chain = " <-> ".join(f"p{i}" for i in range(size))
    roads = f"start p0; {chain}; label stairs: p1 <-> p2; position p0 0 0"
    page = visit(solve("G !stairs", roads).to_html())
    assert page.locator("svg .labelled").get_attribute("d").startswith("M")
    assert page.locator("svg text", has_text="stairs").count() == 1
    assert "stairs" in page.inner_text("#legend")


def test_a_plan_on_an_occupancy_grid_is_in_metres(visit, write):
    road_map = load_map(write_floor(write, "start (1.25, 2.25); label dock: (2.25, 2.25)"))
    page = visit(revise(parse_mission("F dock"), road_map).to_html())
    assert page.inner_text("#step").endswith("prefix: (1.25, 2.25)")
    assert "Prefix, of length 1 m: (1.25, 2.25) (1.75, 2.25)" in page.inner_text("#words")
    page.keyboard.press("End")
    page.hover("#robot", force=True)
    assert re.fullmatch(r"\(2.25, 2.25\) . c4_19 . dock", page.inner_text("#pointer"))


def test_the_page_has_the_reports_words_and_marks_the_remedies(visit):
    result = solve("scan: GF c; hard: GF a", "start a; a <-> x -> b -> c -> x; close c -> x")
    page = visit(result.to_html())
    shown = " ".join(page.inner_text("body").lower().split())
    report = str(result).replace("`", "").lower()
    opening, why = report.split("\n\n")[0], report.split("\nwhy\n")[1]
    assert "`" not in shown and page.inner_text("h1 code") == "c"
    assert all(" ".join(line.split()) in shown for line in (opening + "\n" + why).splitlines())
    assert "close c -> x" in page.locator("#remedies li").first.inner_text()
    assert page.locator("svg path.remedy").count() == 3
    assert set(page.locator("svg .number").all_text_contents()) == {"1", "2"}


def test_a_closed_door_is_marked_on_a_grid(visit, write):
    write("hall.map", "type octile\nheight 3\nwidth 5\nmap\n..@..\n.....\n..@..\n")
    road_map = load_map(write("r.txt", 'include "hall.map"\nstart c0_0\nclose c2_1'))
    page = visit(revise(parse_mission("F c4_0"), road_map).to_html())
    whole, mark = (page.locator(one).bounding_box() for one in ("svg image", "svg path.remedy"))
    for begin, size in (("x", "width"), ("y", "height")):
        assert mark[begin] + mark[size] / 2 == pytest.approx(whole[begin] + whole[size] / 2, abs=2)
