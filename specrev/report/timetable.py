"""What the robot does on its way, as rows for the terminal and the page."""

from __future__ import annotations

from typing import NamedTuple

from specrev.explanation.answer import Answer, Plan
from specrev.explanation.wording import task_place
from specrev.text.names import mission_name


class Event(NamedTuple):
    """Plain text, and empty where there is nothing to say."""

    step: int  # of prefix + loop
    when: str
    place: str
    what: str
    counters: str = ""  # those that change, with their new values


def title(plan: Plan) -> str:
    if plan.tasks is None:
        return "Counters"
    return "Tasks and counters" if plan.counters else "Tasks"


def events(answer: Answer, plan: Plan) -> list[Event]:
    """Each task, and each step at which a counter changes."""
    tasks = {task.name: task for task in answer.bound.tasks}
    found = []
    for step, place in enumerate(plan.places):
        task, counters = plan.tasks and plan.tasks[step], _changes(plan, step)
        if task:
            where = task_place(tasks[task], answer.road_map, place)
            found.append(Event(step, f"step {step}", where, mission_name(task), counters))
        elif counters:
            found.append(Event(step, f"step {step}", answer.road_map.describe(place), "", counters))
    return found


def _changes(plan: Plan, step: int) -> str:
    """On the first lap, or else on the later ones."""
    before = [max(step - 1, 0), -1] if step == len(plan.prefix) else [max(step - 1, 0)]
    return ", ".join(
        f"{mission_name(name)} {values[step]:,}"
        for name, values in (plan.counters or {}).items()
        if any(values[earlier] != values[step] for earlier in before)
    )
