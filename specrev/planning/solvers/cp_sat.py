"""Tours and bounds by OR-Tools' CP-SAT. It runs in a child process: see `search`.

The encoding:

- A literal for each leg, under one circuit constraint. An optional stop has a loop to itself.
- With stations, a circuit for each trip from a depot instead: see `trips`.
- For each resource, its reading at each stop; with an order, each stop's position.
- With a prefix to join, a second literal on each leg, of which one is true.

Its work is counted in deterministic seconds, so that results repeat.
"""

from __future__ import annotations

import math
import time
from itertools import pairwise
from typing import Any

import numpy as np

from specrev.errors import SetupError, SizeLimitError
from specrev.graphs.digraph import Array
from specrev.planning.solvers.problem import ABSENT, UNLIMITED, Outcome, Resource, Routing, Tour
from specrev.planning.solvers.trips import Trips

try:
    from ortools.sat.python import cp_model
except ImportError as error:
    raise SetupError(f"OR-Tools cannot be imported: {error}", hint="pip install ortools") from None

NEAREST = 8  # legs out of each node that a sparse search may use: good tours seldom need others
REGION_WORK = 6e-5  # for each pair of a region's stops: it solves most regions
REVISITS = 2  # of a stop without a gain: ties on a grid let a second look find what a first did not
PRICE_BITS = 30  # that one search settles: prices with more take another for each as many


def best_tour(
    problem: Routing, hint: Tour | None, any_will_do: bool, work: float, seconds: float
) -> Outcome:
    solver = _Solver(work, seconds, any_will_do)
    if trips := Trips.of(problem):
        return solver.outcome(_TripModel(trips, hint))
    relaxed = problem.without_stations()
    found = solver.outcome(_CircuitModel(relaxed, relaxed.legs, hint))
    return found._replace(tour=found.tour and problem.tour(found.tour.order))


def on_short_legs(problem: Routing, hint: Tour | None, work: float, seconds: float) -> Outcome:
    legs = problem.legs & (_short_legs(problem) | _legs_of(problem, hint))
    return _Solver(work, seconds).outcome(_CircuitModel(problem, legs, hint))._replace(bound=0)


