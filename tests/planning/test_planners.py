"""Each planner and relaxation alone, on tiny problems, against a list of all their short plans."""

import itertools
import math
import random
from collections import Counter
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, cached_property

import pytest

from specrev import parse_map, parse_mission
from specrev.abstraction.cost import Cost, Shortest
from specrev.abstraction.run import Run
from specrev.abstraction.task_steps import with_steps
from specrev.automata.client import Spot
from specrev.maps.survey import Survey
from specrev.mission.binding import bind
from specrev.planning.all_lassos import among_all_lassos
from specrev.planning.by_product import on_blocks, on_places, on_stops
from specrev.planning.by_resources import with_resources
from specrev.planning.findings import Bound, Evidence, Impossible
from specrev.planning.planner import plan
from specrev.planning.request import Aim, Request
from specrev.planning.routing.planner import by_routing
from specrev.revision.options import Options
from specrev.revision.problem import Problem
from specrev.runtime.budget import Budget
from specrev.runtime.tuning import Tuning
from tests import reference
from tests.helpers import lines, seeds
from tests.lassos import Word, exact, words
from tests.planning.test_shortest import job_clause, random_world
from tests.planning.tunings import CP_SAT_ALONE, LARGE, MERGED, NO_PRODUCT
from tests.reference import text

BATCH = 24
LENGTHS = [
    (0, 1, 1, 2, 3),
    (0.5, 1.01, 0.001, 2, 1e9),
    (0, 0, 0.1, 0.2, 0.3),
    (1,),
    (1 / 3, 2**0.5),
]
NOISE = exact("2e-12")


def limited_lassos(request):
    with request.budget.optional(30_000):
        yield from among_all_lassos(request, Cost(0, 1, 2, math.inf))


# Each with its tuning, and whether it takes deadlines: never, always, or either way.
PLANNERS = {
    "product on places": (on_places, MERGED, [False]),
    "product on stops": (on_stops, replace(LARGE, shared_stops=0), [False]),
    "product on blocks": (on_blocks, replace(MERGED, **NO_PRODUCT), [False]),
    "resources on places": (with_resources, Tuning(), [True]),
    "resources on stops": (with_resources, LARGE, [True]),
    "routing": (by_routing, Tuning(), [False, True]),
    "routing by CP-SAT": (by_routing, Tuning(**CP_SAT_ALONE), [False, True]),
    "all lassos": (limited_lassos, Tuning(), [False, True]),
}


class Puzzle:
    """Clauses on a map. Those that are `bent` may use an exception for their one negated name."""

    def __init__(self, seed, timed):
        rng = random.Random(seed)
        world = self.world = random_world(rng)
        lengths = rng.choice(LENGTHS)
        world.roads = {
            (a, b): rng.choice(lengths) if far or a != b else 0
            for (a, b), far in world.roads.items()
        }
        self.shortest = Shortest.LAP if rng.random() < 0.25 else Shortest.TOTAL
        a, b, c = ((atom,) for atom in rng.sample(reference.ATOMS, 3))
        self.formulas = [rng.choice([("F", a), ("G", ("F", a))])]
        self.formulas += [job_clause(rng) for _ in range(rng.randint(0, 2))]
        for _ in range(rng.randint(1, 2) if timed else 0):
            far = repr(float(sum(exact(rng.choice(lengths)) for _ in range(rng.randint(1, 4)))))
            goal = rng.choice([a, b, c])
            kinds = [(f"F[<={far}]", goal), (f"GF[every {far}]", goal)]
            self.formulas.append(rng.choice([*kinds, *kinds, ("G", ("->", a, (f"F[<={far}]", b)))]))
        rules = [lambda x: ("G", x), lambda x: ("U", x, b), lambda x: ("G", ("|", x, ("G", c)))]
        self.rule = rng.choice([None, None, rules[0], *rules])
        self.bent = "!", c
        self.exceptions = cache(self._fewest_exceptions)

    @cached_property
    def words(self):
        return words(self.world, 6)

    @contextmanager
    def request(self, tuning, aim=Aim.BEST):
        rows = [
            *map(text, self.formulas),
            *([f"rule: {text(self.rule(self.bent))}"] if self.rule else []),
        ]
        with problem_of("\n".join(rows), self.world.text(), tuning, self.shortest) as problem:
            if problem is None:
                yield None
                return
            last = problem.bound.clauses[-1].occurrences
            waived = frozenset(last[:1] if self.rule else ())
            monitors = [problem.monitor(part, waived, excused=True) for part in problem.parts]
            self.names = [problem.map.places.name(place) for place in problem.abstract.places]
            yield Request.of(problem.workspace, monitors, aim)

    def keeps_rule(self, prefix, loop, excused):
        """`prefix` ends at the loop's entry, as `loop` does."""
        word = Word(self.world, prefix, loop)
        word.truth = lambda f, plain=word.truth: excused if f == ("x",) else plain(f)
        return not self.rule or word.meets(self.rule(("|", self.bent, ("x",))))

    def _fewest_exceptions(self, word):
        """In the loop and in the prefix. None if the word is no plan."""
        if not all(map(word.meets, self.formulas)):
            return None
        start = word.start + 1
        prefix, loop = word.places[:start], [*word.places[start:], word.places[word.start]]
        muddy = [self.bent[1][0] in self.world.labels[place] for place in prefix + loop]
        choices = itertools.product(*([False, True] if mud else [False] for mud in muddy))
        counted = sorted((sum(one[start:]), sum(one[:start]), one) for one in choices)
        return next((c[:2] for c in counted if self.keeps_rule(prefix, loop, c[2])), None)

    def check_plan(self, run):
        names = [self.names[place] for place in run.places]
        prefix, loop = names[: run.loop_start], names[run.loop_start :]
        assert names[0] in self.world.starts
        assert all(map(Word(self.world, prefix, loop).meets, self.formulas))
        assert self.keeps_rule(prefix, loop, [step.excused for step in run.steps])

    def check_bound(self, bound):
        cost, most = bound.cost, bound.up_to or bound.cost.exceptions
        claimed = exact(repr(float(cost.length))) * (1 - NOISE)
        for word in self.words:
            lap = sum(word.lengths[word.start :])
            shorter = (lap if self.shortest is Shortest.LAP else word.length) < claimed
            if (word.rests or not bound.resting) and (shorter or any(cost.exceptions)):
                used = self.exceptions(word)
                assert used is None or used >= cost.exceptions, (word.places, word.start)
                assert used is None or used > most or not shorter, (word.places, word.start)

    def check_impossible(self):
        assert not any(self.exceptions(word) for word in self.words)


