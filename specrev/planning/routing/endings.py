"""How a walk becomes a plan that goes on for ever: at rest, or round a loop."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from specrev.abstraction.facts.ledger import NO_TASK
from specrev.abstraction.run import Run
from specrev.abstraction.stop_graph import shortest_cycle
from specrev.graphs.digraph import Array
from specrev.planning.routing.job import Job
from specrev.planning.routing.legs import Legs, Walk

MOST_ENTRIES = 60  # stops at which a loop is joined, when the mission refuses the nearest place
_NOWHERE = np.zeros(0, int)


@dataclass(frozen=True)
class Ending:
    """Where a walk through errands may end."""

    places: Array
    circling: Array = field(default_factory=lambda: _NOWHERE)  # where it may drive on instead
    loop: Walk | None = None  # that it joins; if there is none, it rests at `places`
    patrol: Sequence[Array] = ()  # what it must keep meeting while it rests
    needs_exception: bool = False  # on every lap, at the one place where it rests

    @classmethod
    def anywhere(cls, legs: Legs) -> Ending:
        """For a circuit that asks only whether the errands can be done."""
        return cls(np.flatnonzero(legs.open))

    @classmethod
    def at_rest(cls, job: Job, legs: Legs) -> Ending:
        """On a cycle of length 0 that meets the patrol; or, without a patrol, on any other."""
        looping = legs.places(legs.abstract.alphabet.letters(job.looping))
        inside = np.zeros(legs.roads.size, bool)
        inside[looping] = True
        still = legs.standstills.with_edges(inside[legs.standstills.targets])
        in_place = bool((still.sources() == still.targets).all())
        spots = np.arange(still.size) if in_place else still.components()
        patrol = list(map(legs.places, job.patrol))
        kept = reduce(np.intersect1d, (spots[places] for places in patrol), spots[looping])
        places = np.flatnonzero(still.on_cycle(spots) & np.isin(spots, kept))
        circling = _NOWHERE if patrol else looping
        return cls(places, circling, None, patrol, job.excused_every_lap and in_place)

    def lassos(self, walk: list[int], legs: Legs) -> Iterator[Run]:
        if self.loop:
            yield from entries(self.loop, legs, walk)
            return
        end, row = walk[-1], legs.roads.row(walk[-1])
        at_task = legs.abstract.ledger.task_at[legs.abstract.letters[end]] != NO_TASK
        if end in self.places and (self.patrol or not at_task) and (loop := self._rest(end, legs)):
            yield Run.along(walk + loop, len(walk))
            if len(loop) == 1:
                return
        onward = legs.entering(legs.roads.targets[row], legs.roads.weights[row])
        tasks = legs.abstract.ledger.task_at[legs.abstract.letters[self.places]] != NO_TASK
        rest = onward.nearest(self.places if self.patrol else self.places[~tasks])
        if rest is not None and (loop := self._rest(rest, legs)):
            prefix = walk + onward.path_to(rest)
            yield Run.along(prefix + loop, len(prefix))
        if not len(self.circling):
            return
        # Back to the walk's own track, or on to the nearest cycle.
        entry = onward.nearest(np.array(walk[::-1]))
        if entry is not None:
            yield Run.along(walk + onward.path_to(entry), len(walk) - walk[::-1].index(entry))
        inside = legs.roads.with_edges(np.isin(legs.roads.targets, self.circling))
        entry = onward.nearest(np.flatnonzero(inside.on_cycle()))
        if entry is not None:
            prefix = walk + onward.path_to(entry)
            yield Run.along(prefix + shortest_cycle(inside, entry), len(prefix))

    def _rest(self, place: int, legs: Legs) -> list[int] | None:
        if all(place in places for places in self.patrol):
            still = legs.standstills
            return [place] if still.has_edge(place, place) else shortest_cycle(still, place)
        here = np.array([place])
        lap = legs.through(legs.tree(here), [*self.patrol, here])
        return lap and lap.places[1:]


def entries(loop: Walk, legs: Legs, after: list[int] | None = None) -> Iterator[Run]:
    """A loop joined where it is nearest, then at each stop: from the start, or after a walk."""
    places = loop.places
    tree = legs.tree(np.array(after[-1:])) if after else legs.from_start
    doors = np.array(places) if after else legs.nearest_copies[places]
    order = np.lexsort(tree.at(doors)[::-1])
    order = order[tree.reached[doors[order]]].tolist()
    stops = set(map(places.index, loop.visits))
    for at in dict.fromkeys([*order[:1], *[at for at in order if at in stops][:MOST_ENTRIES]]):
        prefix = (after or [])[:-1] + tree.path_to(doors[at])
        yield Run.along(prefix + places[at + 1 :] + places[: at + 1], len(prefix))
