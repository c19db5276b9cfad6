"""From a job's stops to routing problems, and from their tours to walks on the map."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from specrev.abstraction.stop_graph import shortest_cycle
from specrev.graphs.digraph import Array, path_to
from specrev.planning.routing.legs import Legs, Tree
from specrev.planning.routing.problem import ABSENT, Outcome, Routing, Tour, unit_of, whole
from specrev.planning.routing.stops import Stops

Lasso = tuple[list[int], list[int]]  # a prefix up to the loop's entry, and a loop that ends there

MOST_ENTRIES = 60  # stops at which a loop is joined, when the mission refuses the nearest place


class Circuit:
    """Stops as a routing problem. `sets[i]` are the places of node i."""

    def __init__(
        self, legs: Legs, stops: Stops, costs: Array, first: int, joins: Array | None = None
    ) -> None:
        """`costs` has a row and a column for each node. The stops begin at node `first`."""
        self.legs, self.stops, self._first = legs, stops, first
        for earlier, later in stops.glued:
            kept = costs[first + earlier, first + later]
            costs[first + earlier, : first + len(stops.sets)] = np.inf
            costs[first + earlier, first + later] = kept
        tables = np.array([costs] if joins is None else [costs, joins])
        there = np.isfinite(tables)
        exceptions, lengths = np.divmod(np.where(there, tables, 0), legs.penalty)
        self._unit = unit_of(lengths.ravel())
        exact, lengths = lengths, whole(lengths, self._unit)
        self.slack = 2 * len(costs) * float(np.abs(exact - lengths * self._unit).max())
        self._exception = 3 * len(costs) * int(lengths.max()) + 1
        weights = np.where(there, lengths + self._exception * exceptions.astype(np.int64), ABSENT)
        unjoinable = (int(weights.max()) + 1) * len(costs)

        def limits(given: dict[int, float]) -> dict[int, int]:
            return {first + stop: int(whole(far, self._unit)) for stop, far in given.items()}

        self.problem = Routing(
            first + len(stops.sets),
            weights[0],
            np.where(there[0], lengths[0], ABSENT),
            [(first + earlier, first + later) for earlier, later in stops.before],
            limits(stops.due),
            limits(stops.soft),
            None if stops.dock is None else int(whole(stops.range, self._unit)),
            None
            if joins is None
            else np.where(there[1], np.maximum(weights[1] - weights[0], 0), unjoinable),
        )

    def bound(self, outcome: Outcome) -> tuple[int, float]:
        """A number of exceptions, and a length that no tour with as few is below."""
        exceptions = (outcome.tour.cost if outcome.tour else 0) // self._exception
        return exceptions, max(0, outcome.bound - exceptions * self._exception) * self._unit

    def delay(self, outcome: Outcome) -> float:
        """A total delay that no tour is below."""
        # Each deadline was rounded down, which made every arrival seem that much later.
        rounded = sum(self.stops.soft.values()) - sum(self.problem.soft.values()) * self._unit
        return outcome.bound * self._unit - rounded

    def sets(self, tour: Tour) -> Iterator[tuple[int | None, Array]]:
        """Each stop in turn with its places, and None with the dock's."""
        for node in tour.order[self._first :]:
            if node in tour.by_dock and self.stops.dock is not None:
                yield None, self.stops.dock
            yield node - self._first, self.stops.sets[node - self._first]

    def narrowed(self, tour: Tour, visits: Sequence[int]) -> Stops:
        """Each stop cut down to the one place that a walk along the tour takes of it."""
        taken = dict(zip((stop for stop, _ in self.sets(tour)), visits, strict=False))
        return replace(self.stops, sets=[np.array([taken[i]]) for i in range(len(self.stops.sets))])


def errands(legs: Legs, stops: Stops, ends: Array, may_circle: bool) -> Circuit:
    """A walk from the start through the stops, and on to one of `ends`.

    With `may_circle` it need not, but it then takes at least one more road.
    """
    dock = [] if stops.dock is None else [stops.dock]
    columns = [ends, *stops.sets, *dock]
    costs = np.zeros((len(columns), len(columns)))
    if len(stops.sets) == 1 and not dock and np.isin(stops.sets[0], ends).all():
        costs[0] = legs.table([None], columns)  # one errand is one run of Dijkstra's algorithm
    else:
        costs = legs.table([None, *columns[1:]], columns)
    if may_circle:
        for row, places in enumerate(stops.sets, 1):
            costs[row, 0] = min(costs[row, 0], legs.roads.lightest_out_of(places))
    return Circuit(legs, stops, costs, 1)


