"""Jobs with many stops, on a grid where the best order is known or can be listed."""

import itertools
import math
import random

import networkx
import pytest

from specrev import RoadMap, parse_mission, revise
from tests.helpers import lines, seeds, solve

SIDE = 24
RIM = [(0, y) for y in range(SIDE - 1)] + [(x, SIDE - 1) for x in range(SIDE - 1)]
RIM += [(SIDE - 1 - x, SIDE - 1 - y) for x, y in RIM]
CORNERS = RIM[:: SIDE - 1]


def grid(labels, start=(0, 0)):
    graph = networkx.grid_2d_graph(SIDE, SIDE)
    return RoadMap.from_networkx(graph, start, labels=labels, wait=True)


def rim_stops(count):
    """With the corners among them, no tour is shorter than the rim."""
    others = random.Random(count).sample(sorted(set(RIM) - set(CORNERS)), count - 4)
    return {f"s{number}": [cell] for number, cell in enumerate(CORNERS + others)}


def total(result):
    return result.plan.prefix_length + result.plan.loop_length


def far(a, b):
    return abs(a[0] - b[0]) + abs(a[1] - b[1])


@pytest.mark.parametrize(
    "spelling",
    [
        lambda names: " & ".join(f"GF {name}" for name in names),
        lambda names: "G(" + " & ".join(f"F {name}" for name in names) + ")",
        lambda names: " && ".join(f"[]<>{name}" for name in names),
        lambda names: "!(" + " | ".join(f"FG !{name}" for name in names) + ")",
        lambda names: "GF s0 & " + " & ".join(f"G(s0 -> X(true U {name}))" for name in names[1:]),
    ],
)
def test_a_patrol_is_one_job_in_any_spelling(spelling):
    stops = rim_stops(30)
    result = revise(parse_mission(spelling(list(stops))), grid(stops))
    assert (total(result), result.plan.shortest) == (len(RIM), True)


def test_a_patrol_is_joined_where_that_costs_least():
    stops = rim_stops(20)
    result = revise(parse_mission(" & ".join(f"GF {name}" for name in stops)), grid(stops, (5, 9)))
    assert (result.plan.prefix_length, total(result), result.plan.shortest) == (5, 97, True)


def test_a_long_patrol_is_improved_region_by_region_and_repeats():
    stops = rim_stops(75)
    mission = parse_mission("\n".join(f"GF {name}" for name in stops))
    first, second = (revise(mission, grid(stops)) for _ in range(2))
    assert (total(first), first.plan.shortest) == (len(RIM), True)
    assert first.to_json() == second.to_json()


@pytest.mark.parametrize(
    ("more", "slack"),
    [
        ("G(s3 -> X(!s1 U s2)); !s1 U s3", 1),
        ("G !pond; GF room", 1),
        ("G(s2 -> F[<=23] s1)", 1),
        ("hard: GF[every 92] s0", 1),
        ("F(s2 & F(s1 & F s3))", 1),
        ("G(s1 -> (!s2 U island)); G(s3 -> (!s0 U island))", 1.7),
    ],
)
def test_other_clauses_do_not_spoil_a_patrol(more, slack):
    stops = rim_stops(26)
    extra = {
        "pond": list(itertools.product(range(3, 9), repeat=2)),
        "room": list(itertools.product(range(10, 14), range(4))),
        "island": [(12, 12)],
    }
    mission = lines("; ".join([*(f"GF {name}" for name in stops), more]))
    result = revise(parse_mission(mission), grid(stops | extra))
    assert result.status == "satisfiable"
    assert result.plan.length_bound <= total(result) <= slack * len(RIM)


