"""Tasks and counters, against a map that is expanded by hand."""

import itertools
import random
from collections import Counter

import pytest

from specrev import InputError, parse_map, parse_mission, revise
from specrev.abstraction.run import Run
from specrev.planning.findings import Bound, Impossible
from specrev.planning.request import Aim, Request
from specrev.runtime.tuning import Tuning
from tests.helpers import lines, seeds, solve
from tests.planning.shifts import Shift
from tests.planning.test_planners import PLANNERS, problem_of
from tests.planning.tunings import WAYS, tuned, way_of
from tests.reference import minimal_sets, text


def tasks_in(word, looping):
    steps = word.places[word.start :] if looping else word.places[: word.start]
    return sum(task is not None for _, task, _, _ in steps)


def total(plan):
    return plan.prefix_length + plan.loop_length


@pytest.mark.parametrize("seed", seeds(120))
def test_the_cost_the_plan_and_its_proof(seed):
    shift, way = Shift(seed), way_of(seed)
    formulas = {f"k{number}": formula for number, formula in enumerate(shift.formulas)}
    prices = {name: shift.rng.randint(1, 4) for name in formulas}
    rows = [f"{name}: {text(formula)}" for name, formula in formulas.items()]
    rows += [f"prefer clause {name} = {price}" for name, price in prices.items()]
    result = tuned(WAYS[way], "\n".join(shift.declarations() + rows), shift.world.text())

    def kept(dropped):
        return [formula for name, formula in formulas.items() if name not in dropped]

    revisions = minimal_sets(formulas, lambda dropped: shift.can_meet(kept(dropped)))
    assert result.cost == min((sum(map(prices.get, some)) for some in revisions), default=None)
    if not revisions:
        return
    plan, word = result.plan, shift.word(result.plan)
    assert result.optimal
    assert all(map(word.meets, kept({item.sources[0].clause for item in result.revision})))
    for rival in shift.plans(400) if not result.cost and plan.length_bound else ():
        if rival.length <= total(plan) and all(map(rival.meets, shift.formulas)):
            comparable = rival.rests or plan.loop_length or way == "as it comes"
            assert rival.length >= plan.length_bound or not comparable
            if way == "as it comes" and rival.rests and not plan.loop_length:
                own = [
                    sum(map(bool, part)) for part in (plan.tasks[len(plan.prefix) :], plan.tasks)
                ]
                looping = tasks_in(rival, True)
                assert own <= [looping, looping + tasks_in(rival, False)]


@pytest.mark.parametrize("batch", seeds(1))
@pytest.mark.parametrize("name", [name for name in PLANNERS if "product" not in name])
def test_each_planner_alone(name, batch):
    planner, tuning, _ = PLANNERS[name]
    seen = Counter()
    for seed in range(batch * 20, (batch + 1) * 20):
        print("seed", seed)
        shift = Shift(f"{name} {seed}")
        mission = "\n".join([*shift.declarations(), *map(text, shift.formulas)])
        with problem_of(mission, shift.world.text(), tuning) as problem:
            if not problem:
                continue
            aim = Aim.ANY if "resources" in name and seed % 2 else Aim.BEST
            request = Request.of(problem.workspace, map(problem.monitor, problem.parts), aim)
            findings = list(planner(request))
        for finding in findings:
            seen[type(finding)] += 1
            if isinstance(finding, Run | Impossible):
                assert shift.can_meet(shift.formulas) == isinstance(finding, Run)
            for rival in shift.plans(300) if isinstance(finding, Bound) else ():
                if rival.length < finding.cost.length and (rival.rests or not finding.resting):
                    assert not all(map(rival.meets, shift.formulas))
    assert seen[Run] and seen[Bound]


def star(count):
    return "start hub; " + "; ".join(f"hub <-> p{n} length {n + 1}" for n in range(count))