@contextmanager
def problem_of(mission, roads, tuning, shortest=Shortest.TOTAL):
    road_map, budget = parse_map(roads), Budget(120, tuning=tuning)
    bound = bind(parse_mission(mission), road_map)
    survey = Survey(with_steps(road_map, bound))
    with Spot(budget) as spot:
        usable = survey.usable.any()
        yield Problem(bound, survey, Options(shortest=shortest), spot, budget) if usable else None


@pytest.mark.parametrize("batch", seeds(1))
@pytest.mark.parametrize("name", PLANNERS)
def test_all_that_a_planner_finds_is_true(name, batch):
    planner, tuning, timed = PLANNERS[name]
    seen = Counter()
    for seed in range(batch * BATCH, (batch + 1) * BATCH):
        print("seed", seed)
        puzzle = Puzzle(f"{name} {seed}", timed[seed % len(timed)])
        aim = Aim.ANY if planner is with_resources and seed % 3 == 0 else Aim.BEST
        with puzzle.request(tuning, aim) as request:
            findings = list(planner(request)) if request else []
        for finding in findings:
            seen[type(finding)] += 1
            if isinstance(finding, Run):
                puzzle.check_plan(finding)
            elif isinstance(finding, Bound):
                puzzle.check_bound(finding)
            elif isinstance(finding, Impossible):
                puzzle.check_impossible()
        if request and (aim is Aim.ANY or planner is on_blocks):
            assert any(isinstance(finding, Run | Impossible) for finding in findings)
    assert seen[Run]
    assert seen[Bound] or planner is on_blocks


CORRIDOR = " <-> ".join(f"p{number}" for number in range(500))


@pytest.mark.parametrize(
    ("mission", "roads", "planner", "bound_by"),
    [
        ("GF a & GF b", "s <-> a <-> b", "product search", "product search"),
        ("GF a & F b", "s <-> a <-> b", "product search", "all lassos"),
        ("F(a & F b)", "s -> b -> a -> s", "product search", "all lassos"),
        (
            " & ".join(f"GF p{n}" for n in range(0, 500, 50)),
            f"s -> {CORRIDOR}",
            "routing",
            "routing",
        ),
        (
            "X(!a | F[<=2] b) & G(b -> X c)",
            "s -> a -> c -> b -> d -> b -> c; wait at c",
            "resource search",
            "resource search",
        ),
    ],
)
def test_which_planner_answers(mission, roads, planner, bound_by):
    with problem_of(mission, lines(f"start s; {roads}"), Tuning(lasso_places=64)) as problem:
        run = plan(problem.workspace, [problem.monitor(part) for part in problem.parts])
    assert (run.planner, run.bound_by, run.shortest) == (planner, bound_by, True)


@pytest.mark.parametrize(
    ("bound", "proved", "shown"),
    [
        (Bound(Cost(length=2)), True, None),
        (Bound(Cost(length=1)), False, 1),
        (Bound(Cost(length=3)), False, None),
        (Bound(Cost(length=3), up_to=(math.inf, math.inf)), False, None),
        (Bound(Cost(prefix_exceptions=1, length=2)), False, None),
        (Bound(Cost(length=2), resting=True), False, None),
    ],
)
def test_a_bound_above_a_checked_plan_proves_nothing(bound, proved, shown):
    with problem_of("GF a", "start s\ns <-> a", Tuning()) as problem:
        evidence = Evidence(problem.abstract, Shortest.TOTAL)
        for finding in (bound, Impossible(), Run.along([0, 1, 0], 1)):
            evidence.add(finding, "a planner")
    run = evidence.result()
    assert (run.shortest, run.length_bound) == (proved, shown)
