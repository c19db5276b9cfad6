"""Each back end alone, on tiny routing problems, against every order of their stops."""

import itertools
import math
import random

import numpy as np
import pytest

from specrev.errors import SizeLimitError
from specrev.planning.solvers import cp_sat, local_search
from specrev.planning.solvers.held_karp import held_karp, sets_of
from specrev.planning.solvers.labels import by_labels, reordered
from specrev.planning.solvers.one_tree import by_one_trees
from specrev.planning.solvers.problem import ABSENT, UNLIMITED, Resource, Routing, Tour
from specrev.planning.solvers.search import outcomes
from specrev.runtime.budget import Budget
from tests.helpers import seeds

BATCH = 60


def random_problem(rng):
    stops, stations = rng.randint(2, 6), rng.choice([0, 0, 0, 1, 1, 2])
    stops = min(stops, 6 - stations)
    size, scale = stops + stations, rng.choice([1, 1, 10**9])
    costs = np.array([[rng.randint(0, 9) * scale for _ in range(size)] for _ in range(size)])
    costs[np.array([[rng.random() < 0.1 for _ in range(size)] for _ in range(size)])] = ABSENT
    for via, a, b in itertools.product(range(stops, size), range(size), range(size)):
        if ABSENT not in (costs[a, via], costs[via, b]):
            way = costs[a, via] + costs[via, b]
            costs[a, b] = way if costs[a, b] == ABSENT else min(costs[a, b], way)
    others, zeros, resources = range(1, stops), np.zeros(size, int), []
    if rng.random() < 0.5:
        earliest = np.array([rng.choice([0, 0, rng.randint(0, 15)]) for _ in range(size)])
        latest = np.array([rng.choice([UNLIMITED, rng.randint(5, 30) * scale]) for _ in earliest])
        earliest[0], earliest[stops:], latest[stops:] = 0, 0, UNLIMITED
        late = [rng.sample(others, rng.randint(1, min(2, stops - 1))) for _ in range(2)]
        soft = [(nodes, rng.randint(0, 12) * scale) for nodes in late if rng.random() < 0.2]
        resources.append(
            Resource(costs.clip(0), earliest * scale * rng.randint(0, 1), latest, soft=soft)
        )
    if stations or rng.random() < 0.2:
        loads = [rng.randint(-1 if rng.random() < 0.1 else 0, 4) for _ in others]
        use = np.tile([0, *loads, *[0] * stations], (size, 1))
        use, most = rng.choice([(use, 5), (costs.clip(0), 14 * scale)])
        latest = np.array([rng.choice([most, most, 0]), *[most] * (size - 1)])
        refills = dict.fromkeys(range(stops, size), rng.choice([0, 0, 1]))
        resources.append(Resource(use, zeros, latest, rng.choice([0, 0, 2]), refills))
    before = [tuple(rng.sample(others, 2)) for _ in range(rng.choice([0, 0, 1, 3]) * (stops > 2))]
    if stops > 3 and not stations and rng.random() < 0.3:
        before, use = [(1, 2)], np.tile([0, 2, -2, *[0] * (size - 3)], (size, 1))
        resources.append(Resource(use, zeros, np.full(size, rng.randint(1, 3))))
    optional, joins = [], None
    if rng.random() < 0.3:
        nodes, dear = rng.sample(others, rng.randint(1, stops - 1)), rng.choice([1, 10**30])
        groups = (
            [nodes[:2], *([node] for node in nodes[2:])]
            if rng.random() < 0.3
            else [[n] for n in nodes]
        )
        optional = [(group, rng.randint(1, 3) * dear + rng.randint(0, 2)) for group in groups]
    elif not resources and rng.random() < 0.3:
        joins = np.array([[rng.randint(0, 9) for _ in range(size)] for _ in range(size)])
    return Routing(stops, costs, before, resources, joins, optional)


