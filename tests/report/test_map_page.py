"""`specrev map FILE --html PAGE`, in a real browser."""

import io
import math
import random

import networkx
import numpy as np
import pytest
from PIL import Image

from specrev import RoadMap, load_map, parse_map
from specrev.report.page.document import map_page
from tests import samples
from tests.helpers import lines
from tests.report.floors import write_floor


def on_image(page, across, down):
    """The point of the screen that is so far across the map's image, and so far down."""
    box = page.locator("svg image").first.bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def picked(page, point):
    page.mouse.click(*point)
    return page.input_value("#picked")


@pytest.mark.parametrize(("yaw", "pixels"), [(0, 1), (3.14, 1), (-0.6, 3)])
def test_the_point_under_the_pointer_is_that_cell_in_a_road_file(visit, write, yaw, pixels):
    road_map = load_map(write_floor(write, f"cell {pixels / 2}", yaw))
    page, rng = visit(map_page(road_map)), random.Random(pixels)
    for _ in range(4):
        column, row = rng.randrange(18 // pixels), rng.randrange(20 // pixels)
        right, down = (column + 0.5) * pixels, (row + 0.5) * pixels
        text = picked(page, on_image(page, (right + 0.3) / 31, (down - 0.3) / 20))
        expected = 2j + complex(right, 20 - down) / 2 * complex(math.cos(yaw), math.sin(yaw))
        assert abs(complex(*map(float, text[1:-1].split(","))) - expected) < 0.08
        assert road_map.places.name(*road_map.prepared([text]).starts) == f"c{column}_{row}"
    page.mouse.move(*on_image(page, 22 / 31, 5 / 20))
    assert page.inner_text("#pointer").endswith("blocked")


def test_a_rectangle_is_copied_and_then_tinted_on_the_maps_image(visit, write):
    page = visit(map_page(load_map(write_floor(write))))
    page.context.grant_permissions(["clipboard-read"])
    picked(page, on_image(page, 9.5 / 31, 4.5 / 20))
    page.keyboard.down("Shift")
    text = picked(page, on_image(page, 5.5 / 31, 12.5 / 20))
    page.keyboard.up("Shift")
    assert text == page.evaluate("navigator.clipboard.readText()") == "(2.5, 5.5)..(5, 10)"
    page = visit(map_page(load_map(write_floor(write, f"label bay: {text}"))))
    assert page.inner_text("#labels") == "bay 45 places"

    def colours():
        screen = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
        cells = [(5.5, 4.5), (4.5, 4.5), (18.5, 3.5)]
        return [screen.getpixel(on_image(page, x / 31, y / 20)) for x, y in cells]

    (red, green, _), free, wall = colours()
    assert (green > red + 50, free, wall) == (True, (255, 255, 255), (0, 0, 0))
    page.uncheck("#labels input")
    assert colours() == [free, free, wall]


def test_one_cell_of_a_million_after_zooming_and_dragging(visit, write):
    road_map = load_map(write_floor(write, "label dock: c700_400", size=(1000, 1001)))
    html = map_page(road_map)
    assert len(html) < 100_000
    page = visit(html)
    page.mouse.move(*on_image(page, 0.7, 0.4))
    for _ in range(5):
        page.mouse.wheel(0, -200)
    page.wait_for_function("view.zoom === 32")
    x, y = on_image(page, 700.5 / 1001, 400.5 / 1000)
    page.mouse.down()
    page.mouse.move(x - 80, y + 50)
    page.mouse.up()
    assert math.dist((x, y), on_image(page, 700.5 / 1001, 400.5 / 1000)) > 40
    assert picked(page, on_image(page, 700.5 / 1001, 400.5 / 1000)) == "(350.25, 301.75)"
    assert page.inner_text("#pointer").endswith("dock")


def test_a_graphs_places_keep_their_own_coordinates(visit):
    page = visit(map_page(parse_map(samples.RMF)))
    page.locator("svg .place").nth(2).hover(force=True)
    assert page.inner_text("#pointer") == "L2_0 · (3, 4) · L2, roads: east, lift"
    name = '"</script> <b>"'
    page = visit(map_page(parse_map(lines(f"{name} -> b; label {name}: b"))))
    page.locator("svg .place").first.click(force=True)
    assert page.input_value("#picked") == name
    assert page.locator("b").count() == 0


def test_a_movingai_cell_is_copied_by_name(visit):
    page = visit(map_page(parse_map(samples.GRID)))
    assert picked(page, on_image(page, 0.3, 0.9)) == "c1_2"


@pytest.mark.parametrize(
    "graph",
    [
        networkx.empty_graph(1),
        networkx.empty_graph(500),
        networkx.disjoint_union(
            networkx.cycle_graph(600, networkx.DiGraph), networkx.DiGraph([(0, 1)])
        ),
    ],
    ids=len,
)
def test_every_place_of_a_map_without_positions_is_drawn(visit, graph):
    points = visit(map_page(RoadMap.from_networkx(graph))).evaluate("places.map(p => [p[0], p[1]])")
    assert np.isfinite(points).all() and len(points) == len(graph)


def test_the_command_overwrites_no_input(cli, write, tmp_path):
    write_floor(write)
    before = (tmp_path / "floor.pgm").read_bytes()
    refused = cli("map", "roads.txt", "--html", "floor.pgm")
    assert (refused.returncode, "overwrite" in refused.stderr) == (2, True)
    assert (tmp_path / "floor.pgm").read_bytes() == before
    done = cli("map", "floor.yaml", "--html", "page.html")
    assert (done.returncode, "566 places" in done.stdout) == (0, True)
    assert "<h1>floor.yaml</h1>" in (tmp_path / "page.html").read_text()
