"""No plan called the shortest is beaten by brute force, and no bound is above the optimum."""

import itertools
import random

import pytest

from specrev import parse_map, parse_mission, revise
from tests import reference
from tests.helpers import seeds
from tests.lassos import Word, exact, first_meeting, words
from tests.planning.tunings import WAYS, tuned, way_of
from tests.reference import World, text

SLACK = exact("1e-9")


def job_clause(rng):
    a, b, c = ((atom,) for atom in rng.sample(reference.ATOMS, 3))
    return rng.choice(
        [
            ("F", a),
            ("G", ("F", a)),
            ("G", ("&", ("F", a), ("F", b))),
            ("F", ("&", a, ("F", b))),
            ("F", ("&", a, ("F", ("&", b, ("F", rng.choice([a, c])))))),
            ("U", ("!", a), b),
            ("W", ("!", a), b),
            ("G", ("!", a)),
            ("F", ("G", a)),
            ("|", ("F", a), ("F", b)),
            ("G", ("->", a, ("F", b))),
            ("G", ("->", a, ("G", a))),
            ("G", ("->", a, ("X", ("U", ("!", c), b)))),
            ("G", ("->", a, ("X", ("X", ("!", b))))),
            ("->", ("G", ("F", a)), ("G", ("F", b))),
            reference.random_formula(rng, 2),
        ]
    )


def random_world(rng):
    world = World(rng, rng.randint(3, 6), density=0.3, labelled=rng.choice((0.15, 0.3)))
    for atom in reference.ATOMS:
        world.labels[rng.choice(world.places)].add(atom)
    world.roads |= {(place, place): 0 for place in world.places if rng.random() < 0.25}
    return world


def assert_honest(plan, word, candidates, formulas, way):
    # On a large map, a plan that comes to rest is compared only with others that do.
    rivals = [one for one in candidates if one.rests or not word.rests or way == "as it comes"]
    best = first_meeting(rivals, formulas)
    assert abs(exact(plan.prefix_length) + exact(plan.loop_length) - word.length) < SLACK
    if best and plan.length_bound is not None:
        assert exact(plan.length_bound) <= best.length + SLACK
    assert not plan.shortest or abs(exact(plan.length_bound) - word.length) < SLACK


@pytest.mark.parametrize("seed", seeds(120))
def test_random_missions(seed):
    rng, way = random.Random(seed), way_of(seed)
    world, formulas = random_world(rng), [job_clause(rng) for _ in range(rng.randint(1, 4))]
    mission = "\n".join(f"hard k{i}: {text(formula)}" for i, formula in enumerate(formulas))
    plan = tuned(WAYS[way], mission, world.text()).plan
    assert (plan is not None) == world.meets(map(text, formulas))
    if plan:
        word = Word(world, plan.prefix, plan.loop)
        assert all(map(word.meets, formulas))
        assert_honest(plan, word, words(world, 7), formulas, way)


@pytest.mark.parametrize("seed", seeds(30))
def test_a_rule_is_broken_sparingly_and_the_bound_is_for_as_few_exceptions(seed):
    rng, way = random.Random(seed), way_of(seed)
    world, outer = random_world(rng), rng.choice([lambda f: f, lambda f: ("G", f)])
    goals = [outer(("F", (atom,))) for atom in "ab"]
    mission = "\n".join([*(f"hard: {text(goal)}" for goal in goals), "G !c"])
    level = ("occurrence", "transition", "clause")[seed % 3]
    plan = tuned(WAYS[way], mission, world.text(), level=level).plan

    def exceptions(word):
        # The loop's first place is entered once from the prefix, too.
        muddy = ["c" in world.labels[place] for place in word.places]
        return sum(muddy[word.start :]), sum(muddy[: word.start + 1])

    candidates = [word for word in words(world, 7) if all(map(word.meets, goals))]
    assert plan or not candidates
    if plan and candidates:
        word = Word(world, plan.prefix, plan.loop)
        as_few = [
            one for one in candidates if all(map(int.__le__, exceptions(one), exceptions(word)))
        ]
        assert_honest(plan, word, as_few, goals, way)
        assert exceptions(word)[0] == min(map(exceptions, candidates))[0] or way != "as it comes"


@pytest.mark.parametrize("seed", seeds(30))
def test_labels_on_roads(seed):
    """A labelled road is a place of its own, as far as goals and bans go."""
    rng, way = random.Random(seed), way_of(seed)
    world = random_world(rng)
    moving = [road for road in world.roads if road[0] != road[1]]
    door = rng.sample(moving, rng.randint(1, 2))
    outer = rng.choice(["F", "GF"])
    mission = f"hard: {outer} a & {outer} b & {rng.choice(['G !', 'F ', 'GF '])}door"
    roads = world.text() + "".join(f"\nlabel door: {a} -> {b}" for a, b in door)
    plan = tuned(WAYS[way], mission, roads).plan

    def meets(word):
        taken = [
            road in door for road in itertools.pairwise([*word.places, word.places[word.start]])
        ]
        passed = any(taken[word.start * ("GF door" in mission) :])
        goals = (("F", (atom,)) if outer == "F" else ("G", ("F", (atom,))) for atom in "ab")
        return passed != ("!" in mission) and all(map(word.meets, goals))

    candidates = list(filter(meets, words(world, 7)))
    assert plan or not candidates
    if plan:
        word = Word(world, plan.prefix, plan.loop)
        walk = itertools.pairwise([*word.places, plan.loop[0]])
        assert meets(word)
        assert plan.via == [["door"] * (road in door) for road in walk]
        assert_honest(plan, word, candidates, [], way)


def test_a_loop_may_do_its_errands_on_the_way_round():
    roads = parse_map("start s\ns -> b -> a -> s")
    plan = revise(parse_mission("F(a & F b)"), roads).plan
    assert (plan.prefix, plan.loop, plan.shortest) == ([], ["s", "b", "a"], True)


def test_a_plan_that_can_come_to_rest_does_and_says_that_another_is_shorter():
    plan = revise(
        parse_mission("F(a & F b)"), parse_map("start s\ns -> b -> a -> s"), wait=True
    ).plan
    assert (plan.prefix_length, plan.loop) == (4, ["b"])
    assert (plan.shortest, plan.length_bound) == (False, 3)
