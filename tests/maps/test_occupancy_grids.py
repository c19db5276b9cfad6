"""ROS occupancy grids, points in metres, and masks."""

import cmath
import io
import json
import math
import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import yaml
from PIL import Image

from specrev import InputError, SizeLimitError, limits, load_map, parse_mission, revise
from specrev.report.terminal.mapinfo import map_data
from tests.helpers import describe, lines, roads_of, seeds
from tests.maps.grids import image_bytes, write_grid

ROOM = "...... .##... ...?.. ......"


@pytest.fixture
def room(write):
    """Reads statements about a room of 3 m by 2 m."""
    write_grid(write, "room", ROOM)
    return lambda text="", options="": load_map(
        write("roads.txt", lines(f'include "room.yaml" {options}; {text}'))
    )


def random_image(rng, width, height):
    """A file, and each pixel's shade from 0 to 1 and whether it is opaque."""
    kind = rng.choice(["P5", "P2", "P5 16", "L", "LA", "RGB", "RGBA", "P", "I;16", "BMP"])
    choices = [0, 50, 51, 100, 101, 204, 205, 254, 255]
    weights = rng.choice([[1] * 7 + [20, 20], [40] + [1] * 8])
    grey = np.array(rng.choices(choices, weights, k=width * height), np.uint8).reshape(height, -1)
    alpha = np.array(rng.choices([255, 254, 0], [20, 1, 1], k=grey.size), np.uint8)
    alpha = alpha.reshape(grey.shape) if "A" in kind else np.full_like(grey, 255)
    red = np.where(grey == 205, 20, grey) if "RGB" in kind else grey
    header = f"{kind[:2]}\n# CREATOR: a test\n{width} {height}\n".encode()
    if kind == "P5":
        data = header + b"255\n" + grey.tobytes()
    elif kind == "P2":
        data = header + b"255\r\n" + " ".join(map(str, grey.ravel())).encode()
    elif kind == "P5 16":
        data = header + b"65535\n" + (grey.astype(int) * 257).astype(">u2").tobytes()
    elif kind == "P":
        image, buffer = Image.fromarray(255 - grey), io.BytesIO()
        image.putpalette([255 - index for index in range(256) for _ in "rgb"])
        image.save(buffer, "PNG")
        data = buffer.getvalue()
    else:
        planes = {"LA": [grey, alpha], "RGB": [red, grey, grey], "RGBA": [red, grey, grey, alpha]}
        pixels = np.dstack(planes[kind]) if kind in planes else grey
        pixels = pixels.astype(np.uint16) * 257 if kind == "I;16" else pixels
        data = image_bytes(pixels, "BMP" if kind == "BMP" else "PNG")
    return data, {
        (x, y): (Fraction(int(red[y, x]) + 2 * int(grey[y, x]), 765), alpha[y, x] == 255)
        for x, y in product(range(width), range(height))
    }


def server_value(shade, opaque, keys):
    """0 is free and 100 is occupied, as in an OccupancyGrid message."""
    if keys["mode"] == "raw":
        return round(shade * 255)
    occupancy = shade if keys["negate"] else 1 - shade
    if opaque and occupancy <= Fraction(str(keys["free_thresh"])):
        return 0
    low, high = (Fraction(str(keys[key])) for key in ("free_thresh", "occupied_thresh"))
    if opaque and occupancy >= high:
        return 100
    return (
        round(100 * (occupancy - low) / (high - low)) if opaque and keys["mode"] == "scale" else -1
    )


@pytest.mark.parametrize("seed", seeds(150))
def test_random_grids_against_a_reading_pixel_by_pixel(seed, write):
    rng = random.Random(seed)
    width, height, side = rng.randint(2, 11), rng.randint(2, 11), rng.choice([1, 1, 2, 3])
    data, pixels = random_image(rng, width, height)
    size, radius = rng.choice([0.05, 0.1, 0.03, 2]), rng.choice([0, 0, 1, 1.5, 2, 3])
    keys = {
        "mode": rng.choice([None, "trinary", "scale", "raw"]),
        "negate": rng.choice([0, False, 1, True]),
        "free_thresh": rng.choice([0.196, 0.2, 0.25]),
        "occupied_thresh": rng.choice([0.65, 0.8]),
        "origin": [rng.uniform(-9, 9), rng.uniform(-9, 9), rng.choice([0, 3.14, -0.7])],
    }
    write_grid(write, "g", data, resolution=size, **keys)
    text = (
        f'include "g.yaml" cell {size * (side + rng.uniform(-0.4, 0.4))} radius {size * radius:g}'
    )
    values = {pixel: server_value(*seen, keys) for pixel, seen in pixels.items()}
    walls = [pixel for pixel, value in values.items() if value == 100]
    free = {
        p for p in values if 0 <= values[p] < 100 and all(math.dist(p, w) > radius for w in walls)
    }
    cells = {
        (x, y)
        for x, y in pixels
        if all((x * side + i, y * side + j) in free for i, j in product(range(side), repeat=2))
    }
    if not cells:
        with pytest.raises(InputError, match="no free cell"):
            load_map(write("roads.txt", text))
        return
    road_map = load_map(write("roads.txt", text))
    assert roads_of(road_map) == {
        (f"c{x}_{y}", f"c{u}_{v}"): round(math.dist((x, y), (u, v)) * size * side, 9)
        for (x, y), (u, v) in product(cells, repeat=2)
        if max(abs(x - u), abs(y - v)) <= 1 and {(x, v), (u, y)} <= cells
    }
    for x, y in rng.sample(sorted(cells), min(5, len(cells))):
        place = road_map.places.find(f"c{x}_{y}")
        in_image = complex((x + 0.5) * side, height - (y + 0.5) * side)
        centre = complex(*keys["origin"][:2]) + in_image * cmath.rect(size, keys["origin"][2])
        assert complex(*road_map.coordinates([place])[0]) == pytest.approx(centre)
        near = centre + cmath.rect(0.49 * size * side, rng.uniform(0, 7))
        points = [f"({near.real}, {near.imag})", road_map.describe(place)]
        assert road_map.prepared(points).starts == (place,)