def cost_of(problem, order):
    """From the definition. None if the order is no tour."""
    legs, delay = list(itertools.pairwise([*order, 0])), 0
    if any(problem.costs[leg] == ABSENT for leg in legs):
        return None
    if any({a, b} <= {*order} and order.index(a) > order.index(b) for a, b in problem.before):
        return None
    for resource in problem.resources:
        reading, at = resource.initial, {}
        for a, b in legs:
            at[b] = reading = max(reading + resource.use[a, b], resource.earliest[b])
            if reading > resource.latest[b]:
                return None
            reading = resource.refills.get(b, reading)
        delay += sum(max(0, *(at.get(n, 0) - due for n in nodes)) for nodes, due in resource.soft)
    if problem.optional:
        return sum(price for nodes, price in problem.optional if nodes[0] not in order)
    if any(resource.soft for resource in problem.resources):
        return delay
    joining = 0 if problem.joins is None else min(problem.joins[leg] for leg in legs)
    return sum(problem.costs[leg] for leg in legs) + joining


def every_tour(problem):
    calls = [(), *((s,) for s in problem.stations), *itertools.permutations(problem.stations, 2)]
    for dropped in itertools.product(*([[], nodes] for nodes, _ in problem.optional)):
        kept = set(range(1, problem.stops)).difference(*dropped)
        for stops in itertools.permutations(kept):
            for between in itertools.product(calls, repeat=len(stops) + 1):
                order = [
                    n for stop, on in zip((0, *stops), between, strict=True) for n in (stop, *on)
                ]
                if (cost := cost_of(problem, order)) is not None:
                    yield Tour(order, cost)


def held_karp_alone(problem, _):
    return held_karp(problem, Budget()) if sets_of(problem) <= 1000 else None


def local_search_alone(problem, _):
    applies = local_search.applies(problem)
    return local_search.by_local_search(problem, 80, Budget()) if applies else None


def one_trees_alone(problem, worst):
    by_legs = worst and problem.stops > 2 and not problem.optional and not problem.by_delay
    return by_one_trees(problem, worst, Budget()) if by_legs else None


def labels(width):
    return lambda p, _: by_labels(p, None, width, Budget()) if p.joins is None else None


def reordered_alone(problem, worst):
    suits = worst and problem.joins is None and not problem.optional
    return reordered(problem, worst, Budget()) if suits else None


# Each with whether it must settle a problem that it takes.
BACK_ENDS = {
    "Held and Karp": (held_karp_alone, lambda _: True),
    "labels": (labels(10**6), lambda _: True),
    "a beam": (labels(1), lambda _: False),
    "reordering": (reordered_alone, lambda _: False),
    "local search": (local_search_alone, lambda _: False),
    "1-trees": (one_trees_alone, lambda _: False),
    "CP-SAT": (lambda p, _: cp_sat.best_tour(p, None, False, 10, 60), lambda p: not p.stations),
    "all in turn": (lambda p, _: list(outcomes(p, Budget()))[-1], lambda _: True),
}


@pytest.mark.parametrize("batch", seeds(2))
def test_no_bound_passes_the_optimum_and_every_tour_is_one(batch):
    answered = set()
    for seed in range(batch * BATCH, (batch + 1) * BATCH):
        problem = random_problem(random.Random(seed))
        tours = sorted(every_tour(problem), key=lambda tour: tour.cost)
        least = tours[0].cost if tours else math.inf
        for name, (back_end, must_settle) in BACK_ENDS.items():
            outcome = back_end(problem, tours[-1] if tours else None)
            if outcome is None:
                continue
            assert outcome.bound <= least, (name, seed)
            assert outcome.settled or not must_settle(problem), (name, seed)
            if outcome.tour:
                assert outcome.tour.cost == cost_of(problem, outcome.tour.order), (name, seed)
            if outcome.tour or outcome.bound:
                answered.add(name)
    assert answered == set(BACK_ENDS)


def test_numbers_that_cp_sat_refuses_are_not_taken_for_no_tour():
    problem = Routing(30, np.full((30, 30), 1 << 60))
    with pytest.raises(SizeLimitError, match="refused its numbers"):
        cp_sat.best_tour(problem, None, False, 10, 60)
