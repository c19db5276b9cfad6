"""Tours with windows, loads and prices, by dynamic programming over labels, a layer at a time.

A label is a partial tour: the stops that it has *closed*, its last node, its cost and its readings.
A stop is closed once it is visited, or given up because it can no longer be reached in time. Of the
labels with the same stops and node, only those that no other dominates go on (after Dumas,
Desrosiers, Gélinas and Solomon; and Feillet, Dejax, Gendreau and Gueguen).
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from specrev.graphs.digraph import Array
from specrev.planning.solvers.problem import UNLIMITED, Outcome, Routing, Tour
from specrev.runtime.budget import Budget

_WORK_FOR_WIDTH = 150  # labels made in all, for each that a layer may hold
_REGION = 9  # stops that are put in order afresh
_REGION_WIDTH = 1500


class _Labels(NamedTuple):
    closed: Array  # a row of 64-bit words for each
    node: Array
    cost: Array
    calls: Array  # at stations: of tours that cost the same, one with the fewest wins
    readings: Array  # a row for each
    parent: Array  # a position in the history

    @property
    def size(self) -> int:
        return len(self.node)

    def only(self, kept: Array) -> _Labels:
        return _Labels(*(column[kept] for column in self))


def _joined(parts: list[_Labels]) -> _Labels:
    return _Labels(*map(np.concatenate, zip(*parts, strict=True))) if parts[1:] else parts[0]


def by_labels(
    problem: Routing, known: Tour | None, width: int, budget: Budget, beam: bool = True
) -> Outcome:
    """A tour better than the known one. It is proved the best if no layer passes `width`.

    Past that, a `beam` search goes on with the most promising labels. Otherwise it gives up.
    """
    return _Search(problem, known, budget).run(width, beam)


def reordered(problem: Routing, tour: Tour, budget: Budget) -> Outcome:
    """Solve each region's stops afresh while the others keep their order, until none improves."""
    stops = problem.stops
    far = np.where(problem.costs < 0, np.inf, problem.costs)[:stops, :stops]
    far = np.minimum(far, far.T)
    for pair in problem.before:
        far[pair] = far[pair[::-1]] = 0
    rng, since_gain = np.random.default_rng(0), 0
    for _ in range(3 * stops):
        centres = rng.integers(1, stops, 2)
        near = far[centres] * rng.uniform(0.5, 1.5, stops)
        # Stops that must come in order are of little use apart.
        paired = np.where(far == 0, near.min(axis=0), np.inf).min(axis=1)
        free = set(np.argsort(np.minimum(paired, near.min(axis=0)), kind="stable")[:_REGION])
        kept = [node for node in tour.order[1:] if node < stops and node not in free]
        region = replace(problem, before=[*problem.before, *pairwise(kept)])
        found = by_labels(region, tour, _REGION_WIDTH, budget).tour
        since_gain = 0 if found else since_gain + 1
        tour = found or tour
        if since_gain > stops:
            break
    return Outcome(tour, 0)


