"""A job's errands or its patrol as a routing problem, and its tours as walks on the map."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np

from specrev.abstraction.cost import Cost, Shortest
from specrev.abstraction.run import Run
from specrev.graphs.digraph import Array
from specrev.graphs.paths import least
from specrev.planning.findings import Bound
from specrev.planning.routing.endings import Ending, entries
from specrev.planning.routing.job import Capacity, Errand, Job
from specrev.planning.routing.legs import Join, Legs, Table, Walk
from specrev.planning.routing.limits import limits_of
from specrev.planning.routing.scale import Scale
from specrev.planning.solvers.problem import ABSENT, Routing, Tour

FEW_STATIONS = 6  # places of one kind: each gets a node, where more share one


@dataclass(frozen=True)
class Stops:
    """Sets of places, of which any one will do, and what holds between them."""

    errands: Sequence[Errand]
    sets: Sequence[Array]
    before: Sequence[tuple[int, int]] = ()
    capacities: Sequence[Capacity] = ()
    tied: Sequence[tuple[int, int]] = ()  # one straight after the other

    @classmethod
    def of_errands(cls, job: Job, legs: Legs) -> Stops:
        sets = [legs.places(errand.letters) for errand in job.errands]
        before = list(dict.fromkeys((one.earlier, one.later) for one in job.before))
        return cls(job.errands, sets, before, job.capacities)

    @classmethod
    def of_patrol(cls, sets: Sequence[int], capacities: Sequence[Capacity], legs: Legs) -> Stops:
        """It begins at a station if it needs one, and has the two stops that a circuit needs."""
        capacities = [
            one
            for one in capacities
            if one.added is None or any(one.added.get(s, 0) > 0 for s in sets)
        ]
        sets = list(dict.fromkeys([*(one.station for one in capacities[:1]), *sets]))
        sets = sets if sets[1:] else sets * 2
        return cls(list(map(Errand, sets)), list(map(legs.places, sets)), (), capacities)


class Circuit(ABC):
    """`sets[i]` are the places of node i. The stops begin at node `first`; stations follow them."""

    problem: Routing

    def __init__(self, legs: Legs, stops: Stops, first: int) -> None:
        self.legs, self.stops, self._first = legs, stops, first
        self._nodes = [*[Errand(0)] * first, *stops.errands]
        self.sets = [*[legs.abstract.starts] * first, *stops.sets]
        for letters in dict.fromkeys(kind for one in stops.capacities for kind in one.refills):
            places = legs.places(letters)
            parts = list(places[:, None]) if len(places) <= FEW_STATIONS else [places]
            self.sets += parts
            self._nodes += [Errand(letters)] * len(parts)

    @abstractmethod
    def walk(self, tour: Tour, legs: Legs) -> Walk | None:
        """The shortest walk along a tour, with a visit for each node of its order."""

    @abstractmethod
    def lassos(self, walk: Walk, legs: Legs) -> Iterator[Run]:
        """Ways to make a plan of the walk, the likeliest first."""

    @abstractmethod
    def with_stops(self, stops: Stops) -> Circuit: ...

    @abstractmethod
    def _length_bound(self, cost: Cost) -> Bound | None:
        """What it says of plans that no tour costs less."""

    def bound(self, whole: float) -> Bound | None:
        """What a solver's bound says of plans."""
        if self.problem.by_delay:
            return Bound(Cost(delay=whole * self._delay_unit))
        cost, slack = self._scale.cost(whole)
        bound = self._length_bound(cost)
        if bound and not self.legs.excused.any():
            bound = bound._replace(up_to=(math.inf, math.inf))
        return bound and bound._replace(slack=slack)

    def narrowed(self, tour: Tour, walk: Walk) -> Circuit | None:
        """Each stop cut down to the place that a walk takes of it. None if no stop is a room.

        The distance between two rooms says little of the walk through them. Their cells do.
        """
        sets = self.stops.sets
        if len(sets) <= 3 or all(len(places) == 1 for places in sets):
            return None
        taken = dict(zip(tour.order, walk.visits, strict=True))
        narrow = [np.array([taken[self._first + stop]]) for stop in range(len(sets))]
        return self.with_stops(replace(self.stops, sets=narrow))

    def _pose(self, table: Table, looping: bool, joins: Join | None = None) -> None:
        stops, first, (exceptions, lengths) = self.stops, self._first, table
        size, none = first + len(stops.sets), np.zeros_like(exceptions)
        for earlier, later in stops.tied:
            others = [node for node in range(size) if node != first + later]
            lengths[first + earlier, others] = np.inf
        for node, errand in enumerate(self._nodes):
            if errand.stays:
                outside = [
                    n for n, one in enumerate(self._nodes) if n and not one.letters & errand.letters
                ]
                lengths[node, outside] = np.inf
        plain = (exceptions, none, lengths) if looping else (none, exceptions, lengths)
        joined = [column.reshape(lengths.shape) for column in joins[:3]] if joins else plain
        most_legs = (size + 1) * (1 + len(self.sets) - size)
        self._scale = Scale(most_legs, *np.concatenate([plain, joined], axis=1))
        costs, joining = self._scale.whole(*plain), None
        if joins:
            both = self._scale.whole(*joined)
            never = (max(int(costs.max()), int(both.max())) + 1) * size
            joining = np.where(both == ABSENT, never, np.maximum(both - costs, 0))
        resources, self._delay_unit = limits_of(
            self._nodes, stops.capacities, lengths, self.legs.abstract
        )
        before = [(first + earlier, first + later) for earlier, later in stops.before]
        self.problem = Routing(size, costs, before, resources, joining)


