"""Speed masks, coloured pixels, and what is said of a mask that does nothing."""

import numpy as np
import pytest

from specrev import load_map, parse_map
from specrev.batch.discover import named_files
from specrev.text.source import Source
from tests.helpers import describe, lines, roads_of
from tests.maps.grids import image_bytes, write_grid

SPEEDS = {"mode": "scale", "free_thresh": 0, "occupied_thresh": 1}
WHITE, CRIMSON, GREEN = (255, 255, 255), (220, 20, 60), (0, 255, 0)


def row(*pixels):
    return image_bytes(np.array([pixels], np.uint8), "PNG")


@pytest.fixture
def lane(write):
    """Reads statements about five cells of 0.5 m in a row, and a wall."""
    write_grid(write, "lane", ".....#")
    return lambda text: load_map(write("roads.txt", lines(f'include "lane.yaml"; {text}')))


@pytest.mark.parametrize(
    ("pixels", "keys"),
    [((255, 128, 64, 0, 3), SPEEDS), ((0, 50, 75, 100, 99), {"mode": "raw"})],
)
def test_a_speed_mask_lengthens_the_roads_into_it(lane, write, pixels, keys):
    write_grid(write, "s", row(*pixels), **keys)
    road_map = lane('SLOW from "s.yaml"; slow c1_0 by 3')
    roads = roads_of(road_map)
    assert [roads[f"c{x}_0", f"c{x + 1}_0"] for x in range(4)] == [3, 2, 0.5, 50]
    assert (roads["c1_0", "c0_0"], roads["c1_0", "c1_0"], road_map.warnings) == (0.5, 0, ())


def test_a_speed_mask_on_a_graph(write):
    write_grid(write, "s", row(255, 128), **SPEEDS)
    text = 'a <-> b <-> c; position a .2 .2; position b .7 .2; slow from "s.yaml"'
    roads = roads_of(load_map(write("r", lines(text))))
    assert roads == {("a", "b"): 2, ("c", "b"): 2, ("b", "a"): 1, ("b", "c"): 1}


def test_from_and_radius_are_still_names():
    roads = roads_of(parse_map(lines('from -> radius -> x; slow from "x" radius by 2')))
    assert roads == {("from", "radius"): 2, ("radius", "x"): 2}


@pytest.mark.parametrize(
    ("statement", "pixels", "keys", "words"),
    [
        ("label z from", (255, 128, 255, 255, 255, 0), SPEEDS, 'write `slow from "m.yaml"`'),
        ("label z from", (0, 128), SPEEDS, "looks like a speed mask"),
        ("label z from", (255, 255, 255, 255, 255, 0), {}, "where the map is blocked"),
        ("label z from", (255, 128), {}, "no pixel is occupied"),
        ("slow from", (255, 128), {}, "`mode: scale`"),
        ("slow from", (255, 128), SPEEDS | {"origin": [9, 9, 0]}, "check its origin"),
    ],
)
def test_a_mask_that_does_nothing_says_why(lane, write, statement, pixels, keys, words):
    write_grid(write, "m", row(*pixels), **keys)
    (warning,) = lane(f'{statement} "m.yaml"').warnings
    assert words in warning


def test_a_map_follows_the_mean_and_a_mask_the_stricter_reading(lane, write):
    # Crimson's mean is 100 and its grey 84; green's are 85 and 150. Occupied is up to 89.
    colours = write_grid(write, "m", row(WHITE, CRIMSON, GREEN), mode="scale")
    road_map = load_map(colours)
    assert set(road_map.places) == {"c0_0", "c1_0"}
    assert "2 coloured pixels, the first at column 1, row 0" in road_map.warnings[0]
    masked = lane('label z from "m.yaml"')
    assert describe(masked)["labels"]["z"] == {"c1_0", "c2_0"}
    assert "the stricter" in masked.warnings[0]
    write_grid(write, "m", row(WHITE, CRIMSON, GREEN), **SPEEDS)
    roads = roads_of(lane('slow from "m.yaml"'))
    assert [roads["c0_0", "c1_0"], roads["c1_0", "c2_0"]] == pytest.approx([50 / 33] * 2)


def test_colours_that_both_readings_agree_on_pass_in_silence(write):
    assert not load_map(write_grid(write, "m", row(WHITE, (90, 0, 0), (250, 250, 240)))).warnings


def test_unknown_grey_is_free_in_scale_mode_with_a_warning(write):
    road_map = load_map(write_grid(write, "m", ".?", mode="scale", free_thresh=0.1))
    assert len(road_map.places) == 2
    assert "`mode: scale`" in road_map.warnings[0]


def test_a_batch_takes_every_mask_along():
    text = 'label a from "a.yaml" radius 0.3 # room\nslow from "b.yaml"\nslow from "c" by 2'
    assert named_files(Source(text, "")) == ["a.yaml", "b.yaml"]
