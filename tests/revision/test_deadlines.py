"""Deadlines and ranges, against a search that keeps every reading of every clock."""

import itertools
import random
from fractions import Fraction

import networkx
import pytest

from specrev import InputError, parse_map, parse_mission, revise
from tests import reference
from tests.helpers import literals, seeds, solve
from tests.lassos import Word, exact, first_meeting, words
from tests.planning.test_shortest import assert_honest, random_world
from tests.planning.tunings import WAYS, tuned, way_of
from tests.reference import minimal_sets, rank, text

STAR = "start s; s <-> a length 6; s <-> b length 5; wait anywhere"
LENGTHS = (0, 0.1, 0.2, 0.3, 0.5, 1)
BOUNDS = ("0", "0.2", "0.3", "0.6", "1", "1.3", "2")
FAR = Fraction(9)  # beyond any least bound on these maps


class Clause:
    def __init__(self, rng):
        self.kind = rng.choice(["by", "by", "steps", "reply", "every", "F", "GF", "never"])
        self.goal, self.trigger = rng.sample(reference.ATOMS, 2)
        self.bound = exact(rng.choice((1, 2, 3, 9) if self.kind == "steps" else BOUNDS))
        self.timed = self.kind in ("by", "steps", "reply", "every")

    def formula(self, bound=None):
        goal, bound = (self.goal,), f"{float(self.bound if bound is None else bound):g}"
        return {
            "by": (f"F[<={bound}]", goal),
            "steps": (f"F[0:{bound}]", goal),
            "reply": ("G", ("->", (self.trigger,), (f"F[<={bound}]", goal))),
            "every": (f"GF[every {bound}]", goal),
            "F": ("F", goal),
            "GF": ("G", ("F", goal)),
            "never": ("G", ("!", goal)),
        }[self.kind]

    def step(self, clock, labels, length, bound, first):
        """The clock after a step, None while it is not running; "late" if the clause is broken."""
        if self.kind == "never":
            return "late" if self.goal in labels else None
        if clock is not None and self.timed:
            clock += 1 if self.kind == "steps" else length
            if clock > bound:
                return "late"
        if self.goal in labels:
            return 0 if self.kind == "every" else None
        starts = self.trigger in labels if self.kind == "reply" else first or self.kind == "GF"
        return 0 if clock is None and starts else clock


def can_be_met(world, bounds):
    """`bounds` has the bound of each clause that is kept."""
    graph, pending = networkx.DiGraph(), [(None, (None,) * len(bounds))]
    for node in pending:
        place, clocks = node
        ways = [(b, exact(far)) for (a, b), far in world.roads.items() if a == place]
        for target, length in ways if place else [(start, 0) for start in world.starts]:
            after = tuple(
                clause.step(clock, world.labels[target], length, bound, not place)
                for (clause, bound), clock in zip(bounds.items(), clocks, strict=True)
            )
            if "late" not in after:
                pending += [(target, after)] * ((target, after) not in graph)
                graph.add_edge(node, (target, after))
    return any(
        graph.subgraph(nodes).number_of_edges()
        and all(
            any(clocks[i] is None or clause.goal in world.labels[place] for place, clocks in nodes)
            for i, clause in enumerate(bounds)
        )
        for nodes in networkx.strongly_connected_components(graph)
    )


def timed_world(rng):
    world = random_world(rng)
    world.roads = {
        (a, b): far * (a == b) or rng.choice(LENGTHS) * (a != b)
        for (a, b), far in world.roads.items()
    }
    return world


