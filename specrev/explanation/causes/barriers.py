"""Goals that the mission's own rules keep the robot from."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from specrev.explanation.causes.demands import Lock, banned, locks, with_needs
from specrev.explanation.so_far import SoFar, origin
from specrev.explanation.wording import quoted
from specrev.graphs.digraph import Array
from specrev.maps.roadmap import RoadMap
from specrev.mission.binding import BoundClause
from specrev.revision.problem import Problem

_MOST_BARRIERS = 4  # each takes a search of the map, or several


def fenced_off(problem: Problem, clauses: Sequence[BoundClause]) -> Iterator[str]:
    road_map, survey, bound = problem.map, problem.survey, problem.bound
    goals = with_needs(bound, clauses)
    fences = [name for name in banned(clauses) if name not in bound.mission.tasks]
    for fence in fences[:_MOST_BARRIERS]:
        inside = _flags(road_map, [fence])
        if inside[list(road_map.starts)].all():
            yield f"`{fence}` holds at the start, which counts as the first step"
        elif goals and inside.any():
            reached, outside = _reached(road_map, inside), survey.usable & ~inside
            for name, goal in goals.items():
                places = road_map.where(name)
                need = f"{quoted(goal)} needs `{name}`, and " if goal != name else ""
                if name != str(fence) and len(places) and inside[places].all():
                    lies = "is done" if name in bound.mission.tasks else "lies"
                    yield f"{need}`{name}` {lies} inside `{fence}`"
                elif outside[places].any() and not reached[places].any():
                    way = f"every way from {origin(bound)} to `{name}`"
                    yield f"{need}{way} leads through `{fence}`"


def locked_out(problem: Problem, clauses: Sequence[BoundClause]) -> Iterator[str]:
    """The keys that lie behind their own door, or behind each other's."""
    road_map, bans = problem.map, banned(clauses)
    tasks, comparisons = problem.bound.mission.tasks, problem.bound.comparisons.keys()
    on_the_map = (lock for lock in locks(clauses) if comparisons.isdisjoint(lock.keys))
    so_far = SoFar.of(problem)
    unopened = (lock for lock in on_the_map if not (so_far and any(map(so_far.truth, lock.keys))))
    shut = list(islice(unopened, _MOST_BARRIERS))

    def can_fetch(lock: Lock, others: Iterable[Lock]) -> bool:
        barred = _flags(road_map, bans)
        for other in others:
            barred |= _flags(road_map, other.doors) & ~_flags(road_map, other.keys)
        return bool((_reached(road_map, barred) & _flags(road_map, lock.keys)).any())

    while opened := [lock for lock in shut if can_fetch(lock, shut)]:
        shut = [lock for lock in shut if lock not in opened]
    for lock in shut:
        if can_fetch(lock, []):
            alone = ([other] for other in (lock, *shut) if not can_fetch(lock, [other]))
            blamed = next(alone, shut)
            doors = _any_of(door for other in blamed for door in other.doors)
            keys = [key for other in blamed for key in other.keys]
            fetched = "done" if all(key in tasks for key in keys) else "been to"
            yield (
                f"{_any_of(lock.keys)} lies behind {doors}, which the robot may not enter "
                f"until it has {fetched} {_any_of(keys)}"
            )


def _any_of(names: Iterable[str]) -> str:
    return " or ".join(dict.fromkeys(f"`{name}`" for name in names))


def _flags(road_map: RoadMap, names: Iterable[str]) -> Array:
    flags = np.zeros(len(road_map.places), bool)
    for name in names:
        flags[road_map.where(name)] = True
    return flags


def _reached(road_map: RoadMap, barred: Array) -> Array:
    roads = road_map.roads
    starts = [start for start in road_map.starts if not barred[start]]
    return roads.with_edges(~barred[roads.targets]).reachable(starts)
