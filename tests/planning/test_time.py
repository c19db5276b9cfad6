"""Windows and bounds in seconds, against a search that tries every pause of whole seconds."""

import itertools
import math
import random
from collections import Counter
from dataclasses import dataclass, replace

import networkx
import pytest

from specrev import parse_map, parse_mission, revise
from specrev.abstraction.run import Run
from specrev.planning.findings import Bound, Impossible
from specrev.planning.request import Aim, Request
from tests.helpers import lines, seeds, solve
from tests.planning.shifts import Shift
from tests.planning.test_planners import PLANNERS, problem_of
from tests.planning.tunings import WAYS, tuned, way_of
from tests.reference import minimal_sets

BROKEN = "broken"


@dataclass(frozen=True)
class Clause:
    kind: str
    goal: str
    other: str
    after: int
    bound: float  # seconds; for "length", a length

    def text(self):
        goal, other, bound = self.goal, self.other, f"{self.bound}s"
        window = f" after {self.after}s" * bool(self.after) + f" by {bound}"
        return {
            "window": f"F {goal}{window}",
            "chain": f"F({other} & F {goal}){window}",
            "stay": f"FG {goal}{window}",
            "until": f"!{other} U {goal}{window}",
            "length": f"F {goal} by {self.bound}",
            "reply": f"G({other} -> F[<={bound}] {goal})",
            "every": f"GF[every {bound}] {goal}",
            "GF": f"GF {goal}",
        }[self.kind]

    def step(self, state, names, now, driven, since, road):
        """`since` is the time since the step before, and `road` the part of it spent driving."""
        goal, other = self.goal in names, self.other in names
        inside = self.after <= now <= self.bound
        if self.kind in ("reply", "every"):
            clock = road if state == "there" else None if state is None else state + since
            if clock is not None and clock > self.bound:
                return BROKEN
            if self.kind == "every":
                return "there" if goal else clock or 0
            return None if goal else 0 if clock is None and other else clock
        if self.kind == "GF":
            return "done" if goal else None
        if self.kind == "stay":
            return "done" if goal and (state or inside) else None
        if self.kind == "chain":
            state = state or ("begun" if other and inside else None)
            return "done" if state and goal and inside else state
        if state or (goal and (driven <= self.bound if self.kind == "length" else inside)):
            return "done"
        return BROKEN if self.kind == "until" and other else None

    def accepts(self, states):
        """Given all its states on a cycle."""
        if self.kind in ("reply", "every"):
            return bool({None, "there"} & states)
        return "done" in states if self.kind == "GF" else states == {"done"}


class TimedShift(Shift):
    def __init__(self, seed):
        super().__init__(seed)
        rng = self.rng
        self.takes = {task: rng.choice((0, 1, 2)) for task in self.tasks}
        self.comparisons, self.clauses = {}, []
        kinds = ["window"] * 4 + [
            "chain",
            "stay",
            "until",
            "length",
            "reply",
            "reply",
            "every",
            "GF",
        ]
        for _ in range(rng.randint(1, 4)):
            kind, after = rng.choice(kinds), rng.choice((0, rng.randint(1, 7), rng.randint(1, 7)))
            goal, other = rng.sample([*"abc", *self.tasks], 2)
            after = after if kind in ("window", "chain", "stay", "until") else 0
            self.clauses.append(Clause(kind, goal, other, after, after + rng.randint(0, 5)))

    def takes_text(self, task):
        return f" takes {self.takes[task]}s" * bool(self.takes[task])

    def roads(self):
        return self.world.text() + "\nspeed 1"

    def advance(self, clauses, state, node, road, pause, horizon):
        before, now, driven, states = state
        since = self.takes.get(before[1], 0) + road + pause if before else 0
        now, driven = min(now + since, horizon), min(driven + road, horizon)
        driven *= any(clause.kind == "length" for clause in clauses)
        pairs = zip(clauses, states, strict=True)
        states = tuple(c.step(own, self.names(node), now, driven, since, road) for c, own in pairs)
        return None if BROKEN in states else (node, now, driven, states)

    def shortest(self, clauses, past=()):
        """The least length of a plan that comes to rest; infinite if all circle; None if none."""
        world, graph = self.expanded, networkx.DiGraph()
        horizon = 1 + max((clause.bound for clause in clauses), default=0)
        last_after = max((clause.after for clause in clauses), default=0)
        root = (None, 0, 0, (None,) * len(clauses))
        for node, road, pause in past:
            root = root and self.advance(clauses, root, node, road, pause, horizon)
        if not root:
            return None
        pending = [root]
        onward = {node: [] for node in world.places} | {
            None: [(start, 0) for start in world.starts]
        }
        for (source, target), length in world.roads.items():
            onward[source].append((target, length))
        for state in pending:
            pauses = range(max(0, last_after - state[1]) + 1 if state[0] else 1)
            for (node, length), pause in itertools.product(onward[state[0]], pauses):
                if after := self.advance(clauses, state, node, length, pause, horizon):
                    pending += [after] * (after not in graph)
                    graph.add_edge(state, after, weight=length)

        def accepting(part):
            for nodes in networkx.strongly_connected_components(part):
                seen = [{node[3][i] for node in nodes} for i in range(len(clauses))]
                # A robot that is to stay must not merely come back.
                if part.subgraph(nodes).number_of_edges() and all(
                    map(Clause.accepts, clauses, seen)
                ):
                    yield from nodes

        def staying(state):
            return all(own for c, own in zip(clauses, state[3], strict=True) if c.kind == "stay")

        settled = graph.subgraph(filter(staying, graph))
        if not any(accepting(settled)):
            return None
        still = settled.edge_subgraph(e[:2] for e in settled.edges(data="weight") if not e[2])
        far = networkx.single_source_dijkstra_path_length(graph, root)
        return min((far[state] for state in accepting(still)), default=math.inf)

    def keeps(self, plan, clauses):
        """With the plan's own times, and then for two more laps without a pause."""
        word, count = self.word(plan), len(plan.times)
        nodes, lap = word.places + word.places[count:], len(plan.loop)
        state, seen = (None, 0, 0, (None,) * len(clauses)), []
        for at, node in enumerate(nodes):
            road = word.lengths[min(at - 1, count + (at - 1 - count) % lap)] if at else 0
            least = self.takes.get(nodes[at - 1][1], 0) + road if at else 0
            pause = plan.times[at] - state[1] - least if at < count else 0
            assert pause >= 0
            state = self.advance(clauses, state, node, road, pause, math.inf)
            if not state:
                return False
            seen.append(state[3])
        written = zip(clauses, seen[count - 1], strict=True)
        in_time = all(own == "done" for c, own in written if c.kind not in ("reply", "every", "GF"))
        cycle = [{states[i] for states in seen[-lap:]} for i in range(len(clauses))]
        return plan.times[0] == 0 and in_time and all(map(Clause.accepts, clauses, cycle))