def region_by_region(
    problem: Routing, tour: Tour, stops: int, work: float, seconds: float
) -> Outcome:
    """Solve each region's stops afresh, while the rest of the tour keeps its legs, in either
    direction. It ends once no region improves."""
    size, short, spent = problem.stops, _short_legs(problem), 0.0
    far = np.where(problem.costs == ABSENT, np.inf, problem.costs)
    far, end = np.minimum(far, far.T), time.monotonic() + seconds
    stale = np.zeros(size)  # how often each stop has been in a region since the last gain there
    while stale.min() < REVISITS and spent < work and (left := end - time.monotonic()) > 0:
        region = np.argsort(far[np.argmin(stale)], kind="stable")[:stops]
        inside = np.isin(np.arange(size), region)
        legs = problem.legs & (short & inside & inside[:, None] | _legs_of(problem, tour))
        found = _Solver(REGION_WORK * stops**2, left).outcome(_CircuitModel(problem, legs, tour))
        spent += found.work + size / 20_000  # building the model is not counted by CP-SAT
        stale[np.argmin(stale)] += 0.25
        stale[region[: stops // 2]] += 1
        if found.tour and found.tour.cost < tour.cost:
            stale[region] = 0
        if found.tour and found.tour.cost <= tour.cost:
            tour = found.tour
    return Outcome(tour, 0, spent)


def _short_legs(problem: Routing) -> Array:
    size = problem.stops
    costs = np.where(problem.legs, problem.costs, UNLIMITED)
    near = np.zeros((size, size), bool)
    near[np.arange(size)[:, None], np.argsort(costs, axis=1, kind="stable")[:, :NEAREST]] = True
    near[[0, *problem.last]] = True
    return near | near.T


def _legs_of(problem: Routing, tour: Tour | None) -> Array:
    """A flag for each leg that the tour takes, in either direction."""
    legs = np.zeros(problem.costs.shape, bool)
    if tour:
        legs[tour.order, [*tour.order[1:], 0]] = True
    return legs | legs.T


class _Solver:
    def __init__(self, work: float, seconds: float, any_will_do: bool = False) -> None:
        self._work, self._spent, self._end = work, 0.0, time.monotonic() + seconds
        self._solver = cp_model.CpSolver()
        settings = self._solver.parameters
        settings.num_workers, settings.stop_after_first_solution = 1, any_will_do
        # Subtour cuts make the bound. Presolve and other cuts add little, and take most time.
        settings.linearization_level, settings.cp_model_presolve = 2, False
        settings.cp_model_probing_level = settings.symmetry_level = 0
        settings.add_cg_cuts = settings.add_mir_cuts = settings.add_zero_half_cuts = False

    def outcome(self, model: _Model) -> Outcome:
        if not model.possible:
            return Outcome(None, math.inf)
        return self._cheapest(model) if model.prices else self._least(model, model.objective)[0]

    def _cheapest(self, model: _Model) -> Outcome:
        """Prices can have any number of digits. The leading ones are settled first."""
        prices, dropped = zip(*model.prices, strict=True)
        shift = max(0, sum(prices).bit_length() - PRICE_BITS)
        objective = cp_model.LinearExpr.weighted_sum(dropped, [p >> shift for p in prices])
        offset, tours = 0, list[Tour]()
        while True:
            found, optimal = self._least(model, objective)
            tours += [found.tour] if found.tour else []
            best = min(tours, key=lambda tour: tour.cost, default=None)
            if found.bound == math.inf:
                return found
            offset += int(found.bound)
            if not optimal or not shift or not best or best.cost <= offset << shift:
                return Outcome(best, offset << shift, self._spent)
            excess = model.model.new_int_var(0, (best.cost >> shift) - offset, "")
            model.model.add(objective == int(found.bound) + excess)
            model.suggest(best)
            bits = min(shift, PRICE_BITS)
            shift, offset = shift - bits, offset << bits
            digits = [price >> shift & (1 << bits) - 1 for price in prices]
            objective = excess * (1 << bits) + cp_model.LinearExpr.weighted_sum(dropped, digits)

    def _least(self, model: _Model, objective: Any) -> tuple[Outcome, bool]:
        """A tour and a bound on the objective, and whether that is its optimum."""
        solver = self._solver
        solver.parameters.max_deterministic_time = max(0.0, self._work - self._spent)
        solver.parameters.max_time_in_seconds = max(0.0, self._end - time.monotonic())
        model.model.minimize(objective)
        status = solver.status_name(solver.solve(model.model))
        self._spent += solver.response_proto.deterministic_time
        match status:
            case "OPTIMAL":
                return Outcome(model.tour(solver), solver.value(objective), self._spent), True
            case "FEASIBLE":
                bound = max(0, math.floor(solver.best_objective_bound))
                return Outcome(model.tour(solver), bound, self._spent), False
            case "INFEASIBLE":
                return Outcome(None, math.inf, self._spent), False
            case "UNKNOWN":
                bound = solver.best_objective_bound
                bound = max(0, math.floor(bound)) if math.isfinite(bound) else 0
                return Outcome(None, bound, self._spent), False
            case "MODEL_INVALID":
                reason = model.model.validate().partition("\n")[0]
                raise SizeLimitError(f"the routing solver refused its numbers: {reason}")
        raise SizeLimitError(f"the routing solver ended with the unknown status {status}")


class _Model:
    """A literal for each leg."""

    objective: Any

    def __init__(self, legs: Array) -> None:
        self.model, self._size = cp_model.CpModel(), len(legs)
        self._legs: list[tuple[int, int]] = [(a, b) for a, b in np.argwhere(legs).tolist()]
        self._taken = [self.model.new_bool_var("") for _ in self._legs]
        self._arcs = [(*leg, taken) for leg, taken in zip(self._legs, self._taken, strict=True)]
        self.prices: list[tuple[int, Any]] = []  # each with the literal that pays it

    @property
    def possible(self) -> bool:
        """CP-SAT would leave out a node that has no arc at all."""
        return all(len({arc[end] for arc in self._arcs}) == self._size for end in (0, 1))

    def tour(self, solver: Any) -> Tour | None:
        raise NotImplementedError

    def suggest(self, tour: Tour) -> None:
        self._hint(tour.order)

    def _hint(self, order: list[int]) -> None:
        taken = set(pairwise([*order, 0]))
        self.model.clear_hints()
        for leg, literal in zip(self._legs, self._taken, strict=True):
            self.model.add_hint(literal, leg in taken)

    def _routes(self, solver: Any) -> list[list[int]]:
        legs = [leg for leg, on in zip(self._legs, self._taken, strict=True) if solver.value(on)]
        following, routes = dict(legs), [[b] for a, b in legs if not a]
        for route in routes:
            while following[route[-1]]:
                route.append(following[route[-1]])
        return routes

    def _total(self, table: Array) -> Any:
        weights = [int(table[leg]) for leg in self._legs]
        return cp_model.LinearExpr.weighted_sum(self._taken, weights)

    def _readings(self, use: Array, initial: int, lowest: Array, highest: Array) -> list[Any]:
        """A variable for each stop, which grows along each leg that is taken."""
        model, readings = self.model, [initial]
        for low, high in zip(lowest[1:].tolist(), highest[1:].tolist(), strict=True):
            readings.append(model.new_int_var(min(low, high), high, ""))
        for (a, b), taken in zip(self._legs, self._taken, strict=True):
            if b or highest[0] < UNLIMITED:
                arrival = readings[b] if b else int(highest[0])
                model.add(arrival >= readings[a] + int(use[a, b])).only_enforce_if(taken)
        return readings


class _TripModel(_Model):
    def __init__(self, trips: Trips, hint: Tour | None) -> None:
        legs = (trips.costs != ABSENT) & ~np.eye(len(trips.costs), dtype=bool)
        least = [np.where(legs, use, UNLIMITED).min(axis=0) for use, _ in trips.capacities]
        for (use, most), first in zip(trips.capacities, least, strict=True):
            first[0] = 0
            legs &= first[:, None] + use <= most
        super().__init__(legs)
        self._trips, self.objective = trips, self._total(trips.costs)
        if self.possible:
            self.model.add_multiple_circuit(self._arcs)
        for (use, most), first in zip(trips.capacities, least, strict=True):
            self._readings(use, 0, first, np.full(len(legs), most))
        if hint and len(legs) == trips.problem.stops:
            self._hint([node if node < len(legs) else 0 for node in hint.order])

    def tour(self, solver: Any) -> Tour | None:
        return self._trips.tour(self._routes(solver))


class _CircuitModel(_Model):
    def __init__(self, problem: Routing, legs: Array, hint: Tour | None) -> None:
        super().__init__(legs)
        self._problem = problem
        self._dropped: dict[int, Any] = {}
        for nodes, price in problem.optional:
            self.prices.append((price, self.model.new_bool_var("")))
            self._dropped |= dict.fromkeys(nodes, self.prices[-1][1])
        self._arcs += [(node, node, dropped) for node, dropped in self._dropped.items()]
        if len(self._dropped) == problem.stops - 1 and problem.tour([0]):
            idle = self.model.new_bool_var("")
            self._arcs.append((0, 0, idle))
            self.model.add_bool_and(list(self._dropped.values())).only_enforce_if(idle)
        if not self.possible:
            return
        self.model.add_circuit(self._arcs)
        self._add_order()
        delay = sum(map(self._add_resource, problem.resources))
        self.objective = delay if problem.by_delay else self._total(problem.costs) + self._joining()
        if hint:
            self.suggest(hint)

    def suggest(self, tour: Tour) -> None:
        self._hint([node for node in tour.order if node < self._size])

    def tour(self, solver: Any) -> Tour | None:
        return self._problem.tour([0, *(node for one in self._routes(solver) for node in one)])

    def _joining(self) -> Any:
        joins = self._problem.joins
        if joins is None:
            return 0
        joined = [self.model.new_bool_var("") for _ in self._legs]
        for literal, taken in zip(joined, self._taken, strict=True):
            self.model.add_implication(literal, taken)
        self.model.add_exactly_one(joined)
        return cp_model.LinearExpr.weighted_sum(joined, [int(joins[leg]) for leg in self._legs])

    def _add_order(self) -> None:
        problem, size = self._problem, self._size
        if not problem.ordered:
            return
        highest = np.append(UNLIMITED, np.full(size - 1, size))
        position = self._readings(np.ones((size, size), int), 0, np.zeros(size, int), highest)
        for pair in problem.before:
            visited = [~self._dropped[node] for node in pair if node in self._dropped]
            self.model.add(position[pair[0]] < position[pair[1]]).only_enforce_if(visited)

    def _add_resource(self, resource: Resource) -> Any:
        """Returns its delay."""
        problem, model, latest = self._problem, self.model, resource.latest.copy()
        soft = resource.soft if problem.by_delay else ()
        lasts = [node for node in problem.last if problem.required[node]]
        if resource.only_grows:
            # One limit for the last stop, or for all, bounds the whole tour: a linear constraint.
            driven = resource.initial + self._total(resource.use * (np.arange(self._size) > 0))
            overall = int(min(latest[0], latest[1:].max(), *latest[lasts]))
            if overall < UNLIMITED:
                model.add(driven <= max(overall, resource.initial))
            if not resource.earliest.any() and latest[0] == UNLIMITED and latest.min() >= overall:
                if not soft:
                    return 0
                if all(set(nodes) & set(lasts) for nodes, _ in soft):
                    return sum(self._excess([driven], limit) for _, limit in soft)
        most = resource.initial + resource.earliest.max() + resource.use.max(axis=0).clip(0).sum()
        latest[1:] = np.minimum(latest[1:], most)
        readings = self._readings(resource.use, resource.initial, resource.earliest, latest)
        for node in np.flatnonzero(resource.earliest > resource.latest).tolist():
            model.add_bool_or([self._dropped[node]] if node in self._dropped else [])
        return sum(self._excess([readings[n] for n in nodes], limit) for nodes, limit in soft)

    def _excess(self, readings: list[Any], limit: int) -> Any:
        excess = self.model.new_int_var(0, UNLIMITED >> 6, "")
        for reading in readings:
            self.model.add(excess >= reading - limit)
        return excess