def test_points_and_rectangles(room):
    found = describe(
        room(
            "start (0.1,1.9); label a: (1.5, 0.5)..(0.25, 1.25) (2.9 −0); (2.9, .1) <-> dock; "
            "close (2.2, 1.7); wait at (0, 0)"
        )
    )
    assert found["starts"] == {"c0_0"}
    assert found["labels"]["a"] == {"c0_1", "c0_2", "c1_2", "c2_2", "c5_3"}
    assert found["roads"]["dock", "c5_3"] == 1
    assert not any("c4_0" in road for road in found["roads"])


def test_a_point_on_an_edge_is_in_the_cell_that_begins_there(write):
    road_map = load_map(write_grid(write, "g", "....... " * 7, resolution=0.1))
    assert describe(road_map.prepared(["(0.3, 0.6)"]))["starts"] == {"c3_0"}


def test_a_rectangle_follows_the_frame_and_not_the_image(write):
    write_grid(write, "g", "... ... ...", resolution=1, origin=[0, 0, math.pi / 4])
    road_map = load_map(write("r", 'include "g.yaml"\nlabel a: (-0.1, 0)..(0.1, 9)'))
    assert describe(road_map)["labels"]["a"] == {"c0_2", "c1_1", "c2_0"}


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("start (0.9, 1.4)", "", r"(?s)start \(0.9, 1.4\) is blocked.*nearest free point is \("),
        ("label a: (-4, 0.2)", "", r"(?s)outside the map.*point is \(0.25, 0.25\)"),
        ("start (0.25, 1.25)", "radius 0.5", "blocked"),
        ("start (1,5, 0,2)", "", "not a point"),
        ("start (1, 0.2, 3.14)", "", "not a point"),
        ("start 1.5, 0.2", "", "in brackets"),
        ("start (1.5, 0.2", "", "in brackets"),
        ("start dock", "", "point in metres"),
        ("label a: (0.6, 1.1)..(1.4, 1.4)", "", "no free cell"),
        ("label a: (0, 0)..c1_0", "", "two points"),
        ("label a: (0, 0) -> (2, 0)", "", "no road"),
        ("", "radius 22", "in metres"),
        ("", "cell 1e15", "in metres"),
        ("", "radius 0,22", "ambiguous"),
        ("", "radius -1", "0 or more"),
        ("", "cell 0", "more than 0"),
        ("", "cell 1 cell 2", "twice"),
        ("", "diagonal", "MovingAI"),
        ('include "room.yaml" cell 1', "", "another grid"),
        ('label a from "room.pgm"', "", "Give .*room.yaml"),
        ('label a from "roads.txt"', "", "not a mask"),
    ],
)
def test_bad_statements(room, text, options, words):
    with pytest.raises(InputError, match=words):
        room(text, options)


def test_a_mask_has_its_own_frame(room, write):
    write_grid(write, "masks/m", "#? .#", resolution=1, origin=[2, -0.5, 0])
    road_map = room('label out from "masks/m.yaml"')
    assert describe(road_map)["labels"]["out"] == {"c4_1", "c5_1", "c4_2", "c5_2"}
    assert not road_map.warnings
    write_grid(write, "masks/m", "#", origin=[50, 0, 0])
    road_map = room('label out from "masks/m.yaml"')
    assert road_map.defines("out")
    assert "covers no place" in road_map.warnings[0]


def test_a_mask_labels_a_graph_too(write):
    write_grid(write, "m", ".#")
    text = 'a -> b -> c; position a .2 .2; position b .7 .2; label out from "m.yaml"'
    assert describe(load_map(write("r", lines(text))))["labels"] == {"out": {"b"}}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"free_thresh": 0.25}, "205"),
        ({"origin": [0, 0, 1]}, "costmaps ignore"),
        ({"image": "/home/someone/maps/g.pgm"}, "g.pgm beside it"),
        ({"image": "C:\\maps\\g.pgm"}, "g.pgm beside it"),
    ],
)
def test_warnings(write, changes, words):
    (warning,) = load_map(write_grid(write, "g", ROOM, **changes)).warnings
    assert words in warning


