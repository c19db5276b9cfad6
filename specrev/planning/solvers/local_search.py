"""Good tours without a proof, by PyVRP. Its work is counted in rounds, so that results repeat."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from specrev.errors import SetupError
from specrev.graphs.digraph import Array
from specrev.planning.solvers.problem import ABSENT, UNLIMITED, Outcome, Routing
from specrev.planning.solvers.trips import Trips
from specrev.runtime.budget import Budget

_SCALE = 1_000_000  # of the largest cost and the largest use, so that one penalty suits them all
_NEVER = 1000 * _SCALE
_MOST_PENALTY = 200.0
_OLDER_WORK = 100_000  # rounds times stops for the older PyVRP, whose rounds take far longer


def applies(problem: Routing) -> bool:
    if problem.stations:
        return Trips.of(problem) is not None
    single = all(len(nodes) == 1 for nodes, _ in problem.optional)
    timed = all(one.only_grows for one in problem.resources) and len(problem.resources) <= 1
    return single and timed and not problem.ordered and not problem.by_delay


def by_local_search(problem: Routing, rounds: int, budget: Budget) -> Outcome:
    if trips := Trips.of(problem):
        routes = _routes(*_as_trips(trips), rounds, budget)
        return Outcome(trips.tour(routes) if routes else None, 0)
    routes = _routes(*_as_one_route(problem), rounds, budget)
    return Outcome(problem.tour([0, *routes[0]]) if routes else None, 0)


_Model = tuple[list[dict[str, Any]], dict[str, Any], Array, Array]  # clients, vehicles, two tables


def _as_one_route(problem: Routing) -> _Model:
    clients: list[dict[str, Any]] = [{} for _ in range(1, problem.stops)]
    costs, vehicle = _scaled(problem.costs, problem.legs), {}
    durations = np.zeros_like(costs)
    for resource in problem.resources:
        factor = _factor(resource.use, problem.legs)
        durations = _scaled(resource.use, problem.legs)
        latest = np.minimum(
            (resource.latest - resource.initial) * float(factor), _NEVER * 1000
        ).clip(0)
        earliest = np.minimum(
            (resource.earliest - resource.initial).clip(0) * float(factor), latest
        )
        for client, early, late in zip(clients, earliest[1:], latest[1:], strict=True):
            client |= {"tw_early": int(early), "tw_late": int(late)}
        vehicle = {"tw_late": int(latest[0])}
    dearest = max((price for _, price in problem.optional), default=0) or 1
    for (node,), price in problem.optional:
        clients[node - 1] |= {"required": False, "prize": 10 * _SCALE * price // dearest}
    return clients, vehicle, costs, durations


def _as_trips(trips: Trips) -> _Model:
    legs = trips.costs != ABSENT
    clients: list[dict[str, Any]] = [{"pickup": []} for _ in trips.costs[1:]]
    vehicles: dict[str, Any] = {"num_available": len(clients), "capacity": []}
    durations = np.zeros_like(trips.costs)
    for use, most in trips.capacities:
        factor = _factor(use, legs)
        loads = np.where(legs, use, UNLIMITED).min(axis=0)
        if (use == loads)[legs].all():
            vehicles["capacity"].append(int(min(most * factor, _NEVER)))
            for client, load in zip(clients, loads[1:], strict=True):
                client["pickup"].append(int(np.ceil(min(int(load) * factor, _NEVER))))
        else:
            durations, vehicles["tw_late"] = _scaled(use, legs), int(min(most * factor, _NEVER))
    return clients, vehicles, _scaled(trips.costs, legs), durations


def _factor(table: Array, legs: Array) -> float:
    """A whole number where it can be, so that a limit which is just met stays so."""
    largest = int(table[legs].max(initial=1))
    return _SCALE // largest or _SCALE / largest


def _scaled(table: Array, legs: Array) -> Array:
    scaled = np.where(legs, np.ceil(table * float(_factor(table, legs))), _NEVER).astype(np.int64)
    np.fill_diagonal(scaled, 0)
    return scaled


def _routes(
    clients: list[dict[str, Any]],
    vehicles: dict[str, Any],
    costs: Array,
    durations: Array,
    rounds: int,
    budget: Budget,
) -> list[list[int]]:
    try:
        import pyvrp
    except ImportError as error:
        raise SetupError(f"PyVRP cannot be imported: {error}", hint="pip install pyvrp") from None

    library: Any = pyvrp
    fleet = [library.VehicleType(**vehicles)], [costs], [durations]
    current = hasattr(library, "Location")  # Python 3.10 gets an older PyVRP
    if current:
        visits = [library.Client(node, **more) for node, more in enumerate(clients, 1)]
        places = [library.Location(0, 0)] * len(costs)
        data = library.ProblemData(places, visits, [library.Depot(0)], *fleet)
        settings = library.SolveParams(penalty=library.PenaltyParams(max_penalty=_MOST_PENALTY))
    else:
        visits = [library.Client(0, 0, **more) for more in clients]
        data = library.ProblemData(visits, [library.Depot(0, 0)], *fleet)
        settings = library.SolveParams()
        rounds = min(rounds // 8, _OLDER_WORK // len(costs))

    def enough(_: float) -> bool:
        nonlocal rounds
        rounds -= 1
        return rounds < 0 or not budget.affords(200 + 2 * len(clients))

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that it finds no tour is not for the user to mend
        best = library.solve(data, enough, collect_stats=False, params=settings).best
    if current:
        return [[one.idx + 1 for one in route if one.is_client()] for route in best.routes()]
    return [route.visits() for route in best.routes()]
