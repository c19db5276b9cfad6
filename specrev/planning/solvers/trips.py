"""A tour with stations as a set of trips from one depot, the form that vehicle routing knows.

The depot stands for the nearest station. The tour's start and its end become two more clients: one
that only the depot leads to, and one that leads only to the depot.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from specrev.graphs.digraph import Array
from specrev.planning.solvers.problem import ABSENT, UNLIMITED, Resource, Routing, Tour


@dataclass(frozen=True)
class Trips:
    """Node 0 is the depot, and the stops keep their numbers. It is a relaxation of `problem`."""

    problem: Routing
    costs: Array
    capacities: list[tuple[Array, int]]  # what each leg uses, and the most that a trip may

    @classmethod
    def of(cls, problem: Routing) -> Trips | None:
        """None unless stations refill every resource, and nothing else binds."""
        resources = problem.resources
        if not problem.stations or problem.before or problem.optional or problem.by_delay:
            return None
        if any(one.refills.keys().isdisjoint(problem.stations) for one in resources):
            return None
        absent = problem.costs == ABSENT
        costs = _table(problem, np.where(absent, UNLIMITED, problem.costs))
        capacities = [
            _capacity(problem, one)
            for one in resources
            if one.use.min() >= 0 and one.refills.keys().isdisjoint(range(1, problem.stops))
        ]
        if all(_ends_like_any_trip(table) for table in (costs, *(use for use, _ in capacities))):
            costs = costs[:-2, :-2]
            capacities = [(use[:-2, :-2], most) for use, most in capacities]
        return cls(problem, np.where(costs >= UNLIMITED, ABSENT, costs), capacities)

    def tour(self, trips: list[list[int]]) -> Tour | None:
        """The trips one after another, with the best station between each two."""
        problem, start, end = self.problem, self.problem.stops, self.problem.stops + 1
        trips = sorted(trips, key=lambda trip: (start not in trip, end in trip))
        from_station, to_station = start not in trips[0], end not in trips[-1]
        if not from_station and not to_station and not trips[1:]:
            return problem.tour([0, *trips[0][1:-1]])
        costs, order = np.where(problem.costs == ABSENT, UNLIMITED, problem.costs), [0]
        trips = [[node for node in trip if node < start] for trip in trips]
        for number, trip in enumerate([*trips, []] if to_station else trips):
            if number or from_station:
                by_way_of = costs[order[-1], start:] + costs[start:, trip[0] if trip else 0]
                station = start + int(by_way_of.argmin())
                order += [station] if station != order[-1] else []
            order += trip
        return _with_fewer_calls(problem, order)


def _table(problem: Routing, table: Array) -> Array:
    stops = problem.stops
    start, end = stops, stops + 1
    trips = np.full((stops + 2, stops + 2), UNLIMITED)
    trips[1:stops, 1:stops] = table[1:stops, 1:stops]
    trips[0, 1:stops], trips[1:stops, 0] = (
        table[stops:, 1:stops].min(0),
        table[1:stops, stops:].min(1),
    )
    trips[start, 1:stops], trips[1:stops, end] = table[0, 1:stops], table[1:stops, 0]
    trips[start, 0], trips[0, end] = table[0, stops:].min(), table[stops:, 0].min()
    trips[0, 0] = trips[0, start] = trips[end, 0] = 0
    return trips


def _ends_like_any_trip(table: Array) -> bool:
    """Whether the start and the end are at the depot, so that their clients would only hinder."""
    start, end, stops = -2, -1, slice(1, -2)
    leaves = (table[start, stops] == table[0, stops]).all() and not table[0, start]
    return bool(leaves and (table[stops, end] == table[stops, 0]).all())


def _capacity(problem: Routing, resource: Resource) -> tuple[Array, int]:
    """Counted from the lowest reading that a refill or the start leaves."""
    floor, most = min(resource.initial, *resource.refills.values()), int(resource.latest.max())
    use = _table(problem, np.where(problem.costs == ABSENT, UNLIMITED, resource.use))
    use[0, problem.stops] = resource.initial - floor
    use[:, problem.stops + 1] += most - resource.latest[0]
    return np.where(use >= UNLIMITED, 0, use), most - floor


def _with_fewer_calls(problem: Routing, order: list[int]) -> Tour | None:
    best = problem.tour(order)
    for position in reversed(range(len(order))):
        if order[position] >= problem.stops:
            fewer = problem.tour(order[:position] + order[position + 1 :])
            if fewer and (not best or fewer.cost <= best.cost):
                best, order = fewer, fewer.order
    return best