def endings(legs: Legs, walk: list[int], ends: Array, may_circle: bool) -> Iterator[Lasso]:
    """Ways to go on for ever after a walk: at rest, or round a loop."""
    if walk[-1] in ends:
        yield walk, walk[-1:]
        return
    row = legs.roads.row(walk[-1])
    costs, before = legs.after(legs.roads.targets[row], legs.roads.weights[row])
    if len(ends) and np.isfinite(costs[end := int(ends[np.argmin(costs[ends])])]):
        yield walk + path_to(before, end), [end]
    if not may_circle:
        return
    entry = len(walk) - 1 - int(np.argmin(costs[walk[::-1]]))
    if np.isfinite(costs[walk[entry]]):
        yield walk[: entry + 1], walk[entry + 1 :] + path_to(before, walk[entry])
    costs[~legs.roads.on_cycle()] = np.inf
    if np.isfinite(costs[nearest := int(np.argmin(costs))]):
        yield walk + path_to(before, nearest), shortest_cycle(legs.roads, nearest)


class Patrol(Circuit):
    """A loop through the stops, and the prefix that joins it. The dock, if any, is stop 0."""

    def __init__(self, legs: Legs, stops: Stops, with_prefix: bool = True) -> None:
        sets = stops.sets + ([] if stops.dock is None else [stops.dock])
        passes_start = any(not legs.to_join[0][places].max(initial=0) for places in sets)
        wanted = with_prefix and not passes_start and stops.dock is None
        found = legs.joins(sets) if wanted else None
        joins, self._entries = found and found[0], found and found[1]
        super().__init__(legs, stops, legs.table(sets, sets), 0, joins)

    def loop(self, tour: Tour, legs: Legs) -> tuple[list[int], list[int]] | None:
        """A closed walk along the tour, without its first place; and the place of each stop."""
        sets = [places for _, places in self.sets(tour)]
        count, joins = len(sets), self.problem.joins
        if joins is not None and self._entries is not None:
            every = list(pairwise([*tour.order, 0]))
            turn = 1 + min(range(count), key=lambda leg: int(joins[every[leg]]))
            first, ahead = np.array([self._entries[every[turn - 1]]]), sets[turn:] + sets[:turn]
        else:
            turn = 1 + min(range(count), key=lambda stop: len(sets[stop]))
            first, ahead = sets[turn - 1], sets[turn:] + sets[:turn]
            if len(first) > 1 and (lap := legs.through(legs.tree(first), ahead)):
                first = np.array(lap[0][-1:])
        found = legs.through(legs.tree(first[:1]), [*ahead, first[:1]])
        if not found or (len(found[0]) == 1 and not legs.roads.on_cycle()[first[0]]):
            return None
        walk, visits = found
        loop = walk[1:] or shortest_cycle(legs.roads, walk[0])
        return loop, visits[count - turn : count] + visits[: count - turn]


def entries(
    legs: Legs, loop: list[int], visits: list[int], after: list[int] | None = None
) -> Iterator[Lasso]:
    """The loop joined where it is nearest, then at each stop: from the start, or after a walk."""
    tree: Tree = legs.tree(np.array(after[-1:])) if after else legs.from_start
    costs, copies = (tree[0], np.arange(legs.roads.size)) if after else legs.to_join
    stops = sorted(dict.fromkeys(map(loop.index, visits)), key=lambda at: costs[loop[at]])
    for at in dict.fromkeys([int(np.argmin(costs[loop])), *stops[:MOST_ENTRIES]]):
        if np.isfinite(costs[loop[at]]):
            prefix = (after or [])[:-1] + path_to(tree[1], copies[loop[at]])
            yield prefix, loop[at + 1 :] + loop[: at + 1]