class _Search:
    def __init__(self, problem: Routing, known: Tour | None, budget: Budget) -> None:
        self._problem, self._budget, self._stops = problem, budget, problem.stops
        self._upper = known.cost if known else math.inf
        self._legs, size = problem.legs, len(problem.costs)
        self._bits = _packed(np.eye(size, problem.stops, dtype=bool))
        self._nodes: list[Array] = []
        self._parents: list[Array] = []
        self._recorded = self._made = 0
        self._latest = [resource.latest for resource in problem.resources]
        self._least: dict[int, Array] = {}  # use between any two nodes, of those that only grow
        for number, resource in enumerate(problem.resources):
            if resource.only_grows:
                _, self._latest[number], self._least[number] = problem.windows(resource, self._legs)
        # What the stops that must be visited use at least, and the most that any of them allows.
        self._workloads = {}
        for number in self._least:
            use = np.where(self._legs, problem.resources[number].use, UNLIMITED // size).min(axis=0)
            required = np.flatnonzero(problem.required)[1:]
            if len(required) and (most := self._latest[number][required].max()) < UNLIMITED // 2:
                self._workloads[number] = (use * problem.required)[: problem.stops], most
        by_legs = not problem.optional and not problem.by_delay
        self._costs = problem.costs if by_legs else np.zeros_like(problem.costs)
        self._groups = np.zeros((problem.stops, len(problem.optional)), np.float32)
        for number, (nodes, _) in enumerate(problem.optional):
            self._groups[nodes, number] = 1
        prices = [price for _, price in problem.optional]
        self._prices = np.array(prices, np.int64 if sum(prices) < UNLIMITED else object)
        # Every stop is left once and entered once, at no less than these costs.
        costs = np.where(self._legs, self._costs, self._costs.max())
        self._leaving = np.where(problem.required, costs.min(axis=1), 0)
        self._entering = np.where(problem.required, (costs - self._leaving[:, None]).min(axis=0), 0)

    def run(self, width: int, beam: bool) -> Outcome:
        zero = np.zeros(1, np.int64)
        initial = np.array([[one.initial for one in self._problem.resources]], np.int64)
        first = _Labels(self._bits[:1], zero, zero.astype(self._prices.dtype), zero, initial, ~zero)
        layers: dict[int, list[_Labels]] = defaultdict(list, {1: [first]})
        exact, tour = True, None
        while layers:
            count = min(layers)
            labels = _joined(layers.pop(count))
            labels, later = self._closing(labels.only(self._undominated(labels)))
            closed = self._flags(later).sum(axis=1)
            for more in np.unique(closed).tolist():
                layers[more].append(later.only(closed == more))
            labels = self._promising(labels, width + 1)
            exact = exact and labels.size <= width
            if not beam and (not exact or self._made > _WORK_FOR_WIDTH * width):
                return Outcome(None, 0)
            labels = self._with_stations(labels)
            if count == self._stops or self._problem.optional:
                tour = self._best_tour(labels) or tour
                self._upper = tour.cost if tour else self._upper
            if count < self._stops and labels.size:
                layers[count + 1].append(self._extended(labels, self._next_stops(labels)))
        return Outcome(tour, self._upper if exact else 0)

    def _flags(self, labels: _Labels) -> Array:
        """For each label and stop, whether it is closed."""
        octets = np.ascontiguousarray(labels.closed).view(np.uint8)
        return np.unpackbits(octets, axis=1, count=self._stops, bitorder="little").view(bool)

    def _undominated(self, labels: _Labels) -> Array:
        """Positions. Of equal labels, the first is kept."""
        self._budget.spend(300 + labels.size)
        cost = labels.cost
        if cost.dtype == object:
            cost = np.unique(cost, return_inverse=True)[1]
        calls = [labels.calls] if self._problem.stations else []
        keys = [labels.node.astype(np.int16), *labels.closed.T]
        order = np.lexsort([*labels.readings.T[:1], *calls, cost, *keys])
        differs = np.zeros(labels.size, bool)
        for key in keys:
            differs[1:] |= key[order[1:]] != key[order[:-1]]
        groups, readings, kept = np.cumsum(differs), labels.readings[order], [order[:0]]
        while len(order):
            # The first of each group stays, and all that it dominates go.
            leads = np.diff(groups, prepend=-1) != 0
            kept.append(order[leads])
            better = (readings < readings[leads][np.cumsum(leads) - 1]).any(axis=1)
            order, groups, readings = order[better], groups[better], readings[better]
        return np.concatenate(kept)

    def _closing(self, labels: _Labels) -> tuple[_Labels, _Labels]:
        """The labels that can still visit all their open stops, and those that give some up."""
        problem, stops, closed = self._problem, self._stops, self._flags(labels)
        self._budget.spend(labels.size * stops // 50)
        lost = problem.ahead.T[labels.node, :stops]
        for number, least in self._least.items():
            spare = (self._latest[number] - least)[:, :stops]
            lost |= labels.readings[:, number, None] > spare[labels.node]
        lost &= ~closed
        loses = np.asarray(lost.any(axis=1))
        return labels.only(~loses), self._giving_up(labels.only(loses), lost[loses])

    def _giving_up(self, labels: _Labels, lost: Array) -> _Labels:
        """The labels that can do without their lost stops, with those closed and paid for."""
        problem, stops, closed = self._problem, self._stops, self._flags(labels)
        dropped, begun = lost @ self._groups > 0, closed @ self._groups > 0
        fatal = (lost & problem.required[:stops]).any(axis=1) | (dropped & begun).any(axis=1)
        possible = ~np.asarray(fatal)
        later, dropped = labels.only(possible), dropped[possible]
        return later._replace(
            closed=later.closed | _packed(dropped @ self._groups.T > 0),
            cost=later.cost + dropped.astype(self._prices.dtype) @ self._prices,
        )

    def _promising(self, labels: _Labels, most: int) -> _Labels:
        """The labels that could beat the known tour; of those, the `most` that seem best."""
        stops, still_open = self._stops, ~self._flags(labels)
        least = labels.cost + self._leaving[labels.node] + self._entering[0]
        least = least + still_open @ (self._leaving + self._entering)[:stops]
        for number, use in self._least.items() if self._problem.by_delay else ():
            for nodes, limit in self._problem.resources[number].soft:
                arrivals = labels.readings[:, number, None] + use[:, nodes][labels.node]
                least += np.where(still_open[:, nodes], arrivals - limit, 0).max(axis=1).clip(0)
        hopeful = least < self._upper
        for number, (use, most_at_all) in self._workloads.items():
            work = still_open @ use
            hopeful &= (labels.readings[:, number] + work <= most_at_all) | (work == 0)
        kept = np.flatnonzero(hopeful)
        if len(kept) > most:
            keys = [*labels.readings[kept].T[:1], least[kept].astype(float)]
            kept = kept[np.lexsort(keys)[:most]]
        return labels.only(kept)

    def _with_stations(self, labels: _Labels) -> _Labels:
        at_station = np.arange(len(self._legs)) >= self._stops
        fresh = labels
        while fresh.size and at_station.any():
            both = _joined([labels, self._extended(fresh, self._legs[fresh.node] & at_station)])
            kept = self._undominated(both)
            labels, fresh = both.only(kept), both.only(kept[kept >= labels.size])
        return labels

    def _next_stops(self, labels: _Labels) -> Array:
        """For each label and node, whether it is worth going there next."""
        problem, stops, still_open = self._problem, self._stops, ~self._flags(labels)
        allowed = self._legs[labels.node, :stops] & still_open
        needed = still_open & problem.required[:stops]
        if problem.before:
            allowed &= needed @ problem.ahead[:stops, :stops].astype(np.float32) == 0
        for number, least in self._least.items():
            resource, latest = problem.resources[number], self._latest[number]
            arrivals = labels.readings[:, number, None] + resource.use[labels.node, :stops]
            arrivals = np.maximum(arrivals, resource.earliest[:stops])
            urgent = np.where(needed, latest[:stops], UNLIMITED).argmin(axis=1)
            allowed &= arrivals <= (latest - least).T[urgent, :stops]
        return np.asarray(allowed)

    def _extended(self, labels: _Labels, allowed: Array) -> _Labels:
        """A label for each leg that is allowed, and that the resources can bear."""
        rows, targets = np.nonzero(allowed)
        self._made += len(rows)
        sources, problem = labels.node[rows], self._problem
        readings, possible = labels.readings[rows], np.ones(len(rows), bool)
        closed = labels.closed[rows] | self._bits[targets]
        cost = labels.cost[rows] + self._costs[sources, targets]
        for number, resource in enumerate(problem.resources):
            reading = readings[:, number] + resource.use[sources, targets]
            reading = np.maximum(reading, resource.earliest[targets])
            possible &= reading <= self._latest[number][targets]
            for nodes, limit in resource.soft if problem.by_delay else ():
                group = np.bitwise_or.reduce(self._bits[nodes])
                ends = np.isin(targets, nodes) & (closed & group == group).all(axis=1)
                cost[ends] += (reading[ends] - limit).clip(0)
            for node, refilled in resource.refills.items():
                reading[targets == node] = refilled
            readings[:, number] = reading
        calls = labels.calls[rows] + (targets >= self._stops)
        self._nodes.append(labels.node)
        self._parents.append(labels.parent)
        parents, self._recorded = self._recorded + rows, self._recorded + labels.size
        return _Labels(closed, targets, cost, calls, readings, parents).only(possible)

    def _best_tour(self, labels: _Labels) -> Tour | None:
        labels = self._giving_up(labels, ~self._flags(labels))
        may_end = self._legs[labels.node, :1] | (labels.node[:, None] == 0)
        ended = self._extended(labels, may_end & (self._problem.costs[labels.node, :1] >= 0))
        if not ended.size:
            return None
        cheapest = np.flatnonzero(ended.cost == ended.cost.min())
        best = cheapest[ended.calls[cheapest].argmin()]
        if ended.cost[best] >= self._upper:
            return None
        nodes, parents = np.concatenate(self._nodes), np.concatenate(self._parents)
        order, position = [], int(ended.parent[best])
        while position >= 0:
            order.append(int(nodes[position]))
            position = int(parents[position])
        return self._problem.tour(order[::-1])


def _packed(flags: Array) -> Array:
    """Each row of flags as 64-bit words."""
    padded = np.zeros((len(flags), -(-flags.shape[1] // 64) * 64), bool)
    padded[:, : flags.shape[1]] = flags
    return np.packbits(padded, axis=1, bitorder="little").view(np.uint64)
