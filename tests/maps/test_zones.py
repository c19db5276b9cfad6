"""Shut zones, against plane geometry that shares no code with the product."""

import cmath
import csv
import math
import random
from itertools import pairwise, product

import networkx
import pytest

from specrev import InputError, load_map, parse_mission, revise
from tests.helpers import describe, lines, literals, seeds
from tests.maps.grids import write_grid


class Picture:
    """An image in the plane. Points are complex numbers, and pixels are (column, row)."""

    def __init__(self, write, name, dark, width, height, size, origin, yaw=0.0):
        self.dark, self.height, self.size = dark, height, size
        self.origin, self.unit = origin, cmath.rect(size, yaw)
        rows = ("".join(".#"[(x, y) in dark] for x in range(width)) for y in range(height))
        place = [origin.real, origin.imag, yaw]
        write_grid(write, name, " ".join(rows), resolution=size, origin=place)

    def at(self, x, y):
        return self.origin + self.unit * complex(x, self.height - y)

    def centre(self, pixel, side=1):
        return self.at((pixel[0] + 0.5) * side, (pixel[1] + 0.5) * side)

    def square(self, pixel, side=1):
        x, y = pixel
        return [
            self.at((x + i) * side, (y + j) * side) for i, j in ((0, 0), (0, 1), (1, 1), (1, 0))
        ]

    def pixel(self, point):
        inside = (point - self.origin) / self.unit
        return math.floor(inside.real), math.floor(self.height - inside.imag)

    def covers(self, point, radius):
        near = radius and any(abs(point - self.centre(p)) <= radius for p in self.dark)
        return self.pixel(point) in self.dark or bool(near)

    def is_met(self, a, b, radius=0):
        return any(
            meets(a, b, self.square(p)) or (radius and distance(self.centre(p), a, b) <= radius)
            for p in self.dark
        )


def meets(a, b, square):
    """Whether no axis separates a segment from a square."""
    for axis in (square[1] - square[0], square[2] - square[1], (b - a) * 1j or 1):
        ours, theirs = ([(p / axis * abs(axis)).real for p in ps] for ps in ((a, b), square))
        if min(ours) > max(theirs) + 1e-9 or min(theirs) > max(ours) + 1e-9:
            return False
    return True


def distance(point, a, b):
    return abs(point - a - (b - a) * min(1, max(0, ((point - a) / (b - a)).real)))