@pytest.mark.parametrize("unit", [1, 1000, 10**8])
@pytest.mark.parametrize("ending", ["FG(load == 0)", "FG hub & FG(load == 0)"])
def test_loads_take_the_least_trips_whatever_their_unit(unit, ending):
    rng = random.Random(0)
    points = [(0, 0)] + [(rng.randint(-9, 9), rng.randint(-9, 9)) for _ in range(6)]
    weights = [0] + [rng.randint(2, 5) for _ in range(6)]
    names = ["hub"] + [f"p{n}" for n in range(1, 7)]

    def far(a, b):
        return abs(points[a][0] - points[b][0]) + abs(points[a][1] - points[b][1])

    pairs = itertools.combinations(range(7), 2)
    roads = "; ".join(f"{names[a]} <-> {names[b]} length {far(a, b)}" for a, b in pairs)
    rows = [f"task t{n} at p{n}: load += {weights[n] * unit}; F t{n}" for n in range(1, 7)]
    rows += [f"counter load up to {9 * unit}", "task empty at hub: load = 0", ending]

    def shortest(left):
        trips = (t for size in range(1, 4) for t in itertools.permutations(left, size))
        trips = [t for t in trips if min(left) in t and sum(weights[n] for n in t) <= 9]
        rest = (sum(map(far, (0, *t), (*t, 0))) + shortest(left - {*t}) for t in trips)
        return min(rest, default=0)

    plan = solve("; ".join(rows), f"start hub; {roads}").plan
    assert (total(plan), plan.shortest) == (shortest(set(range(1, 7))), True)


def test_the_most_valuable_loads_that_fit():
    rng = random.Random(1)
    items = [(rng.randint(3, 9), rng.randint(1, 9)) for _ in range(12)]
    rows = [
        f"task t{n} at p{n}: load += {weight}; F t{n}; prefer t{n} = {worth}"
        for n, (weight, worth) in enumerate(items)
    ]
    result = solve("; ".join([*rows, "counter load up to 25"]), star(12))
    subsets = (some for size in range(13) for some in itertools.combinations(items, size))
    best = max(sum(v for _, v in some) for some in subsets if sum(w for w, _ in some) <= 25)
    assert (result.cost, result.optimal) == (sum(v for _, v in items) - best, True)


def test_a_counter_with_a_wide_range_is_not_counted_through():
    mission = "counter dose up to 1000000000; on p0: dose += 1; task rest at hub: dose += 1"
    result = solve(f"{mission}; F p0 & F p1; G(p1 -> dose <= 0)", star(2))
    assert (result.cost, total(result.plan)) == (0, 6)


def test_a_written_mission_keeps_its_tasks():
    mission = (
        "counter n up to 1; task a at p0: n += 1; task b at p1: n += 1; F a & F b; prefer a = 3"
    )
    result = solve(mission, star(2))
    assert (result.cost, [task for task in result.plan.tasks if task]) == (1, ["a"])
    assert revise(parse_mission(result.to_mission()), parse_map(lines(star(2)))).cost == 0


def test_tasks_have_no_transition_level():
    with pytest.raises(InputError, match="--level transition"):
        solve("task a at p0; F a", star(1), level="transition")


def test_any_eight_of_eighteen_does_no_more_than_eight():
    rows = [f"task t{n} at p{n} once: done += 1" for n in range(18)]
    mission = "; ".join([*rows, "counter done up to 18", "F(done >= 8)", "FG hub"])
    plan = solve(mission, f"{star(18)}; wait at hub").plan
    assert (sum(map(bool, plan.tasks)), total(plan)) == (8, 2 * sum(range(1, 9)))


def test_loads_that_never_fit_are_proved_lost():
    rows = [f"task t{n} at p{n}: load += {n + 1}; F t{n}" for n in range(20)]
    mission = "; ".join([*rows, "counter load up to 17", "task empty at hub: load = 0"])
    result = solve(mission, star(20), Tuning(solver_work=0.3, local_search_rounds=2))
    assert (result.cost, result.optimal) == (3, True)


@pytest.mark.parametrize("level", ["occurrence", "clause"])
def test_counters_that_allow_no_walk_are_impossible_at_each_level(level):
    mission = "counter wear up to 3\non b: wear += 2\nF c"
    result = solve(mission, "start p\np <-> q\nlabel b: q\nlabel c: p", level=level)
    assert result.status == "impossible"
    assert "`wear`" in result.reason
