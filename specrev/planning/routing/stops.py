"""A job's stops as sets of places, and ways to bind them closer than the job does."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from specrev.graphs.digraph import Array
from specrev.planning.routing.job import Job
from specrev.planning.routing.legs import Legs


@dataclass(frozen=True)
class Stops:
    """Sets of places, of which any one will do, and what holds between them."""

    sets: list[Array]
    before: list[tuple[int, int]] = field(default_factory=list)
    due: dict[int, float] = field(default_factory=dict)
    soft: dict[int, float] = field(default_factory=dict)
    glued: list[tuple[int, int]] = field(default_factory=list)  # one straight after the other
    dock: Array | None = None
    range: float = math.inf


def errand_stops(job: Job, legs: Legs) -> Stops:
    due, soft = (
        {
            number: min(lengths)
            for number, errand in enumerate(job.errands)
            if (lengths := [due.length for due in errand.dues if due.soft == is_soft])
        }
        for is_soft in (False, True)
    )
    sets = [legs.places(errand.letters) for errand in job.errands]
    return Stops(sets, list(dict.fromkeys((b.earlier, b.later) for b in job.before)), due, soft)


def glued(job: Job, stops: Stops, sets: list[int], looping: bool) -> Stops:
    """Each of the job's pairs with no stop between. `sets` are the letters of the stops."""
    if not looping:
        return replace(stops, glued=[before[:2] for before in job.before if before.if_resting])
    pairs = (pair for pair in dict.fromkeys(job.pairs) if set(pair) <= set(sets))
    return replace(stops, glued=[(sets.index(a), sets.index(b)) for a, b in pairs])


def with_visits(
    stops: Stops, free: list[int], visits: list[int], looping: bool, docked: bool
) -> Stops:
    """The `free` stops, and a stop for each of the visits, which keep their order."""
    ahead = int(looping and docked and 0 in free)  # the dock stays stop 0
    order = [*free[:ahead], *[None] * len(visits), *free[ahead:]]
    new = {old: number for number, old in enumerate(order)}
    places = iter(visits)
    chain = list(pairwise(range(max(ahead, looping), ahead + len(visits))))
    return Stops(
        [np.array([next(places)]) if old is None else stops.sets[old] for old in order],
        chain + [(new[a], new[b]) for a, b in stops.before if a in new and b in new],
        {new[old]: far for old, far in stops.due.items() if old in new},
        {new[old]: far for old, far in stops.soft.items() if old in new},
    )
