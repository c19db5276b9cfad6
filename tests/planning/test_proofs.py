"""Problems on which a careless relaxation proves something false, with their right values."""

import itertools
import random

import pytest

from tests.helpers import solve
from tests.planning.tunings import WAYS

pytestmark = pytest.mark.parametrize("tuning", WAYS.values(), ids=WAYS)


def total(result):
    return result.plan.prefix_length + result.plan.loop_length


def test_stops_are_not_ordered_through_one_that_is_dropped(tuning):
    chain = "; ".join(f"k{n}: !r{n + 1} U r{n}" for n in range(10))
    prices = "prefer clause * = 8; prefer clause k9 = 2; prefer clause rush = 7"
    corridor = " <-> ".join(f"r{n}" for n in range(10))
    roads = f"start hub; wait anywhere; r10 <-> hub <-> {corridor}"
    result = solve(f"{chain}; rush: F[<=1] r10; {prices}", roads, tuning)
    assert (result.cost, result.lower_bound, result.optimal) == (2, 2, True)


def test_a_delay_in_steps_is_not_taken_for_a_length(tuning):
    mission = "hard: !z U near & !z U far; late: F[0:1] z; prefer deadline late = 1; prefer z = 9"
    roads = "start s; s <-> m <-> x <-> z length 7; s <-> y <-> w length 7; wait anywhere"
    result = solve(mission, f"{roads}; label near: y, m; label far: w, x", tuning)
    assert result.revision[0].deadline == {"from": 1, "to": 3}


def test_a_visit_by_exception_is_no_point_of_no_return(tuning):
    mission = "hard: F[<=50] shop & F bed; G(bed -> G bed); prefer bed = hard; prefer !bed = 1"
    result = solve(mission, "start s; s <-> bed <-> shop length 3; wait anywhere", tuning)
    assert (result.cost, total(result)) == (1, 6)


def test_a_ford_is_crossed_once_and_not_on_every_lap(tuning):
    roads = "start s; s -> ford -> a -> b -> s; b -> a length 9"
    result = solve("hard: GF a & GF b & F[<=9] s; G !ford", roads, tuning)
    assert sorted(result.plan.loop) == ["a", "b"]


def test_the_last_leg_may_pass_a_charger(tuning):
    roads = "start s; s <-> a <-> b; b <-> c <-> bed length 4; a <-> bed length 7; wait at bed"
    result = solve("F a & F b; FG bed; GF[every 7] plug", f"{roads}; label plug: s c bed", tuning)
    assert total(result) == 10


@pytest.mark.parametrize("step", [1, 1 / 3])
def test_an_unused_long_road_blurs_nothing(tuning, step):
    roads = f"s <-> a length {step * 1.001}; s <-> x <-> a length {step / 2}; s <-> far length 1e9"
    result = solve("GF a & GF s", f"start s; {roads}", tuning)
    assert total(result) == pytest.approx(2 * step, rel=1e-9)


def test_a_cycle_of_length_0_is_rest(tuning):
    roads = "start s; s -> a -> x; x <-> y length 0; a -> w length 5; wait at w"
    result = solve("F(s & F a)", roads, tuning)
    assert (total(result), result.plan.loop_length, result.plan.shortest) == (2, 0, True)


@pytest.mark.parametrize(("shortest", "lengths"), [("total", (1, 9)), ("lap", (4, 6))])
def test_the_shortest_lap(tuning, shortest, lengths):
    roads = "start s; s <-> j; j <-> a <-> b <-> j length 3"
    plan = solve("GF a & GF b", roads, tuning, shortest=shortest).plan
    if shortest == "lap":
        assert (plan.prefix_length, plan.loop_length) == lengths
        assert (plan.shortest, plan.length_bound) == (True, 6)
    else:
        assert plan.prefix_length + plan.loop_length == sum(lengths)


def test_preferences_with_all_their_digits(tuning):
    rng = random.Random(0)
    prices = [1 + rng.randrange(3) * 2.0**-50 for _ in range(10)]
    spokes = [rng.randint(1, 4) for _ in prices]
    roads = [f"hub <-> g{n} length {far}" for n, far in enumerate(spokes)]
    goals = [f"F g{n}; prefer g{n} = {price!r}" for n, price in enumerate(prices)]
    mission = "; ".join([*goals, "hard: F[<=17] home"])
    result = solve(mission, "; ".join(["start hub; hub -> home; wait at home", *roads]), tuning)
    kept = [n for n in range(10) if f"g{n}" in result.plan.prefix]
    subsets = (some for size in range(11) for some in itertools.combinations(range(10), size))

    def worth(some):
        return len(some), sum(prices[n] - 1 for n in some)

    assert worth(kept) == max(worth(s) for s in subsets if sum(spokes[n] for n in s) <= 8)
    assert result.optimal