@pytest.mark.parametrize("seed", seeds(100))
def test_the_verdict_the_cost_and_the_later_bounds(seed):
    rng, way = random.Random(seed), way_of(seed)
    world, clauses = timed_world(rng), [Clause(rng) for _ in range(rng.randint(1, 4))]
    names = {f"k{number}": clause for number, clause in enumerate(clauses)}
    prices = {clause: rng.randint(1, 5) for clause in clauses}
    level, objective = rng.choice(["clause", "occurrence"]), rng.choice(["sum", "max", "count"])
    rows = [f"{name}: {text(clause.formula())}" for name, clause in names.items()]
    if level == "clause":
        rows += [f"prefer clause {name} = {prices[clause]}" for name, clause in names.items()]
    else:
        of_goal = {atom: rng.randint(1, 5) for atom in reference.ATOMS}
        prices = {c: of_goal[c.goal] if c.kind != "never" else 99 for c in clauses}
        prices = {c: price for c, price in prices.items() if price != 99}
        rows += [
            f"prefer {atom} = {price}\nprefer !{atom} = hard" for atom, price in of_goal.items()
        ]
    mission, road_map = parse_mission("\n".join(rows)), parse_map(world.text())
    result = tuned(WAYS[way], mission, road_map, level=level, objective=objective)

    def kept(dropped):
        return {clause: clause.bound for clause in clauses if clause not in dropped}

    revisions = minimal_sets(prices, lambda dropped: can_be_met(world, kept(dropped)))
    ranks = [rank([prices[clause] for clause in dropped], objective) for dropped in revisions]
    assert result.cost == (min(ranks)[0] if ranks else None)
    if not ranks:
        return
    assert result.optimal
    assert result.tied == (ranks.count(min(ranks)) > 1)
    dropped = {names[item.sources[0].clause]: item for item in result.revision}
    later = {c: exact(item.deadline["to"]) for c, item in dropped.items() if item.deadline}
    bounds, word = kept(dropped) | later, Word(world, result.plan.prefix, result.plan.loop)
    assert all(word.meets(clause.formula(bound)) for clause, bound in bounds.items())
    for clause in dropped.keys() - later.keys():
        assert not (clause.timed and can_be_met(world, bounds | {clause: FAR}))
    if 0 < len(later) <= 2:
        # No other bounds with a smaller total will do.
        first, last = min(later, key=clauses.index), max(later, key=clauses.index)
        tenth, spare = exact("0.1"), sum(later[c] - c.bound for c in later) - exact("0.1")
        for share in range(int(spare / tenth) + 1 if later.keys() - {first} else 1):
            sooner = {first: first.bound + share * tenth, last: last.bound + spare - share * tenth}
            assert not can_be_met(world, bounds | sooner)
    assert revise(parse_mission(result.to_mission()), road_map).status == "satisfiable"


def nested(rng, depth):
    atom, other = ((name,) for name in rng.sample(reference.ATOMS, 2))
    if not depth:
        goal = rng.choice([atom, atom, ("!", atom), ("|", atom, other)])
        bound = rng.choice(BOUNDS)
        return rng.choice([f"F[<={bound}]", f"F[<={bound}]", f"GF[every {bound}]", "F[0:9]"]), goal
    inner = nested(rng, depth - 1)
    return rng.choice(
        [
            *((op, inner) for op in "GFX"),
            *((op, rng.choice([atom, ("!", atom)]), inner) for op in ("&", "|", "->", "U")),
            (rng.choice("&|UW"), inner, rng.choice([atom, ("F", atom), nested(rng, 0)])),
        ]
    )


@pytest.mark.parametrize("seed", seeds(80))
def test_deadlines_anywhere_in_a_formula(seed):
    rng, way = random.Random(seed), way_of(seed)
    world = timed_world(rng)
    formulas = [nested(rng, rng.randint(0, 3)) for _ in range(rng.randint(1, 2))]
    road_map, candidates = parse_map(world.text()), words(world, 6)
    result = tuned(WAYS[way], "\n".join(map(text, formulas)), road_map)
    word = Word(world, result.plan.prefix, result.plan.loop)
    assert all(map(word.meets, formulas)) == (result.status == "satisfiable")
    if result.status == "satisfiable":
        assert_honest(result.plan, word, candidates, formulas, way)
    else:
        assert first_meeting(candidates, formulas) is None
        assert revise(parse_mission(result.narrowed_mission), road_map).status == "satisfiable"


@pytest.mark.parametrize("scale", ["1", "1000", "0.001"])
def test_a_deadline_slips_whatever_the_unit(scale):
    def scaled(number):
        return float(number * exact(scale))

    result = solve(
        f"soup: F[<={scaled(15)}] a; pills: F[<={scaled(5)}] b; prefer b = 9",
        f"start s; s <-> a length {scaled(6)}; s <-> b length {scaled(5)}; wait anywhere",
    )
    (item,) = result.revision
    assert (result.cost, item.places) == (1, ["a"])
    assert item.deadline == {"from": scaled(15), "to": scaled(16)}


def test_the_report_and_the_mission_give_the_new_bound():
    result = solve("soup: F[<=15] a; pills: F[<=5] b; prefer b = 9", STAR)
    report = " ".join(str(result).split())
    assert "It reaches `a` late: at 16, not 15." in report
    assert "`b` is reached within 5 (deadline 5)" in report
    assert result.to_mission().startswith("soup: F[<=16] a\npills: F[<=5] b")
    assert (result.narrowed_mission, result.revised_mission) == ("F[<=16] a & F[<=5] b", "F b")
    assert "leaves those bounds out" in result.to_hoa()