KEYS = ["image", "resolution", "origin", "negate", "occupied_thresh", "free_thresh"]


@pytest.mark.parametrize(
    ("pixels", "changes", "words"),
    [
        *((ROOM, {key: None}, f"lacks `{key}`") for key in KEYS),
        (ROOM, {"image": "other.pgm"}, "g.yaml:1:1: the image is missing"),
        (ROOM, {"resolution": 0}, "g.yaml:2:1: `resolution` must be more than 0"),
        (ROOM, {"resolution": "0,05"}, "must be a number"),
        (ROOM, {"origin": [0, 0]}, "three numbers"),
        (ROOM, {"negate": "maybe"}, "true or false"),
        (ROOM, {"mode": "binary"}, "trinary, scale or raw"),
        (ROOM, {"free_thresh": 0.7}, "wrong order"),
        (ROOM, {"occupied_thresh": 65}, "from 0 to 1"),
        (image_bytes(ROOM)[:-1], {}, "cut short"),
        (image_bytes(ROOM)[:5], {}, "cut short"),
        (image_bytes(ROOM, "PNG")[:-30], {}, "cut short"),
        (b"P2 2 2 255 0 0 0", {}, "cut short"),
        (b"P2 2 1 255 0 x", {}, "cannot be decoded"),
        (b"", {}, "cut short"),
        (b"<html>", {}, "not an image"),
        (b"version https://git-lfs.github.com/spec/v1", {}, "Git LFS"),
    ],
    ids=lambda value: value if isinstance(value, str) and value != ROOM else "",
)
def test_bad_files_name_their_cause(write, pixels, changes, words):
    with pytest.raises(InputError, match=words):
        load_map(write_grid(write, "g", pixels, **changes))


def test_descriptions_as_people_write_them(write):
    path = write_grid(write, "g", ROOM)
    text, expected = path.read_text(), describe(load_map(path))
    keys = yaml.safe_load(text)
    for other in (json.dumps(keys), yaml.safe_dump(keys), f"---\n# A map\nmode: Trinary\n{text}"):
        assert describe(load_map(write("other.txt", other.encode("utf-16")))) == expected
    with pytest.raises(InputError, match="`resolution` is given two values"):
        load_map(write("other.txt", text + "resolution: 1"))


@pytest.mark.parametrize("data", [image_bytes(ROOM), image_bytes(ROOM, "PNG"), b"P2\n1 1\n255\n0"])
def test_an_image_in_place_of_its_description(write, data):
    with pytest.raises(InputError, match="Give the YAML file"):
        load_map(write("scan.pgm", data))
    write_grid(write, "floor", ROOM, image="scan.pgm")
    with pytest.raises(InputError, match=r"Give \S*floor.yaml"):
        load_map(write("scan.pgm", data))
    assert list(load_map(write("r", "P2 -> P5")).places) == ["P2", "P5"]


def test_limits(write, monkeypatch):
    for side in (9_000, 90_000):  # a header alone: to decode it would fail in another way
        with pytest.raises(SizeLimitError, match="pixels"):
            load_map(write_grid(write, "g", f"P5 {side} {side} 255 ".encode()))
    monkeypatch.setattr(limits, "PLACES", 10)
    with pytest.raises(SizeLimitError, match="cell 1$"):
        load_map(write_grid(write, "g", ROOM))


@pytest.mark.parametrize(
    ("name", "places", "length"),
    [("depot", 154_154, 32.91), ("basement", 269_613, 74.56), ("warehouse", 1_299_194, 52.14)],
)
def test_published_maps(shared, name, places, length):
    road_map = load_map(shared / f"benchmarks/ros-{name}/roads.txt")
    distances = road_map.roads.distances(list(road_map.starts))[0]
    assert (len(road_map.places), round(distances[road_map.where("goal")][0], 2)) == (
        places,
        length,
    )


def test_a_mission_on_a_grid(write):
    road_map = load_map(write_grid(write, "g", ROOM))
    result = revise(parse_mission("F c3_0"), road_map, start="(0.2, 1.2)")
    assert result.plan.prefix_length + result.plan.loop_length == 2


def test_what_the_map_command_shows(room):
    data = map_data(room("start (0, 0); label k: (0, 1); label door: (0, 0) <-> (0.5, 0)"))
    assert (data["resolution"], data["extent"]) == (0.5, [[0.25, 0.25], [2.75, 1.75]])
    assert (data["starts"], data["start_points"]) == (["c0_3"], ["(0.25, 0.25)"])
    assert data["labels"] == {"k": {"count": 1, "examples": ["c0_1"], "points": ["(0.25, 1.25)"]}}
    assert data["road_labels"] == {"door": {"count": 2, "example": ["c0_3", "c1_3"]}}
    assert json.loads(json.dumps(data)) == data
