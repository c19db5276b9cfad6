"""A past, against the same steps laid in front of the map as a one-way chain of places."""

import copy
import itertools
import random
from dataclasses import replace

import pytest

from specrev import load_mission, parse_map, parse_mission, revise
from tests.helpers import lines, seeds, solve
from tests.lassos import Word, exact
from tests.planning.test_time import TimedShift
from tests.planning.tunings import WAYS, tuned, way_of
from tests.reference import Case, RandomAutomaton, World, minimal_sets, rank, text
from tests.revision.test_deadlines import Clause, can_be_met, timed_world


def wander(rng, world, most):
    walk = [rng.choice(world.places)]
    for _ in range(rng.randint(0, most)):
        walk.append(rng.choice([b for a, b in world.roads if a == walk[-1]]))
    return walk


def chained(world, walk):
    """Also the names of the chain's places, which are all the past's steps but the last."""
    names = [f"past{step}" for step in range(len(walk) - 1)]
    chain, world = [*names, walk[-1]], copy.deepcopy(world)
    for step, road in enumerate(itertools.pairwise(walk)):
        world.roads[chain[step], chain[step + 1]] = world.roads[road]
        world.labels[chain[step]] = world.labels[road[0]]
    world.places, world.starts = world.places + names, chain[:1]
    return world, names


def total(plan):
    return plan.prefix_length + plan.loop_length


@pytest.mark.parametrize("seed", seeds(90))
def test_any_formula_at_each_level(seed):
    case, level = Case(seed, depth=2 + seed % 2), ("clause", "occurrence", "transition")[seed % 3]
    roads, walk = case.world.text(), wander(case.rng, case.world, 7)
    result = tuned(WAYS[way_of(seed)], case.mission(), roads, level=level, done=walk)
    case.world, names = chained(case.world, walk)
    if level == "transition" or len(case.items(level)) > 7:
        assert result.cost == tuned(None, case.mission(), case.world.text(), level=level).cost
    else:
        prices = case.items(level)
        costs = (sum(map(prices.get, some)) for some in minimal_sets(prices, case.works))
        assert (result.cost and exact(result.cost)) == min(costs, default=None)
    if result.plan:
        whole = replace(result.plan, prefix=names + result.plan.prefix)
        assert case.world.is_plan(whole)
        assert case.world.plan_meets(whole, result.revised_mission)


@pytest.mark.parametrize("seed", seeds(30))
def test_an_automaton(seed, write):
    rng = random.Random(seed)
    world, automaton = World(rng, 4), RandomAutomaton(rng)
    write("a.hoa", automaton.hoa())
    mission = load_mission(write("m.ltl", f'automaton "a.hoa"\n{automaton.preferences()}'))
    walk = wander(rng, world, 6)
    result = revise(mission, parse_map(world.text()), done=walk)
    assert result.cost == revise(mission, parse_map(chained(world, walk)[0].text())).cost


@pytest.mark.parametrize("seed", seeds(60))
def test_deadlines_and_ranges_go_on_from_where_they_are(seed):
    rng = random.Random(seed)
    world, clauses = timed_world(rng), [Clause(rng) for _ in range(rng.randint(1, 3))]
    prices, walk = {clause: rng.randint(1, 5) for clause in clauses}, wander(rng, world, 5)
    rows = [
        f"k{n}: {text(c.formula())}\nprefer clause k{n} = {prices[c]}"
        for n, c in enumerate(clauses)
    ]
    result = tuned(WAYS[way_of(seed)], "\n".join(rows), world.text(), done=walk)
    world, names = chained(world, walk)

    def kept(dropped):
        return {clause: clause.bound for clause in clauses if clause not in dropped}

    revisions = minimal_sets(prices, lambda dropped: can_be_met(world, kept(dropped)))
    assert result.cost == min(rank([prices[c] for c in some], "sum")[0] for some in revisions)
    dropped = {clauses[int(item.sources[0].clause[1:])]: item for item in result.revision}
    later = {c: exact(item.deadline["to"]) for c, item in dropped.items() if item.deadline}
    word = Word(world, names + result.plan.prefix, result.plan.loop)
    assert all(word.meets(c.formula(bound)) for c, bound in (kept(dropped) | later).items())
    if len(later) == 1:
        sooner = {clause: bound - exact("0.1") for clause, bound in later.items()}
        assert not can_be_met(world, kept(dropped) | sooner)
        assert not any("not proved" in note for note in result.notes)


