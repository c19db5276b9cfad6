"""Good tours without a proof, by PyVRP. Its work is counted in rounds, so that results repeat."""

from __future__ import annotations

import sys
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from specrev.errors import SetupError
from specrev.graphs.digraph import Array
from specrev.planning.solvers.problem import ABSENT, UNLIMITED, Outcome, Resource, Routing
from specrev.planning.solvers.trips import Trips
from specrev.runtime.budget import Budget

_SCALE = 1_000_000  # of the largest cost and the largest use, so that one penalty suits them all
_NEVER = 1000 * _SCALE
_MOST_PENALTY = 200.0
_OLDER_WORK = 100_000  # rounds times stops for the older PyVRP, whose rounds take far longer


@dataclass
class _Model:
    """The keywords of PyVRP's classes. Clients are by node, and shipments by their two nodes."""

    costs: Array
    durations: Array
    vehicles: dict[str, Any]
    clients: dict[int, dict[str, Any]]
    shipments: dict[tuple[int, int], dict[str, Any]] = field(default_factory=dict)


def applies(problem: Routing) -> bool:
    if problem.stations:
        return Trips.of(problem) is not None
    pairs = _pairs(problem)
    paired = [node for pair in pairs for node in pair]
    if len(set(paired)) < len(paired) or (pairs and not _is_current()) or problem.by_delay:
        return False
    whole = all(len(nodes) == 1 or {*nodes} in map(set, pairs) for nodes, _ in problem.optional)
    timed = [one for one in problem.resources if one.only_grows]
    loads = (one for one in problem.resources if not one.only_grows)
    return whole and len(timed) <= 1 and all(_is_shipped(one, pairs) for one in loads)


def by_local_search(problem: Routing, rounds: int, budget: Budget) -> Outcome:
    if trips := Trips.of(problem):
        routes = _routes(_as_trips(trips), rounds, budget)
        return Outcome(trips.tour(routes) if routes else None, 0)
    routes = _routes(_as_one_route(problem), rounds, budget)
    return Outcome(problem.tour([0, *routes[0]]) if routes else None, 0)


def _is_current() -> bool:
    """Python 3.10 gets an older PyVRP, which has other classes and no shipments."""
    return sys.version_info >= (3, 11)


def _pairs(problem: Routing) -> list[tuple[int, int]]:
    return [pair for pair in problem.before if pair[1] not in problem.last]


def _is_shipped(load: Resource, pairs: list[tuple[int, int]]) -> bool:
    """Whether each pair's second stop takes off what its first put on, and no other adds any."""
    added = load.use[0].copy()
    for pick, drop in pairs:
        if added[pick] == -added[drop] >= 0:
            added[[pick, drop]] = 0
    return not added.any() and not load.refills


def _as_one_route(problem: Routing) -> _Model:
    costs, pairs = _scaled(problem.costs, problem.legs), _pairs(problem)
    model = _Model(
        costs, np.zeros_like(costs), {"capacity": []}, {n: {} for n in range(1, problem.stops)}
    )
    amounts: dict[int, list[int]] = {pick: [] for pick, _ in pairs}
    for resource in problem.resources:
        factor = _factor(resource.use, problem.legs)
        earliest, latest = (
            ((limits - resource.initial) * float(factor)).clip(0, 1000 * _NEVER)
            for limits in (resource.earliest, resource.latest)
        )
        if resource.only_grows:
            model.durations, model.vehicles["tw_late"] = (
                _scaled(resource.use, problem.legs),
                int(latest[0]),
            )
            for node, client in model.clients.items():
                client |= {
                    "tw_early": int(min(earliest[node], latest[node])),
                    "tw_late": int(latest[node]),
                }
        else:
            model.vehicles["capacity"].append(int(latest.max()))
            for pick, own in amounts.items():
                own.append(int(np.ceil(resource.use[0, pick] * factor)))
    dearest = max((price for _, price in problem.optional), default=0) or 1
    prizes = {
        frozenset(nodes): {"required": False, "prize": 10 * _SCALE * price // dearest}
        for nodes, price in problem.optional
    }
    for pick, drop in pairs:
        if "tw_late" in model.clients[drop]:
            # PyVRP refuses a drop that closes before its pick opens. The tour's test finds that.
            opens, closes = model.clients[pick]["tw_early"], model.clients[drop]["tw_late"]
            model.clients[drop]["tw_late"] = max(opens, closes)
        ends = {"pickup": model.clients.pop(pick), "delivery": model.clients.pop(drop)}
        windows = {f"{end}_{key}": value for end, own in ends.items() for key, value in own.items()}
        prize = prizes.get(frozenset([pick, drop]), {})
        model.shipments[pick, drop] = {"amount": amounts[pick], **windows, **prize}
    for node, client in model.clients.items():
        client |= {"delivery": [0] * len(model.vehicles["capacity"])}
        client |= prizes.get(frozenset([node]), {})
    return model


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
    return _Model(_scaled(trips.costs, legs), durations, vehicles, dict(enumerate(clients, 1)))


def _factor(table: Array, legs: Array) -> float:
    """A whole number where it can be, so that a limit which is just met stays so."""
    largest = int(table[legs].max(initial=1))
    return _SCALE // largest or _SCALE / largest


def _scaled(table: Array, legs: Array) -> Array:
    scaled = np.where(legs, np.ceil(table * float(_factor(table, legs))), _NEVER).astype(np.int64)
    np.fill_diagonal(scaled, 0)
    return scaled


def _routes(model: _Model, rounds: int, budget: Budget) -> list[list[int]]:
    try:
        import pyvrp
    except ImportError as error:
        raise SetupError(f"PyVRP cannot be imported: {error}", hint="pip install pyvrp") from None

    library: Any = pyvrp
    clients, size = model.clients, len(model.costs)
    fleet = [library.VehicleType(**model.vehicles)], [model.costs], [model.durations]
    if _is_current():
        visits = [library.Client(node, **more) for node, more in clients.items()]
        shipments = [library.Shipment(*pair, **more) for pair, more in model.shipments.items()]
        places = [library.Location(0, 0)] * size
        data = library.ProblemData(places, visits, [library.Depot(0)], *fleet, shipments=shipments)
        settings = library.SolveParams(penalty=library.PenaltyParams(max_penalty=_MOST_PENALTY))
    else:
        visits = [library.Client(0, 0, **more) for more in clients.values()]
        data = library.ProblemData(visits, [library.Depot(0, 0)], *fleet)
        settings = library.SolveParams()
        rounds = min(rounds // 8, _OLDER_WORK // size)

    def enough(_: float) -> bool:
        nonlocal rounds
        rounds -= 1
        return rounds < 0 or not budget.affords(200 + 2 * size)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that it finds no tour is not for the user to mend
        best = library.solve(data, enough, collect_stats=False, params=settings).best
    if not _is_current():
        return [route.visits() for route in best.routes()]
    nodes, pairs = list(clients), list(model.shipments)
    return [
        [
            nodes[one.idx] if one.is_client() else pairs[one.idx][one.is_delivery()]
            for one in route
            if not one.is_depot()
        ]
        for route in best.routes()
    ]
