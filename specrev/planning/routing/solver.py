"""Everything that calls OR-Tools. It runs in a child process: see `client`.

`first_tour` is the routing library's local search. `best_tour` is CP-SAT, with this encoding:

- A literal for each leg, under one circuit constraint. An optional node has a loop to itself.
- With a range, a second literal for each leg by way of the dock, and the charge used at each node.
- With deadlines, the length driven to each node; with an order, each node's position.
- With a prefix to join, a second literal on each leg, of which one is true.

Both count their work in steps, so that results repeat.
"""

from __future__ import annotations

import math
import time
from itertools import pairwise
from typing import Any

import numpy as np

from specrev.errors import SetupError
from specrev.graphs.digraph import Array
from specrev.planning.routing.held_karp import held_karp
from specrev.planning.routing.problem import ABSENT, Outcome, Routing, Tour, by_way_of_dock

try:
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2
    from ortools.sat.python import cp_model
except ImportError as error:
    raise SetupError(f"OR-Tools cannot be imported: {error}", hint="pip install ortools") from None

NEAREST = 8  # legs out of each node that a sparse search may use: good tours seldom need others
REGION_WORK = 6e-5  # for each pair of a region's stops: it solves most regions
REVISITS = 2  # of a stop without a gain: ties on a grid let a second look find what a first did not
GUIDED_MOVES = 400  # of guided local search, for the problems whose linear bound is weak


def by_held_karp(problem: Routing, seconds: float) -> Outcome:
    """Here, so that it can be stopped."""
    return held_karp(problem)


def first_tour(problem: Routing, given: Tour | None, seconds: float) -> Outcome:
    size, ranged = problem.size, problem.range is not None
    if problem.optional or (ranged and (problem.before or problem.due or problem.soft)):
        return Outcome(None, 0)
    # With a range, each trip is a vehicle. All but the first begin at the dock.
    trips = size if ranged else 1
    starts = [0] + [size] * (trips - 1)
    nodes = pywrapcp.RoutingIndexManager(size + ranged, trips, starts, [0] * trips)
    model = pywrapcp.RoutingModel(nodes)
    horizon = int(problem.lengths.max() + 1) * (size + 1)
    dear = int(problem.costs.max() + 1) * (2 * size + 1)
    costs = np.where(problem.costs == ABSENT, dear, problem.costs)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(costs.tolist()))
    model.SetVehicleUsedWhenEmpty(True, 0)
    if ranged or problem.due or problem.soft:
        lengths = model.RegisterTransitMatrix(np.maximum(problem.lengths, 0).tolist())
        model.AddDimension(lengths, 0, problem.range if ranged else horizon, True, "length")
        driven = model.GetDimensionOrDie("length")
        for node, due in problem.due.items():
            driven.CumulVar(nodes.NodeToIndex(node)).SetMax(min(due, horizon))
        for node, due in problem.soft.items():
            driven.SetCumulVarSoftUpperBound(nodes.NodeToIndex(node), due, 1000)
    if problem.before:
        model.AddConstantDimension(1, size + 1, True, "position")
        position = model.GetDimensionOrDie("position").CumulVar
        for earlier, later in (map(nodes.NodeToIndex, pair) for pair in problem.before):
            model.solver().Add(position(earlier) < position(later))
    settings = pywrapcp.DefaultRoutingSearchParameters()
    strategies = routing_enums_pb2.FirstSolutionStrategy
    settings.first_solution_strategy = strategies.SAVINGS
    settings.time_limit.FromMilliseconds(int(1000 * min(seconds, 1e6)) + 1)
    if ranged or problem.before or problem.due or problem.soft:
        guided = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
        settings.local_search_metaheuristic = guided
        settings.solution_limit = min(GUIDED_MOVES, 12 * size)
        settings.first_solution_strategy = strategies.PARALLEL_CHEAPEST_INSERTION
    # Without this, a search for a first tour that there is none of would run out the clock.
    model.AddSearchMonitor(model.solver().FailuresLimit(100 * size * size))
    if given or (problem.before and not problem.due):
        ordered = given.order if given else np.argsort(problem.ahead.sum(0), kind="stable").tolist()
        model.CloseModelWithParameters(settings)
        route = model.ReadAssignmentFromRoutes([list(map(nodes.NodeToIndex, ordered[1:]))], True)
        found = route and model.SolveFromAssignmentWithParameters(route, settings)
    else:
        found = model.SolveWithParameters(settings)
    order, by_dock = [0], set[int]()
    for trip in range(trips if found else 0):
        index, begun = model.Start(trip), len(order)
        while not model.IsEnd(index := found.Value(model.NextVar(index))):
            order.append(nodes.IndexToNode(index))
        by_dock.update(order[begun : begun + 1] if trip else ())
    return Outcome(problem.tour(order, frozenset(by_dock)) if found else None, 0)