@pytest.mark.parametrize("seed", seeds(80))
def test_the_cost_the_timetable_and_the_later_bound(seed):
    shift, way = TimedShift(seed), way_of(seed)
    clauses = {f"k{number}": clause for number, clause in enumerate(shift.clauses)}
    prices = {name: shift.rng.randint(1, 4) for name in clauses}
    rows = [f"{name}: {clause.text()}" for name, clause in clauses.items()]
    rows += [f"prefer clause {name} = {price}" for name, price in prices.items()]
    result = tuned(WAYS[way], "\n".join(shift.declarations() + rows), shift.roads())

    def kept(dropped):
        return [clause for name, clause in clauses.items() if name not in dropped]

    revisions = minimal_sets(clauses, lambda dropped: shift.shortest(kept(dropped)) is not None)
    assert result.cost == min((sum(map(prices.get, some)) for some in revisions), default=None)
    if not revisions:
        return
    plan, items = result.plan, {item.sources[0].clause: item for item in result.revision}
    late = [replace(clauses[n], bound=i.deadline["to"]) for n, i in items.items() if i.deadline]
    assert result.optimal
    assert shift.keeps(plan, kept(items) + late)
    if len(late) == len(items) == 1 and not any("not proved" in note for note in result.notes):
        assert shift.shortest([*kept(items), replace(late[0], bound=late[0].bound - 1)]) is None
    if not items and not plan.loop_length and plan.length_bound is not None:
        assert plan.length_bound <= shift.shortest(shift.clauses)
    assert revise(parse_mission(result.to_mission()), parse_map(shift.roads())).cost == 0


@pytest.mark.parametrize("batch", seeds(1))
@pytest.mark.parametrize("name", [name for name in PLANNERS if "product" not in name])
def test_each_planner_alone(name, batch):
    planner, tuning, _ = PLANNERS[name]
    seen = Counter()
    for seed in range(batch * 25, (batch + 1) * 25):
        print("seed", seed)
        shift = TimedShift(f"{name} {seed}")
        mission = "\n".join([*shift.declarations(), *(clause.text() for clause in shift.clauses)])
        with problem_of(mission, shift.roads(), tuning) as problem:
            if not problem:
                continue
            aim = Aim.ANY if "resources" in name and seed % 2 else Aim.BEST
            request = Request.of(problem.workspace, map(problem.monitor, problem.parts), aim)
            findings = list(planner(request))
        shortest = shift.shortest(shift.clauses)
        assert findings or aim is Aim.BEST
        for finding in findings:
            seen[type(finding)] += 1
            if isinstance(finding, Run | Impossible):
                assert (shortest is not None) == isinstance(finding, Run)
            elif isinstance(finding, Bound) and shortest is not None:
                assert finding.cost.length <= shortest
    assert seen[Run] and seen[Bound]