def scribble(rng, width, height):
    """A line one pixel thick, and a few dots."""
    x, y, turn = rng.uniform(0, width), rng.uniform(0, height), rng.uniform(0, 7)
    reach = range(-width // 4, width // 4 + 1)
    dark = {(int(x + i * math.cos(turn)), int(y + i * math.sin(turn))) for i in reach}
    dark |= {(rng.randrange(width), rng.randrange(height)) for _ in range(3)}
    return {(x, y) for x, y in dark if 0 <= x < width and 0 <= y < height}


def shut_in_some_way(rng, write, text):
    """The result of `F goal` with `zone` shut."""
    missions = ["hard: G !zone", "hard: G(zone -> false)", "hard: G !zone & (F zone | F goal)", ""]
    rule = rng.choice(missions)
    name = write("inner.txt", lines(text + ("" if rule else "; close zone"))).name
    road_map = load_map(write("outer.txt", f'include "{name}"'))
    return revise(parse_mission(f"hard: F goal\n{rule}"), road_map)


def check_length(result, graph, start, goal):
    if networkx.has_path(graph, start, goal):
        shortest = networkx.dijkstra_path_length(graph, start, goal)
        assert result.plan.prefix_length + result.plan.loop_length == pytest.approx(shortest)
    else:
        assert result.status == "impossible"


@pytest.mark.parametrize("seed", seeds(60))
def test_on_a_grid_no_step_or_leg_touches_a_shut_pixel(seed, write, tmp_path):
    rng = random.Random(seed)
    side, size = rng.choice([1, 1, 2, 3]), rng.choice([0.05, 0.1, 1])
    width, height = 10 * side + rng.randrange(side), 8 * side + rng.randrange(side)
    origin, yaw = complex(rng.uniform(-5, 5), rng.uniform(-5, 5)), rng.choice([0, 0, 2.2])
    walls = {(rng.randrange(width), rng.randrange(height)) for _ in range(3)}
    floor = Picture(write, "floor", walls, width, height, size, origin, yaw)
    scale, turn = rng.choice([1, 1, 0.3, 0.55, 1.7]), rng.choice([0, 0, 0, 0.3])
    shift = rng.choice([0, complex(rng.uniform(-1, 1), rng.uniform(-1, 1))]) * size
    shift += 0 if scale == 1 else complex(0.013, 0.007) * size  # no centre lies on an edge
    extent = int(width / scale), int(height / scale)
    dark = scribble(rng, *extent)
    mask = Picture(write, "mask", dark, *extent, size * scale, origin + shift, yaw + turn)
    radius = rng.choice([0, 0, 0.8, 1.3]) * size

    pixels = {
        p for p in product(range(width), range(height)) if mask.covers(floor.centre(p), radius)
    }
    if scale < 1:
        pixels |= {floor.pixel(mask.centre(p)) for p in dark}
    cells = set(product(range(10), range(8))) - {(x // side, y // side) for x, y in walls}
    shut = {(x // side, y // side) for x, y in pixels} & cells
    shut |= {cell for cell in cells if mask.covers(floor.centre(cell, side), radius)}
    free = cells - shut
    graph = networkx.Graph()
    graph.add_weighted_edges_from(
        ((x, y), (x + i, y + j), math.hypot(i, j) * side * size)
        for (x, y), i, j in product(free, (-1, 0, 1), (-1, 0, 1))
        if {(x + i, y + j), (x + i, y), (x, y + j)} <= free
    )
    start, goal = (extreme(rng.sample(sorted(free), min(12, len(free)))) for extreme in (min, max))
    result = shut_in_some_way(
        rng,
        write,
        f'include "floor.yaml" cell {side * size}; label zone from "mask.yaml" radius {radius}; '
        "start c{}_{}; label goal: c{}_{}".format(*start, *goal),
    )
    if not turn:  # a turned mask shuts more than this
        check_length(result, graph, start, goal)
    if result.plan:
        result.write_waypoints(tmp_path / "w.csv")
        rows = csv.DictReader((tmp_path / "w.csv").read_text().splitlines())
        poses = [complex(float(row["x"]), float(row["y"])) for row in rows]
        steps = [complex(*point) for point in result.plan.positions]
        for a, b in [*pairwise(steps), *pairwise(poses)]:
            assert not mask.is_met(a, b)
            assert not any(meets(a, b, floor.square(cell, side)) for cell in shut)


@pytest.mark.parametrize("seed", seeds(40))
def test_on_a_graph_no_road_of_the_plan_crosses_a_shut_mask(seed, write):
    rng = random.Random(seed)
    size, radius = rng.choice([0.3, 0.7]), rng.choice([0, 0, 0.2, 0.9])
    extent = [int(10 / size)] * 2
    origin, yaw = complex(rng.random(), rng.random()), rng.choice([0, 0.2])
    mask = Picture(write, "mask", scribble(rng, *extent), *extent, size, origin, yaw)
    points = [complex(rng.randint(-1, 11), rng.randint(-1, 11)) for _ in range(14)]
    points = sorted({*points, -2 + 5j, 13 + 5j}, key=lambda point: (point.real, point.imag))
    last = len(points) - 1
    roads = {
        *pairwise(range(last + 1)),
        *(tuple(rng.sample(range(last + 1), 2)) for _ in range(35)),
    }
    graph = networkx.empty_graph(last + 1)
    text = [
        f'start 0; label goal: {last}; wait anywhere; label zone from "mask.yaml" radius {radius}'
    ]
    text += [f"position {n} {point.real} {point.imag}" for n, point in enumerate(points)]
    for a, b in sorted(roads):
        text.append(f"{a} <-> {b} length {abs(points[a] - points[b])}")
        if not mask.is_met(points[a], points[b], radius):
            graph.add_edge(a, b, weight=abs(points[a] - points[b]))
    result = shut_in_some_way(rng, write, "; ".join(text))
    check_length(result, graph, 0, last)
    assert describe(result.road_map)["labels"]["zone"] == {
        str(n) for n, point in enumerate(points) if mask.covers(point, radius)
    }


@pytest.fixture
def solve(write):
    def solve(mission, roads, **options):
        road_map = load_map(write("roads.txt", lines(roads)))
        return revise(parse_mission(lines(mission)), road_map, **options)

    return solve


@pytest.fixture
def hall(write):
    """Six cells of 3 m in a row. The mask clips the second, and has the centre of the fifth."""
    write_grid(write, "floor", ("." * 18 + " ") * 3, resolution=1)
    write_grid(write, "mask", "...#.............. .............#.... " + "." * 18, resolution=1)
    return 'include "floor.yaml" cell 3; start c0_0; label room from "mask.yaml"; label far: c2_0'


def test_a_goal_is_reached_at_a_centre_and_a_rule_is_broken_by_a_touch(solve, hall):
    assert solve("F room", hall).plan.loop == ["c4_0"]
    assert solve("hard: F far; hard: G !room", hall).status == "impossible"
    (item,) = solve("hard: F far; G !room", hall).revision
    assert (item.literal, item.places) == ("!room", ["c1_0"])


@pytest.mark.parametrize("level", ["auto", "transition", "occurrence"])
def test_a_label_that_is_a_goal_and_negated_has_both_readings(solve, hall, level):
    assert solve("F room; G(room -> F c0_0)", hall, level=level).plan.prefix_length == 24
    result = solve("hard: F room; !room U far; prefer !room = 3; prefer far = 9", hall, level=level)
    assert (result.cost, literals(result), result.plan.loop) == (3, ["!room"], ["c4_0"])
    assert "room room" not in str(result).replace(",", "")
    assert "AP: 3" not in result.to_hoa()
    assert "room" in result.to_html()
    assert solve(result.to_mission(), hall).status == "satisfiable"


def test_an_automaton_shuts_what_it_forbids_and_not_what_it_waits_for(solve, hall, write):
    def automaton(body):
        head = 'HOA: v1 Start: 0 AP: 2 "room" "far" Acceptance: 1 Inf(0) --BODY--'
        return f"{head} {body} --END--"

    waits = solve(automaton("State: 0 [!0] 0 [0] 1 State: 1 {0} [t] 1"), hall)
    assert (waits.cost, waits.plan.loop) == (0, ["c4_0"])
    body = "State: 0 [!0&!1] 0 [!0&1] 1 [0] 2 State: 1 {0} [!0] 1 [0] 2 State: 2 [t] 2"
    forbids = solve(automaton(body), hall)
    assert forbids.status == "revised"
    assert not any("both" in warning for warning in waits.warnings + forbids.warnings)
    both = solve(automaton("State: 0 [!0] 0 [0] 1 State: 1 [0] 1 [!0] 2 State: 2 {0} [!0] 2"), hall)
    assert "both with and without" in both.warnings[0]


def test_a_rectangle_between_centres_is_a_zone_and_no_start(solve, hall):
    strip = "(3.2, 0)..(3.8, 3)"
    assert solve("hard: F far", f"{hall}; close {strip}").status == "impossible"
    assert solve("hard: F far & G !wet", f"{hall}; label wet: {strip}").status == "impossible"
    with pytest.raises(InputError, match="no free cell"):
        solve("F far", f"{hall}; start {strip}")


def test_a_diagonal_cuts_a_corner_only_of_a_zone_that_is_not_shut(solve, write):
    write("g.map", "type octile\nheight 2\nwidth 2\nmap\n..\n..")
    roads = 'include "g.map" diagonal; start c0_0; label goal: c1_1; label wet: c1_0'
    for mission, more, length in [
        ("F goal & F(wet | goal)", "", math.sqrt(2)),
        ("F goal & G !wet", "", 2),
        ("F goal & G !c0_1", "", 2),
        ("F goal", "close wet", 2),
        ("F goal & X G !wet", "label wet: c0_0", math.sqrt(2)),
    ]:
        assert solve(mission, f"{roads}; {more}").plan.prefix_length == pytest.approx(length)


def test_a_road_counts_where_it_leads_unless_it_only_leaves_the_mask(solve, write):
    write_grid(write, "m", "#.#..", resolution=1)
    roads = 'a -> b -> b; start a; position a .5 .5; label wet from "m.yaml"; position b {} .5'
    assert solve("hard: X G !wet", roads.format(1.5)).status == "satisfiable"
    assert solve("hard: X G !wet", roads.format(4.5)).status == "impossible"
    across = roads.format(4.5).replace("a .5", "a 1.5")
    result = solve("G !wet", across)
    assert (result.revision[0].places, result.plan.via[0]) == (["b"], ["wet"])
    assert not any("covers no place" in warning for warning in result.warnings)
    assert solve("hard: F wet", across).status == "impossible"


def test_a_long_road_on_a_grid_touches_the_mask_that_it_crosses(solve, hall):
    result = solve("hard: F c5_0; hard: G !room", f"{hall}; c0_0 -> c5_0")
    assert result.status == "impossible"
    assert solve("hard: F far; hard: G !room", f"{hall}; c0_0 -> c2_0").status == "satisfiable"
