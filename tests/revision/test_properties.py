"""Random missions and maps, against Spot and brute force."""

import itertools
import math
import random
from dataclasses import replace

import pytest
import spot

from specrev import load_mission, parse_map, parse_mission, revise
from specrev.runtime.tuning import Tuning
from tests import reference
from tests.helpers import blamed, seeds
from tests.planning.tunings import MERGED, NO_PRODUCT, tuned
from tests.reference import Case, RandomAutomaton, World, minimal_sets, rank, text

OBJECTIVES = ("sum", "max", "count")


def solve(case, tuning=None, **options):
    return tuned(tuning, case.mission(), case.world.text(), **options)


def ranks(result):
    revisions = [result.best, *result.alternatives] if result.best else []
    return [rank([item.preference for item in r.revision], result.objective) for r in revisions]


def assert_sound(case, result):
    """Whatever the level: the verdict, the plan, the revised mission and the blame."""
    assert (result.status == "satisfiable") == case.holds(case.clauses)
    for revision in [result.best, *result.alternatives] if result.best else []:
        plan = revision.plan
        assert case.world.is_plan(plan)
        assert case.world.plan_meets(plan, revision.revised_mission)
        broken = {n for n, f in case.clauses.items() if not case.world.plan_meets(plan, text(f))}
        assert blamed(revision) == broken
        assert not broken & case.hard
        assert not plan.prefix or plan.prefix[-1] != plan.loop[-1]
        assert all(plan.loop != plan.loop[n:] + plan.loop[:n] for n in range(1, len(plan.loop)))
        assert all(item.steps for item in revision.revision) or result.method == "arpp"


@pytest.mark.parametrize("seed", seeds(60))
def test_every_level_is_sound(seed):
    case = Case(seed)
    original = spot.formula.And([spot.formula(text(f)) for f in case.clauses.values()])
    for level in ("auto", "transition", "occurrence", "clause"):
        result = solve(case, level=level, objective=OBJECTIVES[seed % 3], alternatives=1)
        assert_sound(case, result)
        if result.best:
            assert spot.contains(result.revised_mission, original)


@pytest.mark.parametrize("seed", seeds(60))
@pytest.mark.parametrize("level", ["occurrence", "clause"])
def test_costs_and_alternatives_equal_brute_force(seed, level):
    cases = (Case(1000 * seed + n, clauses=3 if level == "occurrence" else 5) for n in range(1000))
    case = next(c for c in cases if len(c.items(level)) <= 8 and not c.holds(c.clauses))
    prices, objective = case.items(level), OBJECTIVES[seed % 3]
    expected = sorted(
        rank([prices[item] for item in chosen], objective)
        for chosen in minimal_sets(prices, case.works)
    )
    for method in ("exact", "brute-force"):
        result = solve(case, level=level, objective=objective, method=method, alternatives=3)
        assert ranks(result) == expected[:4]
        assert result.optimal == bool(expected)
        assert result.cost == (float(expected[0][0]) if expected else None)


@pytest.mark.parametrize("seed", seeds(80))
def test_conflicts_are_the_minimal_failing_sets(seed):
    case = Case(seed, clauses=6, depth=1)
    case.hard = set()
    result = solve(case, level="clause")
    expected = minimal_sets(case.clauses, lambda names: not case.holds(names))
    assert sorted(result.conflicts) == sorted(map(sorted, expected))
    for conflict in result.found_conflicts:
        together = " & ".join(text(case.clauses[name]) for name in conflict.clauses)
        assert conflict.on_any_map == spot.translate(together).is_empty()


@pytest.mark.parametrize("seed", seeds(60))
def test_transitions_equal_brute_force(seed, write):
    rng = random.Random(seed)
    world, automaton = World(rng, rng.randint(2, 4)), RandomAutomaton(rng)
    write("spec.hoa", automaton.hoa())
    mission = load_mission(write("m.ltl", 'automaton "spec.hoa"\n' + automaton.preferences()))
    road_map, prices = parse_map(world.text()), automaton.items()
    revisions = minimal_sets(
        prices, lambda chosen: spot.automaton(automaton.hoa(chosen)).intersects(world.automaton())
    )
    for objective in OBJECTIVES:
        expected = sorted(rank([prices[x] for x in chosen], objective) for chosen in revisions)
        for method in ("auto", "exact", "brute-force"):
            result = revise(mission, road_map, objective=objective, method=method, alternatives=2)
            assert ranks(result) == expected[:3]
            assert (
                not expected or {(i.literal, *i.transition) for i in result.revision} in revisions
            )
        arpp = revise(mission, road_map, objective=objective, method="arpp")
        assert arpp.status == result.status
        if expected:
            assert arpp.lower_bound <= result.cost <= arpp.cost
            assert arpp.cost == result.cost or (objective != "max" and not arpp.optimal)