LINE = "start s; s <-> a <-> b <-> c length 60; speed 1"


def test_a_pause_goes_before_the_trigger():
    mission = "hard: G(a -> F[<=2min] c); F c after 10min"
    plan = solve(mission, f"{LINE}; wait anywhere").plan
    assert (plan.times, plan.pauses) == ([0, 480, 540, 600], [420, 0, 0, 0])


@pytest.mark.parametrize(
    ("waits", "times"), [("s c", [0, 60, 120, 180, 600]), ("a d", [0, 60, 540, 600, 660])]
)
def test_a_pause_is_put_where_the_robot_may_wait(waits, times):
    plan = solve("F c after 10min", f"{LINE}; c -> d length 60; wait at {waits}").plan
    assert plan.times[:5] == times


def test_a_clause_slips_as_a_whole_for_one_price():
    mission = "both: F a & F c by 30s; prefer a = 2; prefer c = 3"
    result = solve(mission, f"{LINE}; wait anywhere")
    (item,) = result.revision
    assert (result.cost, item.preference, item.deadline) == (5, 5, {"from": 30, "to": 180})
    assert result.to_mission().startswith("both: F a & F c by 180s")


def test_a_dropped_goal_takes_its_limits_with_it():
    result = solve("F x after 1h by 2h; F a", f"{LINE}; wait anywhere; x -> x")
    assert (result.cost, result.revision[0].deadline, result.plan.times) == (1, None, [0, 60])


@pytest.mark.parametrize("scale", [1, 1000, 0.001])
def test_seconds_add_exactly_whatever_their_size(scale):
    roads = f"start s; s -> a -> b -> c length {0.12 * scale:g}; wait anywhere; speed 1.2"
    assert solve(f"F c by {0.3 * scale:g}s", roads).cost == 0
    assert solve(f"F c by {0.2999 * scale:g}s", roads).cost == 1


@pytest.mark.parametrize("seed", seeds(2))
def test_the_most_valuable_tasks_with_windows(seed):
    rng = random.Random(seed)
    spots = [0] + [rng.randint(-20, 20) for _ in range(11)]
    opens = [0] + [rng.randint(0, 80) for _ in spots[1:]]
    worth = [0] + [rng.randint(1, 9) for _ in spots[1:]]
    pairs = itertools.combinations(range(12), 2)
    roads = [f"p{a} <-> p{b} length {abs(spots[a] - spots[b]) + 1}" for a, b in pairs]
    rows = [
        f"task t{n} at p{n} takes 7s; F t{n} after {opens[n]}s by {opens[n] + 15}s; "
        f"prefer t{n} = {worth[n]}"
        for n in range(1, 12)
    ]
    mission = lines("; ".join([*rows, "hard: FG p0 by 110s"]))
    result = solve(mission, "; ".join(["start p0; wait at p0; speed 1", *roads]))

    def best(here, now, left):
        starts = {n: max(opens[n], now + abs(spots[here] - spots[n]) + 1) for n in left}
        fits = (n for n in left if starts[n] <= min(opens[n] + 15, 110 - 8 - abs(spots[n])))
        return max((worth[n] + best(n, starts[n] + 7, left - {n}) for n in fits), default=0)

    assert (result.cost, result.optimal) == (sum(worth) - best(0, 0, set(range(1, 12))), True)


def test_a_late_clause_that_saves_another_bears_its_price():
    mission = "late: F(x & F a) by 60s; other: F c by 60s; prefer a = 9"
    roads = (
        "start s; s <-> a length 60; s <-> c length 60; a <-> x length 60; wait anywhere; speed 1"
    )
    result = solve(mission, roads)
    (item,) = result.revision
    assert (result.cost, item.preference, item.sources[0].clause) == (2, 2, "late")
    assert "other: F c by 60s" in result.to_mission()


@pytest.mark.parametrize("seed", seeds(40))
def test_every_alternative_at_the_occurrence_level_passes_the_check(seed):
    shift = TimedShift(f"occurrences {seed}")
    mission = "\n".join([*shift.declarations(), *(clause.text() for clause in shift.clauses)])
    result = tuned(WAYS[way_of(seed)], mission, shift.roads(), alternatives=2)
    assert (result.status == "satisfiable") == (shift.shortest(shift.clauses) is not None)
    for revision in [result.best, *result.alternatives] if result.best else ():
        assert revision.cost == sum(item.preference for item in revision.revision)
    assert (
        not result.best
        or revise(parse_mission(result.to_mission()), parse_map(shift.roads())).cost == 0
    )