def best_tour(
    problem: Routing, hint: Tour | None, any_will_do: bool, work: float, seconds: float
) -> Outcome:
    return _search(problem, problem.legs, hint, work, seconds, any_will_do)


def on_short_legs(problem: Routing, hint: Tour | None, work: float, seconds: float) -> Outcome:
    legs = _short_legs(problem) | _legs_of(problem, hint)
    return _search(problem, problem.legs & legs, hint, work, seconds)._replace(bound=0)


def region_by_region(
    problem: Routing, tour: Tour, stops: int, work: float, seconds: float
) -> Outcome:
    """Solve each region's stops afresh, while the rest of the tour keeps its legs, in either
    direction. It ends once no region improves."""
    size, short, spent = problem.size, _short_legs(problem), 0.0
    far = np.where(problem.costs == ABSENT, np.inf, problem.costs)[:size, :size]
    far, end = np.minimum(far, far.T), time.monotonic() + seconds
    stale = np.zeros(size)  # how often each stop has been in a region since the last gain there
    while stale.min() < REVISITS and spent < work and (left := end - time.monotonic()) > 0:
        region = np.argsort(far[np.argmin(stale)], kind="stable")[:stops]
        inside = np.isin(np.arange(size), region)
        legs = problem.legs & (short & inside & inside[:, None] | _legs_of(problem, tour))
        found = _search(problem, legs, tour, REGION_WORK * stops**2, left)
        spent += found.work + size / 20_000  # building the model is not counted by CP-SAT
        stale[np.argmin(stale)] += 0.25
        stale[region[: stops // 2]] += 1
        if found.tour and found.tour.cost <= tour.cost:
            stale[region] *= found.tour.cost == tour.cost
            tour = found.tour
    return Outcome(tour, 0, spent)


def _search(
    problem: Routing,
    legs: Array,
    hint: Tour | None,
    work: float,
    seconds: float,
    any_will_do: bool = False,
) -> Outcome:
    encoding = _Encoding(problem, legs)
    if hint:
        encoding.suggest(hint)
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.num_workers, settings.stop_after_first_solution = 1, any_will_do
    settings.max_deterministic_time, settings.max_time_in_seconds = work, seconds
    # Subtour cuts make the bound. Presolve and other cuts add little, and take most of the time.
    settings.linearization_level, settings.cp_model_presolve = 2, False
    settings.cp_model_probing_level = settings.symmetry_level = 0
    settings.add_cg_cuts = settings.add_mir_cuts = settings.add_zero_half_cuts = False
    status = solver.solve(encoding.model) if encoding.possible else cp_model.INFEASIBLE
    spent = solver.response_proto.deterministic_time if encoding.possible else 0.0
    if status == cp_model.INFEASIBLE:
        return Outcome(None, math.inf, spent)
    tour = encoding.tour(solver) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    bound = tour.cost if tour and status == cp_model.OPTIMAL else solver.best_objective_bound
    return Outcome(tour, math.floor(bound) if math.isfinite(bound) else 0, spent)


def _short_legs(problem: Routing) -> Array:
    size = problem.size
    costs = np.where(problem.legs, problem.costs[:size, :size], np.iinfo(np.int64).max)
    near = np.zeros((size, size), bool)
    near[np.arange(size)[:, None], np.argsort(costs, axis=1, kind="stable")[:, :NEAREST]] = True
    near[[0, *problem.last]] = True
    return near | near.T


def _legs_of(problem: Routing, tour: Tour | None) -> Array:
    """In either direction."""
    legs = np.zeros((problem.size, problem.size), bool)
    if tour:
        legs[tour.order, [*tour.order[1:], 0]] = True
    return legs | legs.T


class _Encoding:
    def __init__(self, problem: Routing, legs: Array) -> None:
        self._problem, self.model = problem, cp_model.CpModel()
        self._legs = [(a, b, False) for a, b in np.argwhere(legs).tolist()]
        tables = {False: (problem.costs, problem.lengths)}
        if problem.range is not None:
            tables[True] = by_way_of_dock(problem.costs), by_way_of_dock(problem.lengths)
            self._legs += [
                (a, b, True) for a, b, _ in self._legs if b and tables[True][0][a, b] != ABSENT
            ]
        self._taken = [self.model.new_bool_var("") for _ in self._legs]
        costs, self._lengths = (
            [int(tables[via][i][a, b]) for a, b, via in self._legs] for i in (0, 1)
        )
        self._dropped: dict[int, Any] = {}
        for nodes, _ in problem.optional:
            self._dropped |= dict.fromkeys(nodes, self.model.new_bool_var(""))
        arcs = [(a, b, taken) for (a, b, _), taken in zip(self._legs, self._taken, strict=True)]
        arcs += [(node, node, dropped) for node, dropped in self._dropped.items()]
        if len(self._dropped) == problem.size - 1:
            arcs.append((0, 0, idle := self.model.new_bool_var("")))
            self.model.add_bool_and(list(self._dropped.values())).only_enforce_if(idle)
        # CP-SAT would leave out a node that has no arc at all.
        self.possible = all(len({arc[end] for arc in arcs}) == problem.size for end in (0, 1))
        if not self.possible:
            return
        self.model.add_circuit(arcs)
        objective = cp_model.LinearExpr.weighted_sum(self._taken, costs) + self._add_joins()
        self._add_order()
        self._add_range()
        delay = self._add_deadlines()
        prices = sum(price * self._dropped[nodes[0]] for nodes, price in problem.optional)
        self.model.minimize(prices if problem.optional else delay if problem.soft else objective)

    def suggest(self, tour: Tour) -> None:
        taken = {(a, b, b in tour.by_dock) for a, b in pairwise([*tour.order, 0])}
        for leg, literal in zip(self._legs, self._taken, strict=True):
            self.model.add_hint(literal, leg in taken)

    def tour(self, solver: Any) -> Tour | None:
        legs = [leg for leg, on in zip(self._legs, self._taken, strict=True) if solver.value(on)]
        following, order = {a: b for a, b, _ in legs}, [0]
        while following.get(order[-1]):
            order.append(following[order[-1]])
        return self._problem.tour(order, frozenset(b for _, b, via in legs if via))

    def _counters(self, most: int, added: list[int]) -> list[Any]:
        """A variable for each node, which grows along each leg that is taken."""
        counters = [
            self.model.new_int_var(0, most * bool(n), "") for n in range(self._problem.size)
        ]
        for (a, b, _), taken, more in zip(self._legs, self._taken, added, strict=True):
            if b:
                self.model.add(counters[b] >= counters[a] + more).only_enforce_if(taken)
        return counters

    def _add_joins(self) -> Any:
        joins = self._problem.joins
        if joins is None:
            return 0
        joined = [self.model.new_bool_var("") for _ in self._legs]
        for literal, taken in zip(joined, self._taken, strict=True):
            self.model.add_implication(literal, taken)
        self.model.add_exactly_one(joined)
        return cp_model.LinearExpr.weighted_sum(
            joined, [int(joins[a, b]) for a, b, _ in self._legs]
        )

    def _add_order(self) -> None:
        problem = self._problem
        before = [pair for pair in problem.before if pair[1] not in problem.last]
        for node in problem.last:
            for (a, b, _), taken in zip(self._legs, self._taken, strict=True):
                if a == node and b:
                    self.model.add(taken == 0)
        position = self._counters(problem.size, [1] * len(self._legs)) if before else []
        for pair in before:
            visited = [~self._dropped[node] for node in pair if node in self._dropped]
            self.model.add(position[pair[0]] < position[pair[1]]).only_enforce_if(visited)

    def _add_range(self) -> None:
        problem, model = self._problem, self.model
        if problem.range is None:
            return
        reach, lengths = problem.range, problem.lengths.tolist()
        used = [model.new_int_var(0, reach * bool(node), "") for node in range(problem.size)]
        for node in range(1, problem.size):
            model.add(used[node] + lengths[node][-1] <= reach)
        for (a, b, via), taken in zip(self._legs, self._taken, strict=True):
            if via:
                model.add(used[b] >= lengths[-1][b]).only_enforce_if(taken)
            arrival = used[a] + lengths[a][-1 if via else b]
            model.add(arrival <= (used[b] if b and not via else reach)).only_enforce_if(taken)

    def _add_deadlines(self) -> Any:
        problem = self._problem
        due, soft = dict(problem.due), problem.soft
        # One deadline for the last node, or for all, is a bound on the whole tour: a linear one.
        overall = [due[node] for node in problem.last if node in due and node not in self._dropped]
        overall += [max(due.values())] if len(due) == problem.size - 1 else []
        lengths = [far * bool(leg[1]) for leg, far in zip(self._legs, self._lengths, strict=True)]
        driven = cp_model.LinearExpr.weighted_sum(self._taken, lengths)
        if overall:
            self.model.add(driven <= min(overall))
            due = {node: length for node, length in due.items() if length < min(overall)}
        if not due and not soft:
            return 0
        if not due and len(soft) == 1 and min(soft) in problem.last:
            delay = self.model.new_int_var(0, max(self._lengths) * problem.size, "")
            self.model.add(delay >= driven - soft[min(soft)])
            return delay
        most = max(self._lengths, default=0) * problem.size
        arrival = self._counters(most, self._lengths)
        for node, length in due.items():
            self.model.add(arrival[node] <= length)
        delays = {node: self.model.new_int_var(0, most, "") for node in soft}
        for node, delay in delays.items():
            self.model.add(delay >= arrival[node] - soft[node])
        return sum(delays.values())