@pytest.mark.parametrize("seed", seeds(80))
def test_what_is_written_needs_no_revision(seed, write):
    case = Case(seed)
    if seed % 2:
        case.clauses = {"k": ("&", *[reference.random_formula(case.rng, 3) for _ in "lr"])}
        case.clause_prices = {}
    source = case.mission().replace("k: ", "")
    road_map = parse_map(case.world.text())
    result = revise(
        parse_mission(source), road_map, level=("auto", "occurrence", "clause")[seed % 3]
    )
    if not result.best:
        assert not case.holds(case.clauses)
        return
    again = revise(parse_mission(result.to_mission()), road_map)
    assert again.status == "satisfiable"
    assert spot.are_equivalent(again.revised_mission, result.narrowed_mission)
    saved = result.to_hoa()
    negated = "!(" + " & ".join(map(text, case.clauses.values())) + ")"
    assert spot.product_or(spot.automaton(saved), spot.translate(negated)).equivalent_to("1")
    assert revise(load_mission(write("saved.hoa", saved)), road_map).status == "satisfiable"


@pytest.mark.parametrize("seed", seeds(60))
def test_merging_places_changes_no_verdict_or_cost(seed):
    case = Case(seed, size=24, density=(0.05, 0.15, 0.3)[seed % 3], labelled=0.08)
    for level in ("transition", "occurrence"):
        plain = solve(case, Tuning(merge_above=100), level=level, method="exact", alternatives=1)
        merged = solve(case, MERGED, level=level, method="exact", alternatives=1)
        assert (merged.status, ranks(merged)) == (plain.status, ranks(plain))
        assert merged.conflicts == plain.conflicts
        assert_sound(case, merged)


@pytest.mark.parametrize("seed", seeds(60))
def test_the_ways_for_large_problems_agree_with_the_plain_ones(seed):
    case = Case(seed, clauses=4, depth=2 + seed % 2, size=20, density=0.3, labelled=0.15)
    level = ("occurrence", "auto")[seed % 2]
    plain = solve(case, level=level)
    tuning = replace(MERGED, widest_for_spot=0, quick_look=2, first_look=5)
    tuning = replace(tuning, layered_edges=case.rng.choice((0, 20, 200)))
    forced = solve(case, tuning if seed % 3 else replace(tuning, **NO_PRODUCT), level=level)
    assert (forced.status, forced.cost) == (plain.status, plain.cost)
    assert_sound(case, forced)


@pytest.mark.parametrize("seed", seeds(60))
def test_a_patrol_is_the_shortest(seed):
    world = World(random.Random(seed), 9, density=0.35, labelled=0.2)
    result = tuned(Tuning(merge_above=0), "hard: GF a & GF b & GF c", world.text())
    plan = result.plan
    total = plan.prefix_length + plan.loop_length if plan else math.inf
    assert total == reference.shortest_lasso(world, "abc")
    assert not plan or plan.shortest


@pytest.mark.parametrize("seed", seeds(60))
def test_plans_are_ordered_by_exceptions_and_then_length(seed):
    world = World(random.Random(seed), 5, density=0.35, labelled=0.5)

    def order(prefix, loop):
        length = sum(world.roads[road] for road in itertools.pairwise([*prefix, *loop, loop[0]]))
        # The loop's first place is entered once from the prefix, too.
        muddy = (sum("a" in world.labels[p] for p in part) for part in (loop, prefix + loop[:1]))
        return *muddy, length

    walks, lassos = [[start] for start in world.starts], []
    for walk in walks:
        walks += [
            [*walk, p] for p in world.places if (walk[-1], p) in world.roads and p not in walk
        ]
        lassos += [(walk[:i], walk[i:]) for i, p in enumerate(walk) if (walk[-1], p) in world.roads]
    for level in ("transition", "occurrence", "clause"):
        plan = revise(parse_mission("G !a"), parse_map(world.text()), level=level).plan
        assert order(plan.prefix, plan.loop) == min(order(*lasso) for lasso in lassos)
