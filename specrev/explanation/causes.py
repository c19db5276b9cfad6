"""Plain facts about the map that explain a conflict."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from specrev.graphs.digraph import Array
from specrev.ltl.formula import Formula, Op
from specrev.maps.survey import Survey
from specrev.mission.binding import BoundClause, BoundMission
from specrev.text.names import listing, road_name

_MOST_CAUSES = 12
_MOST_FENCES = 4


def wanted_names(clauses: Iterable[BoundClause]) -> list[str]:
    return list(dict.fromkeys(name for c in clauses for name, _ in _wanted(c.normal, False)))


def causes(survey: Survey, clauses: Iterable[BoundClause]) -> list[str]:
    """For the clauses of one conflict."""
    wanted: dict[str, bool] = {}  # and whether again and again
    shunned: dict[str, None] = {}
    for clause in clauses:
        for name, recurring in _wanted(clause.normal, False):
            wanted[name] = wanted.get(name, False) or recurring
        shunned |= dict.fromkeys(_shunned(clause.normal))
    found = [_trouble(survey, name, recurring) for name, recurring in list(wanted.items())[:200]]
    for fence in list(shunned)[:_MOST_FENCES]:
        found += _fenced(survey, fence, list(wanted)[:200])
    return [cause for cause in found if cause][:_MOST_CAUSES]


def dead_end_reason(bound: BoundMission, survey: Survey) -> str:
    """For a map on which every walk from the start comes to a stop."""
    stops = survey.reachable & ~survey.can_leave
    mentioned = [p for atom in bound.atoms for p in survey.map.where(atom)[:100] if stops[p]]
    places = list(dict.fromkeys([*mentioned, *np.flatnonzero(stops)[:100]]))
    names = [survey.map.places.name(place) for place in places]
    return (
        f"a plan goes on for ever, but every way from the start stops at a dead end: "
        f"{listing([f'`{name}`' for name in names], 4)}. "
        f"Add `wait at {road_name(names[0])}` to the road file, or use --wait."
    )


def _wanted(normal: Formula, recurring: bool) -> Iterator[tuple[str, bool]]:
    if normal.op is Op.ATOM:
        yield normal.name, recurring
    elif normal.op is not Op.NOT:
        for arg in normal.args:
            yield from _wanted(arg, recurring or (normal.op is Op.ALWAYS and not normal.bounds))


def _shunned(normal: Formula, always: bool = False) -> Iterator[str]:
    """The names that must never hold."""
    if normal.op is Op.NOT and always:
        yield normal.args[0].name
    elif normal.op is Op.AND or (normal.op is Op.ALWAYS and not normal.bounds):
        for arg in normal.args:
            yield from _shunned(arg, always or normal.op is Op.ALWAYS)


def _trouble(survey: Survey, name: str, recurring: bool) -> str | None:
    places = survey.map.where(name)
    if not len(places):
        return f"no place has the name or label `{name}`"
    subject = f"`{name}`" if len(places) == 1 else f"every place with `{name}`"
    reached = places[survey.reachable[places]]
    if not len(reached):
        return f"{subject} is cut off from the start"
    if not survey.usable[places].any():
        stop = survey.map.places.name(reached[0])
        state = (
            "leads only to dead ends"
            if survey.can_leave[reached[0]]
            else "cannot be left or waited at"
        )
        return f"`{name}` is reached, but {state}: add `wait at {road_name(stop)}`, or use --wait"
    if recurring and not survey.on_cycle[reached].any():
        return f"{subject} can be visited only once: no road leads back"
    return None


def _fenced(survey: Survey, fence: str, wanted: list[str]) -> list[str]:
    road_map = survey.map
    inside = np.zeros(len(road_map.places), bool)
    inside[road_map.where(fence)] = True
    starts = [start for start in road_map.starts if not inside[start]]
    if not starts:
        return [f"`{fence}` holds at the start, which counts as the first step"]
    if not wanted or not inside.any():
        return []
    roads = road_map.roads
    reached = roads.with_edges(~inside[roads.targets]).reachable(starts)

    def behind(places: Array) -> bool:
        return bool((survey.usable & ~inside)[places].any() and not reached[places].any())

    names = [name for name in wanted if behind(road_map.where(name))]
    places = {name: road_map.where(name) for name in wanted if name != fence}
    within = [name for name, found in places.items() if len(found) and inside[found].all()]
    return [f"`{name}` lies inside `{fence}`" for name in within] + [
        f"every way from the start to `{name}` leads through `{fence}`" for name in names
    ]
