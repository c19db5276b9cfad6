"""A place is reached, a task is done, and a comparison holds: the words for each, and for times."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from specrev.explanation.answer import Item
from specrev.ltl.formula import ComparisonName, Literal
from specrev.ltl.printing import literal_text
from specrev.maps.roadmap import RoadMap
from specrev.mission.binding import BoundMission
from specrev.mission.tasks import Task
from specrev.text.names import listing
from specrev.text.numbers import length_text
from specrev.text.times import clock_text, duration_text

MOST_NAMED = 6  # goals or items in one sentence


class Verbs(NamedTuple):
    """Those with `{}` take the name. Most have the robot as their subject."""

    reach: str
    reaches: str
    reached: str
    goes_to: str
    avoid: str
    enters: str
    comes_to: str
    keep_on: str
    end_with: str
    not_always: str
    away: str
    skips: str
    out_of_turn: str


PLACE = Verbs(
    reach="reach",
    reaches="reaches",
    reached="reached",
    goes_to="goes to",
    avoid="keep off",
    enters="enters {}",
    comes_to="comes to {}",
    keep_on="keep coming back to {}",
    end_with="come to stay at {}",
    not_always="is not always at {}",
    away="is away from {}",
    skips="skips a visit to {}",
    out_of_turn="visits {} out of turn",
)
TASK = Verbs(
    reach="do",
    reaches="does",
    reached="done",
    goes_to="does",
    avoid="leave out",
    enters="does {}",
    comes_to="does {}",
    keep_on="keep doing {}",
    end_with="end by doing {} for ever",
    not_always="is not always doing {}",
    away="leaves out {}",
    skips="skips {}",
    out_of_turn="does {} out of turn",
)
COMPARISON = Verbs(
    reach="have",
    reaches="has",
    reached="met",
    goes_to="has",
    avoid="avoid",
    enters="has {}",
    comes_to="has {}",
    keep_on="keep coming back to {}",
    end_with="end with {}",
    not_always="does not keep to {}",
    away="breaks {}",
    skips="misses {}",
    out_of_turn="has {} out of turn",
)


def verbs(bound: BoundMission, name: str) -> Verbs:
    if name in bound.comparisons:
        return COMPARISON
    return TASK if name in bound.mission.tasks else PLACE


def verbs_of_text(bound: BoundMission, text: str) -> Verbs:
    """For a goal as a mission writes it."""
    return verbs(bound, {_text(atom): atom for atom in bound.atoms}.get(text, text))


def plain_name(name: str) -> str:
    """The label that a `Touched` stands for, or any other name as it is."""
    return name if isinstance(name, ComparisonName) else str(name)


def quoted(name: str) -> str:
    return f"`{_text(name)}`"


def named(names: Iterable[str]) -> str:
    return listing(list(dict.fromkeys(map(quoted, names))), MOST_NAMED)


def task_place(task: Task, road_map: RoadMap, place: int) -> str:
    """On a grid, the owner's word for the place says more than the cell's number."""
    grid = road_map.places.grid
    return task.at if grid and place < len(grid.xs) else road_map.describe(place)


def _text(name: str) -> str:
    return literal_text(Literal(name, True))


def moment(bound: BoundMission, seconds: float) -> str:
    """A time since the start, by the clock if there is one. It is rounded up, as bounds are."""
    if bound.begin is None:
        return duration(seconds)
    return clock_text(bound.begin + math.ceil(round(seconds, 6)))


def duration(seconds: float) -> str:
    """Rounded up, so that what is late never looks to be in time."""
    if seconds < 60:
        return f"{length_text(seconds, up=True) or 0}s"
    return duration_text(math.ceil(round(seconds, 6)))


def delay(seconds: float) -> str:
    """In whole seconds, as the clock is, unless it is less than one."""
    return duration(seconds if seconds < 1 else math.ceil(round(seconds, 6)))


def moved_bounds(bound: BoundMission, item: Item) -> tuple[str, str]:
    """The old and the new bound of an item whose deadline slips."""
    assert item.deadline
    old, new = item.deadline["from"], item.deadline["to"]
    if not item.in_seconds:
        return length_text(old, up=True), length_text(new, up=True)
    if is_by(bound, item):
        return moment(bound, old), moment(bound, new)
    return duration(old), duration(new)


def is_by(bound: BoundMission, item: Item) -> bool:
    """Whether the deadline that slips is the `by` of its clause."""
    windows = (c.window for c in bound.clauses if c.name == item.sources[0].clause)
    by = next((window.by for window in windows if window), None)
    return bool(by and item.deadline and math.isclose(by.bound, item.deadline["from"]))