@pytest.mark.parametrize("level", ["occurrence", "clause"])
def test_a_deadline_can_be_bought(level):
    prices = "prefer a = hard; prefer clause soup = 9; prefer deadline soup = 2"
    result = solve(f"soup: F[<=4] a; {prices}", STAR, level=level)
    (item,) = result.revision
    assert (result.cost, item.literal, item.deadline) == (2, "a", {"from": 4, "to": 6})
    assert result.revised_mission == "F a"


def test_a_hard_preference_keeps_a_deadline_from_slipping():
    result = solve("soup: F[<=4] a; prefer deadline soup = hard", STAR)
    assert (result.revision[0].deadline, result.plan.loop) == (None, ["s"])


@pytest.mark.parametrize(
    ("mission", "words"),
    [
        ("hard: F[<=5] a", "a deadline of 6 for `a` (not 5)"),
        ("hard: GF[every 11] s; hard: GF a", "a range of 12 for `s` (not 11)"),
        ("F[<=5] a; prefer a = hard", "a deadline of 6 for `a` (not 5)"),
    ],
)
def test_the_least_bound_that_a_hard_one_could_have(mission, words):
    assert words in solve(mission, STAR).reason


@pytest.mark.parametrize(
    ("mission", "cause"),
    [
        ("F[<=5] a", "`a` is 6 from the start, and its deadline is 5"),
        ("hard: GF[every 11] s; GF a", "the round trip from `s` to `a` is 12, and the range is 11"),
        ("F a; G(a -> F[<=10] b)", "`b` is 11 from `a`, and its deadline is 10"),
        ("F[<=15] a; F[<=5] b", "a deadline of 16 for `a` (not 15)"),
    ],
)
def test_causes_in_numbers(mission, cause):
    assert any(cause in warning for warning in solve(mission, STAR).warnings)


def test_a_bound_on_length_has_no_transition_level():
    with pytest.raises(InputError, match="--level occurrence"):
        solve("F[<=5] a", STAR, level="transition")
    assert solve("F[0:0] a", STAR, level="transition").level == "transition"


def test_many_steps_are_not_counted_down():
    assert solve("GF a; G(a -> F[0:900000] b)", STAR).status == "satisfiable"


def test_goals_that_fall_together_are_not_paid_for_twice():
    spokes = "; ".join(f"s -> p{i} -> q{i} -> s length 50" for i in range(6))
    rows = (f"F[<=10] p{i}; hard: G(p{i} -> F q{i})" for i in range(6))
    result = solve("; ".join(rows), f"start s; wait anywhere; {spokes}")
    assert (result.cost, result.optimal) == (6, True)


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("form", ["sink", "stay", "until", "each"])
def test_too_much_to_do_in_the_time(seed, form):
    rng = random.Random(seed)
    points = [(rng.randrange(30), rng.randrange(30)) for _ in range(10)]
    prices, time = [0, *(rng.randint(1, 9) for _ in points[1:])], 60

    def far(a, b):
        return abs(points[a][0] - points[b][0]) + abs(points[a][1] - points[b][1])

    roads = [f"s{a} <-> s{b} length {far(a, b)}" for a, b in itertools.combinations(range(10), 2)]
    roads += [
        f"s{a} {'->' if form == 'sink' else '<->'} home length {far(a, 0)}" for a in range(10)
    ]
    goal = {"until": "!home U s{}", "each": f"F[<={time}] s{{}}"}.get(form, "F s{}")
    rows = [f"{goal.format(a)}; prefer s{a} = {prices[a]}" for a in range(1, 10)]
    rows += [f"hard: F[<={time}] home; prefer !home = hard"] * (form != "each")
    rows += ["hard: G(home -> G home)"] * (form == "stay")
    result = solve("; ".join(rows), "; ".join(["start s0; wait anywhere", *roads]))
    reach = {(frozenset(), 0): 0}
    for size in range(9):
        for (seen, last), driven in [one for one in reach.items() if len(one[0][0]) == size]:
            for stop in set(range(1, 10)) - seen:
                key = seen | {stop}, stop
                reach[key] = min(reach.get(key, 999), driven + far(last, stop))
    in_time = (s for (s, last), d in reach.items() if d + far(last, 0) * (form != "each") <= time)
    assert result.cost == sum(prices) - max(sum(prices[stop] for stop in s) for s in in_time)
    assert result.optimal
    assert all(literal.startswith("s") for literal in literals(result))