@pytest.mark.parametrize("seed", seeds(3))
@pytest.mark.parametrize("one_load", [False, True])
def test_orders_equal_the_best_of_every_sequence(seed, one_load):
    cells = random.Random(seed).sample(list(itertools.product(range(1, SIDE, 2), repeat=2)), 8)
    names = [f"{kind}{number}" for kind in "pd" for number in range(4)]
    order = "F p{0} & G(p{0} -> X(!(p0 | p1 | p2 | p3) U d{0}))" if one_load else "F(p{0} & F d{0})"
    mission = parse_mission("\n".join(map(order.format, range(4))))
    result = revise(mission, grid({name: [cell] for name, cell in zip(names, cells, strict=True)}))

    def allowed(stops):
        gaps = [stops.index(number + 4) - stops.index(number) for number in range(4)]
        return set(gaps) == {1} if one_load else min(gaps) > 0

    walks = (
        [(0, 0), *(cells[i] for i in p)] for p in itertools.permutations(range(8)) if allowed(p)
    )
    assert total(result) == min(sum(map(far, walk, walk[1:])) for walk in walks)
    assert result.plan.shortest


def test_a_dock_between_any_two_shelves():
    stops = rim_stops(24)
    rows = [f"let shelf = {' | '.join(stops)}", "G(shelf -> X(!shelf U dock))"]
    mission = parse_mission("\n".join(rows + [f"GF {name}" for name in stops]))
    result = revise(mission, grid(stops | {"dock": [(12, 12)]}, start=(12, 12)))
    assert total(result) <= 1.05 * sum(2 * far(cell, (12, 12)) for (cell,) in stops.values())


def test_many_fairness_clauses():
    halls = " <-> ".join(f"hall{i}" for i in range(14))
    rooms = "; ".join(f"hall{i} <-> shelf{i} <-> store{i}" for i in range(14))
    rows = [f"GF shelf{i} -> GF store{i}; GF shelf{i} | GF shelf{(i + 1) % 14}" for i in range(14)]
    mission = "; ".join([*rows, "GF shelf3", "prefer * = 5", "prefer store3 = 2"])
    result = solve(mission, f"start hall0; {halls}; {rooms}; close store3")
    assert (result.cost, result.optimal) == (2, True)
    assert sum(place.startswith("shelf") for place in set(result.plan.loop)) <= 9


def test_a_few_stops_need_no_solver():
    stops, stages = rim_stops(12), []
    mission = parse_mission("\n".join(f"GF {name}" for name in stops))
    result = revise(mission, grid(stops), progress=stages.append)
    assert not any("stops" in stage for stage in stages)
    assert (total(result), result.plan.shortest) == (len(RIM), True)


def test_ctrl_c_gives_the_plan_in_hand():
    def interrupt(stage):
        if stage.startswith("proving"):
            raise KeyboardInterrupt

    stops = rim_stops(30)
    mission = parse_mission("\n".join(f"GF {name}" for name in stops))
    result = revise(mission, grid(stops), progress=interrupt)
    assert (result.interrupted, result.plan.shortest) == (True, False)
    assert len(RIM) <= total(result) < math.inf
    assert "interrupted" in result.notes[0]


@pytest.mark.parametrize("stops", [4, 26])
def test_a_rule_that_binds_at_times_is_broken_at_its_narrowest(stops):
    """Between s0 and s1 lies a strip that is five cells wide, and one at the far side."""
    wet = [(x, y) for x in range(SIDE) for y in range(10, 15) if x < SIDE - 2 or y == 12]
    goals = rim_stops(stops)
    rows = [*(f"hard: F {name}" for name in goals), "!wet U s1", "prefer s1 = hard"]
    result = revise(parse_mission("\n".join(rows)), grid(goals | {"wet": wet}), level="occurrence")
    assert len(result.revision[0].steps) == 1


@pytest.mark.parametrize("order", [(1, 2, 3), (3, 2, 1)])
def test_a_patrol_goes_round_the_way_that_its_rules_allow(order):
    stops = rim_stops(26)
    turns = zip(order, order[1:] + order[:1], order[2:] + order[:2], strict=True)
    rows = [f"G(s{a} -> X(!s{c} U s{b}))" for a, b, c in turns] + [f"GF {name}" for name in stops]
    assert total(revise(parse_mission("\n".join(rows)), grid(stops))) == len(RIM)