@pytest.mark.parametrize("seed", seeds(80))
def test_tasks_counters_and_times(seed):
    shift = TimedShift(seed)
    rng, world, now = shift.rng, shift.expanded, 0
    past, log = [(world.starts[0], 0, 0)], [f"{world.starts[0][0]} 0s"]
    for _ in range(rng.randint(0, 4)):
        node = past[-1][0]
        if onward := [(b, far) for (a, b), far in world.roads.items() if a == node]:
            past.append((*rng.choice(onward), rng.choice((0, 0, 1))))
            now += shift.takes.get(node[1], 0) + sum(past[-1][1:])
            log.append(f"{past[-1][0][1] or past[-1][0][0]} {now}s")
    clauses = {f"k{number}": clause for number, clause in enumerate(shift.clauses)}
    rows = [f"{name}: {c.text()}\nprefer clause {name} = 1" for name, c in clauses.items()]
    mission = "\n".join(shift.declarations() + rows)
    result = tuned(WAYS[way_of(seed)], mission, shift.roads(), done=log)

    def shortest(dropped):
        return shift.shortest([c for name, c in clauses.items() if name not in dropped], past)

    revisions = minimal_sets(clauses, lambda dropped: shortest(dropped) is not None)
    assert result.cost == min(map(len, revisions), default=None)
    if plan := result.plan:
        assert (plan.times[0], plan.tasks[0]) == (now, None)
        if not result.cost and not plan.loop_length and plan.length_bound is not None:
            assert plan.length_bound <= shortest(())


@pytest.mark.parametrize("seed", seeds(1))
def test_a_shortest_plan_that_is_cut_anywhere_costs_nothing_and_is_no_longer(seed):
    rng = random.Random(seed)
    cells = [f"c{x}_{y}" for x, y in rng.sample(list(itertools.product(range(7), repeat=2)), 7)]
    rows = (" <-> ".join(f"c{a}_{b}" for b in range(7)) for a in range(7))
    columns = (" <-> ".join(f"c{b}_{a}" for b in range(7)) for a in range(7))
    road_map = parse_map("\n".join([f"start {cells[0]}\nwait anywhere\nspeed 1", *rows, *columns]))
    orders = [
        f"task p{n} at {cells[1 + n]} once takes 3s: load += 1; "
        f"task d{n} at {cells[4 + n]} once needs p{n}: load -= 1; F d{n} after {10 * n}s by 90s"
        for n in range(3)
    ]
    mission = parse_mission(
        lines("; ".join(["counter load up to 2", *orders, f"FG {cells[0]} by 99s"]))
    )
    plan = revise(mission, road_map).plan
    steps = zip(plan.prefix + plan.loop, plan.tasks, plan.times, strict=True)
    log = [f"{task or place} {time}s" for place, task, time in steps]
    for cut in range(1, len(log) + 1, 5):
        again = revise(mission, road_map, done=log[:cut])
        assert (again.cost, total(again.plan)) == (0, sum(plan.lengths[cut - 1 :]))


def test_what_only_the_past_needs_has_no_steps():
    roads = "start s; s <-> m <-> a; s <-> a; label mud: m; wait anywhere"
    (item,) = solve("G !mud; F a", roads, done=["s", "m", "s"]).revision
    assert (item.steps, item.past_steps, item.places) == ([], [1], ["m"])


def test_a_road_label_of_the_last_step_counts():
    roads = "start s; s <-> a <-> b; label door: s -> a; wait anywhere"
    plan = solve("G(door -> X b); F door", roads, done=["s", "a"]).plan
    assert plan.prefix + plan.loop == ["a", "b"]


def test_a_robot_leaves_a_zone_that_has_been_closed_round_it():
    roads = "start s; s <-> x <-> y <-> z <-> a; wait anywhere; label wet: x y z; close wet"
    result = solve("F a; F s; prefer a = 2", roads, done=["s", "x", "y"])
    assert (result.cost, result.plan.prefix + result.plan.loop) == (0, ["y", "z", "a"])


def test_a_long_past_is_not_read_step_by_step():
    past = ["s", *["a"] * 20_000, "s"]
    result = solve(
        "GF b; G(a -> F[<=4] b)", "start s; s <-> a; s <-> b length 3; wait anywhere", done=past
    )
    assert (result.cost, result.plan.prefix) == (0, ["s"])


def test_a_dropped_goal_is_no_licence_to_break_a_rule_again():
    roads = "start s; s <-> m <-> a; s <-> a length 5; x -> x; label mud: m; wait anywhere"
    result = solve("G !mud; F x; hard: FG s", roads, level="occurrence", done=["s", "m", "a"])
    assert result.plan.prefix + result.plan.loop == ["a", "s"]
    assert [(item.steps, item.past_steps) for item in result.revision] == [([], [1]), ([0], [])]