class Errands(Circuit):
    """A walk from the start through the stops, and on to its ending."""

    def __init__(
        self, legs: Legs, stops: Stops, ending: Ending, shortest: Shortest, resting: bool
    ) -> None:
        """With `resting`, the stops bind only the plans that come to rest."""
        if not stops.sets:
            stops = replace(
                stops,
                errands=[Errand(legs.abstract.alphabet.letters(legs.abstract.alphabet.every))],
                sets=[ending.places],
            )
        super().__init__(legs, stops, 1)
        self._ending, self._shortest, self._resting = ending, shortest, resting
        columns = [ending.places, *self.sets[1:], ending.circling]
        if len(self.sets) == 2 and np.isin(stops.sets[0], ending.places).all():
            # One errand is one run of Dijkstra's algorithm.
            table = Table(*(np.vstack([row, np.zeros(3)]) for row in legs.table([None], columns)))
        else:
            table = legs.table([None, *self.sets[1:]], columns)
        for row, places in enumerate(self.sets):
            # A plan that circles takes at least one more road.
            far = max(table.lengths[row, -1], legs.roads.lightest_out_of(places))
            rest = table.exceptions[row, 0], table.lengths[row, 0]
            if far < np.inf and (rest[1] == np.inf or (table.exceptions[row, -1], far) < rest):
                table.exceptions[row, 0], table.lengths[row, 0] = table.exceptions[row, -1], far
        self._pose(Table(*(column[:, :-1] for column in table)), looping=False)

    def walk(self, tour: Tour, legs: Legs) -> Walk | None:
        sets = [self.sets[node] for node in tour.order[1:]]
        last = [] if len(self._ending.circling) else [self._ending.places]
        # A visit that must come later than the one before can is a step of its own.
        visits = [self._nodes[node] for node in tour.order]
        waits = {at for at, (a, b) in enumerate(pairwise(visits)) if b.after and (a.dues or not at)}
        walk = legs.through(legs.from_start, sets + last, waits)
        return walk and Walk(walk.places, [walk.places[0], *walk.visits[: len(sets)]])

    def lassos(self, walk: Walk, legs: Legs) -> Iterator[Run]:
        return self._ending.lassos(walk.places, legs)

    def with_stops(self, stops: Stops) -> Circuit:
        return Errands(self.legs, stops, self._ending, self._shortest, self._resting)

    def _length_bound(self, cost: Cost) -> Bound:
        # At rest on one place, no errand's exception is the loop's.
        resting = self._resting or not len(self._ending.circling)
        if self._ending.needs_exception and self.legs.excused.any():
            cost, resting = cost._replace(loop_exceptions=1), True
        if self._shortest is Shortest.LAP:
            return Bound(cost._replace(length=0.0, approach=cost.length), resting=True)
        return Bound(cost, resting=resting)


class Patrol(Circuit):
    """A loop through the stops, and the prefix that joins it."""

    def __init__(self, legs: Legs, stops: Stops, shortest: Shortest, joined: bool = True) -> None:
        """Unless it is `joined`, the prefix is left out of the problem."""
        super().__init__(legs, stops, 0)
        self._shortest, sets = shortest, self.sets
        costs = [cost[legs.nearest_copies] for cost in legs.from_start.costs]
        passes_start = any(not any(cost[places].any() for cost in costs) for places in sets)
        self._joinable = joined and not passes_start and not stops.capacities
        self._joins = None
        if self._joinable and shortest is Shortest.TOTAL:
            self._joins = legs.joins(
                sets, list(product(range(len(sets)), range(len(sets)))), shortest
            )
        self._pose(legs.table(sets, sets), looping=True, joins=self._joins)

    def walk(self, tour: Tour, legs: Legs) -> Walk | None:
        """Its places are a loop's, without the first."""
        sets = [self.sets[node] for node in tour.order]
        count, joining = len(sets), self._joining(tour)
        turn = 1 + (joining[0] if joining else min(range(count), key=lambda at: len(sets[at])))
        ahead = sets[turn:] + sets[:turn]
        first = np.array([joining[1]]) if joining else ahead[-1]
        if len(first) > 1 and (lap := legs.through(legs.tree(first), ahead)):
            first = np.array(lap.places[-1:])
        found = legs.through(legs.tree(first[:1]), [*ahead, first[:1]])
        loop = found and (found.places[1:] or legs.cycle(found.places[0]))
        if not found or not loop:
            return None
        return Walk(loop, found.visits[count - turn : count] + found.visits[: count - turn])

    def lassos(self, walk: Walk, legs: Legs) -> Iterator[Run]:
        return entries(walk, legs)

    def with_stops(self, stops: Stops) -> Circuit:
        return Patrol(self.legs, stops, self._shortest, joined=False)

    def _joining(self, tour: Tour) -> tuple[int, int] | None:
        """The position of the leg that the prefix joins best, and the place where it does."""
        legs = list(pairwise([*tour.order, 0]))
        if self._joins and (extra := self.problem.joins) is not None:
            leg = min(range(len(legs)), key=lambda at: int(extra[legs[at]]))
            return leg, int(self._joins.entries.reshape(extra.shape)[legs[leg]])
        by_lap = self._joinable and self._shortest is Shortest.LAP
        joins = self.legs.joins(self.sets, legs, self._shortest) if by_lap else None
        if not joins:
            return None
        leg = least(self.legs.from_start.at(self.legs.nearest_copies[joins.entries]))
        return leg, int(joins.entries[leg])

    def _length_bound(self, cost: Cost) -> Bound:
        return Bound(cost, up_to=None if self._joins else (cost.loop_exceptions, math.inf))
