"""Goals that the mission's own rules keep the robot from."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from specrev.explanation.causes.demands import Lock, banned, locks, wanted
from specrev.graphs.digraph import Array
from specrev.maps.roadmap import RoadMap
from specrev.maps.survey import Survey
from specrev.mission.binding import BoundClause

_MOST_BARRIERS = 4  # each takes a search of the map, or several


def fenced_off(survey: Survey, clauses: Sequence[BoundClause]) -> Iterator[str]:
    road_map = survey.map
    goals = {name: road_map.where(name) for name in wanted(clauses)}
    for fence in banned(clauses)[:_MOST_BARRIERS]:
        inside = _flags(road_map, [fence])
        if inside[list(road_map.starts)].all():
            yield f"`{fence}` holds at the start, which counts as the first step"
        elif goals and inside.any():
            reached, outside = _reached(road_map, inside), survey.usable & ~inside
            for name, places in goals.items():
                if name != str(fence) and len(places) and inside[places].all():
                    yield f"`{name}` lies inside `{fence}`"
                elif outside[places].any() and not reached[places].any():
                    yield f"every way from the start to `{name}` leads through `{fence}`"


def locked_out(survey: Survey, clauses: Sequence[BoundClause]) -> Iterator[str]:
    """The keys that lie behind their own door, or behind each other's."""
    road_map, bans = survey.map, banned(clauses)
    shut = list(islice(locks(clauses), _MOST_BARRIERS))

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
            keys = _any_of(key for other in blamed for key in other.keys)
            yield (
                f"{_any_of(lock.keys)} lies behind {doors}, which the robot may not enter "
                f"until it has been to {keys}"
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
