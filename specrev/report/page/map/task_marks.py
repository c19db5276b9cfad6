"""Where tasks can be done, and a square for each: filled if the plan does it there."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

from specrev.explanation.answer import Plan
from specrev.graphs.digraph import Array
from specrev.mission.tasks import Task
from specrev.past.model import NO_TASK, Past
from specrev.report.page.map.captions import steady
from specrev.report.page.markup import Markup, tag

SIDE = 13
_MOST_PLACES = 6  # of a task. One with more is marked only where it is done.
_MOST_SQUARES = 4
_MOST_NAMES = 2

Deed = tuple[int, str]  # a place, and a task that is done there


def deeds(plan: Plan) -> list[Deed]:
    steps = zip(plan.places, plan.tasks or (), strict=False)
    return [(place, task) for place, task in steps if task is not None]


def past_deeds(past: Past, tasks: Sequence[Task]) -> list[Deed]:
    done = past.tasks != NO_TASK
    steps = zip(past.places[done].tolist(), past.tasks[done].tolist(), strict=True)
    return [(place, tasks[number].name) for place, number in steps]


def task_sites(tasks: Sequence[Task], done: Iterable[Deed]) -> dict[int, list[str]]:
    """The tasks to mark at each place, with those that are done first."""
    few = (task for task in tasks if len(task.places) <= _MOST_PLACES)
    possible = [(place, task.name) for task in few for place in task.places.tolist()]
    sites: dict[int, list[str]] = {}
    for place, name in dict.fromkeys([*done, *possible]):
        sites.setdefault(place, []).append(name)
    return sites


def task_regions(tasks: Sequence[Task]) -> list[str]:
    """The labels that have too many places to mark."""
    return [task.at for task in tasks if len(task.places) > _MOST_PLACES]


def task_caption(names: list[str]) -> list[str]:
    if len(names) <= _MOST_NAMES + 1:
        return names
    return [*names[:_MOST_NAMES], f"and {len(names) - _MOST_NAMES} more"]


def squares(
    place: int, names: list[str], point: Array, lift: float, kinds: Mapping[Deed, str]
) -> Iterator[Markup]:
    """In a row, `lift` above the place. `kinds` has a class for each that is done."""
    shown = sorted(names, key=lambda name: (place, name) not in kinds)[:_MOST_SQUARES]
    left, top = point - [SIDE * len(shown) / 2, SIDE / 2 + lift]
    for number, name in enumerate(shown):
        kind = kinds.get((place, name), "task undone")
        box = {"x": left + number * SIDE, "y": top, "width": SIDE, "height": SIDE}
        yield steady(point, tag("rect", tag("title", name), **box, class_=kind))
