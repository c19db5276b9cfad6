"""A routing problem in whole numbers, and its tours."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from specrev.graphs.digraph import Array

ABSENT = -1  # in place of the cost of a leg that cannot be driven
UNLIMITED = 1 << 56

Group = tuple[list[int], int]  # some stops, and a number that goes with them


@dataclass(frozen=True)
class Resource:
    """A reading that changes along a tour: a time, a length driven, a charge used, or a load."""

    use: Array  # what each leg adds
    earliest: Array  # on arrival at each node, a lower reading is raised to this
    latest: Array  # and a higher one is forbidden; at node 0, that is at the end
    initial: int = 0
    refills: Mapping[int, int] = field(default_factory=dict)  # the reading on leaving these nodes
    soft: Sequence[Group] = ()  # stops that are late by as much as the last of them is

    @property
    def only_grows(self) -> bool:
        return not self.refills and bool(self.use.min() >= 0)

    def only(self, nodes: list[int]) -> Resource:
        new = {node: number for number, node in enumerate(nodes)}
        return Resource(
            self.use[np.ix_(nodes, nodes)],
            self.earliest[nodes],
            self.latest[nodes],
            self.initial,
            {new[node]: reading for node, reading in self.refills.items() if node in new},
        )


class Tour(NamedTuple):
    order: list[int]  # from node 0, with each call at a station
    cost: int


class Outcome(NamedTuple):
    tour: Tour | None
    bound: float  # no tour costs less; infinite if there is none
    work: float = 0.0  # in CP-SAT's deterministic seconds

    @property
    def settled(self) -> bool:
        return self.bound >= (self.tour.cost if self.tour else math.inf)


@dataclass(frozen=True)
class Routing:
    """A circuit from node 0 through every stop. The later nodes are stations, to call at freely.

    For errands, node 0 is the start, and the leg back to it is the cost of ending. A tour costs the
    prices of the optional stops that it leaves out, if there are any; else its delay, if a resource
    has soft limits; else its legs.
    """

    stops: int  # node 0 is one
    costs: Array
    before: Sequence[tuple[int, int]] = ()  # if both are visited
    resources: Sequence[Resource] = ()
    joins: Array | None = None  # what it adds to a leg that the prefix joins it; one leg is joined
    optional: Sequence[Group] = ()  # stops that are left out together, and the price of that

    @property
    def stations(self) -> range:
        return range(self.stops, len(self.costs))

    @property
    def by_delay(self) -> bool:
        return not self.optional and any(resource.soft for resource in self.resources)

    @cached_property
    def required(self) -> Array:
        """A flag for each node that every tour visits."""
        required = np.arange(len(self.costs)) < self.stops
        required[[node for nodes, _ in self.optional for node in nodes]] = False
        return required

    @cached_property
    def ahead(self) -> Array:
        """Whether one node comes before another, in each tour that visits both."""
        ahead = np.zeros(self.costs.shape, bool)
        for earlier, later in self.before:
            ahead[earlier, later] = True
        for node in sorted({node for pair in self.before for node in pair}):
            if self.required[node]:
                ahead |= ahead[:, node, None] & ahead[node]
        return ahead

    @cached_property
    def legs(self) -> Array:
        """A flag for each leg that a tour could take."""
        legs: Array = (self.costs != ABSENT) & ~np.eye(len(self.costs), dtype=bool)
        if self.before:
            ahead, required = self.ahead, self.required
            between = ahead[:, required].astype(np.float32) @ ahead[required].astype(np.float32)
            legs &= ~ahead.T & (between == 0)
            legs[0] &= ~ahead[required].any(axis=0)
            legs[:, 0] &= ~ahead[:, required].any(axis=1)
        for resource in self.resources:
            if resource.only_grows:
                earliest, latest, _ = self.windows(resource, legs)
                legs &= earliest[:, None] + resource.use <= latest
            elif resource.use.min() >= 0:
                legs &= resource.use <= resource.latest
        return legs

    @cached_property
    def last(self) -> list[int]:
        """The stops after which a tour can visit no other."""
        behind = (self.ahead | np.eye(len(self.costs), dtype=bool))[1 : self.stops].sum(axis=0)
        everyone_ahead = behind == self.stops - 1
        stuck = self.legs[:, 1:].sum(axis=1) == 0
        return [node for node in range(1, self.stops) if everyone_ahead[node] or stuck[node]]

    @property
    def ordered(self) -> bool:
        """Whether it has an order that `legs` does not enforce."""
        return any(later not in self.last for _, later in self.before)

    def windows(self, resource: Resource, legs: Array) -> tuple[Array, Array, Array]:
        """For a resource that only grows: the least reading on leaving each node, the greatest on
        coming to it, and the least use between any two."""
        least = np.where(legs, resource.use, UNLIMITED)
        np.fill_diagonal(least[1:, 1:], 0)
        for node in range(1, len(least)):
            np.minimum(least, least[:, node, None] + least[node], out=least)
        earliest = np.maximum(resource.earliest, resource.initial + least[0])
        earliest[0] = resource.initial
        follows = self.ahead & self.required
        follows[1:, 0] = True
        latest = np.where(follows, resource.latest - least, UNLIMITED).min(axis=1)
        return earliest, np.minimum(resource.latest, latest), least

    def only(self, stops: list[int]) -> Routing:
        """Those stops alone, from node 0 on, with nothing to pay for ending."""
        new = {node: number for number, node in enumerate(stops)}
        costs = self.costs[np.ix_(stops, stops)]
        resources = [one.only(stops) for one in self.resources if one.only_grows]
        for table in (costs, *(resource.use for resource in resources)):
            table[:, 0] = 0
        before = [(new[a], new[b]) for a, b in self.before if a in new and b in new]
        return Routing(len(stops), costs, before, resources)

    def without_stations(self) -> Routing:
        """A relaxation that has none of the resources which they refill."""
        stops = list(range(self.stops))
        kept = [
            replace(one.only(stops), soft=one.soft) for one in self.resources if not one.refills
        ]
        costs = self.costs.copy()
        costs[:, 1:][:, ~self.legs[:, 1:].any(axis=0)] = ABSENT
        return replace(self, costs=costs[: self.stops, : self.stops], resources=kept)

    def tour(self, order: list[int]) -> Tour | None:
        """The tour with its cost. None if it is not a solution."""
        legs = list(pairwise([*order, 0]))
        position = {node: at for at, node in enumerate(order)}
        costs = [int(self.costs[leg]) for leg in legs]
        if ABSENT in costs or not position.keys() >= set(np.flatnonzero(self.required).tolist()):
            return None
        if any(position.get(a, -1) >= position.get(b, math.inf) for a, b in self.before):
            return None
        delay = 0
        for resource in self.resources:
            reading, arrivals = resource.initial, {}
            for a, b in legs:
                reading = max(reading + int(resource.use[a, b]), int(resource.earliest[b]))
                if reading > resource.latest[b]:
                    return None
                arrivals[b], reading = reading, resource.refills.get(b, reading)
            for nodes, limit in resource.soft:
                delay += max(0, *(arrivals.get(node, 0) - limit for node in nodes))
        if self.optional:
            left_out = (price for nodes, price in self.optional if not position.keys() >= {*nodes})
            return Tour(order, sum(left_out))
        if self.by_delay:
            return Tour(order, delay)
        joining = 0 if self.joins is None else min(int(self.joins[leg]) for leg in legs)
        return Tour(order, sum(costs) + joining)
