"""What the robot does on its way, and when, as rows for the terminal and the page."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from specrev.explanation.answer import Answer, Plan, Revision
from specrev.explanation.wording import delay, duration, moment, task_place
from specrev.ltl.formula import Window
from specrev.ltl.roles import rules
from specrev.mission.binding import BoundMission
from specrev.past.model import past_of
from specrev.report.phrases import holding
from specrev.text.names import mission_name

_NOISE = 1e-6  # seconds


class Event(NamedTuple):
    """Plain text, and empty where there is nothing to say."""

    step: int  # of prefix + loop
    when: str
    place: str
    what: str
    counters: str = ""  # those that change, with their new values
    windows: str = ""  # those that the step meets, or is late for


def title(plan: Plan) -> str:
    if plan.times:
        return "Timetable"
    if plan.tasks is None:
        return "Counters"
    return "Tasks and counters" if plan.counters else "Tasks"


def events(answer: Answer, revision: Revision) -> Iterator[Event]:
    """Each task and each change of a counter. With a speed, also the goals and the pauses."""
    plan, bound = revision.plan, answer.bound
    tasks = {task.name: task for task in bound.tasks}
    goals = _goals(answer, plan) if plan.times else {}
    windows = _windows(bound, revision)
    for step, place in enumerate(plan.places):
        task, counters = plan.tasks and plan.tasks[step], _changes(plan, step)
        pause = plan.pauses[step] if plan.times else 0
        what = _arrival(answer, plan, step, goals) if plan.times else ""
        if not (task or counters or what or step in windows or pause > _NOISE):
            continue
        where = answer.road_map.describe(place)
        if task:
            where, what = task_place(tasks[task], answer.road_map, place), mission_name(task)
            what += f", {duration(plan.takes[step])}" if plan.times and plan.takes[step] else ""
        elif others := [name for name in goals.get(step, ()) if name != where]:
            where += f" ({', '.join(others[:4])})"
        when = moment(bound, plan.times[step]) if plan.times else f"step {step}"
        if what or counters or step in windows:
            what = what or ("is there" if step in windows else "")
            yield Event(step, when, where, what, counters, "; ".join(windows.get(step, ())))
        if plan.times and pause > _NOISE:
            ready = moment(bound, plan.times[step] + plan.takes[step])
            yield Event(step, ready, where, f"waits {duration(pause)}")


def lap_phrase(answer: Answer, plan: Plan) -> str:
    if not plan.times or not answer.road_map.speed:
        return ""
    split = len(plan.prefix)
    lap = plan.loop_length / float(answer.road_map.speed) + math.fsum(plan.takes[split:])
    if not lap:
        return ""
    pauses = ", after the first, which alone has pauses" if any(plan.pauses[split:]) else ""
    return f"A lap takes {duration(lap)}{pauses}."


def _arrival(answer: Answer, plan: Plan, step: int, goals: dict[int, list[str]]) -> str:
    if step == 0:
        return "is here" if answer.past else "starts"
    comes_to_rest = step == len(plan.prefix) and not plan.loop_length
    if step in goals or (comes_to_rest and plan.places[step] != plan.places[step - 1]):
        return "arrives"
    return ""


def _goals(answer: Answer, plan: Plan) -> dict[int, list[str]]:
    """The places to go to, by the steps at which they begin to hold."""
    bound, held = answer.bound, holding(answer, plan)
    ruled = {number for clause in bound.clauses for number in rules(clause.normal)}
    literals = (one.literal for n, one in enumerate(bound.occurrences) if n not in ruled)
    names = {name for name, positive in literals if positive} - bound.mission.tasks.keys()
    begun = {
        step: [name for name in now if name in names and name not in held.get(step - 1, ())]
        for step, now in held.items()
    }
    return {step: new for step, new in begun.items() if new}


def _windows(bound: BoundMission, revision: Revision) -> dict[int, list[str]]:
    """As they were written, by the steps that meet them."""
    written = {clause.name: clause.window for clause in bound.clauses}
    past = past_of(bound)
    before = len(past) - 1 if past else 0
    times, found = revision.plan.times, defaultdict(list)
    for arrival in revision.arrivals:
        window = written[arrival.clause]
        if window and times and arrival.step is not None and arrival.step >= before:
            step = arrival.step - before
            found[step].append(_window(bound, window, times[step]))
    return {step: list(filter(None, words)) for step, words in found.items() if any(words)}


def _window(bound: BoundMission, window: Window, time: float) -> str:
    after, by = window
    opens = moment(bound, float(after))
    if not by or not by.seconds:
        return f"after {opens}" if after else ""
    closes, excess = moment(bound, float(by.bound)), time - float(by.bound)
    words = f"{opens} to {closes}" if after else f"by {closes}"
    return f"{words}: {delay(excess)} late" if excess > _NOISE else words


def _changes(plan: Plan, step: int) -> str:
    """On the first lap, or else on the later ones."""
    before = [max(step - 1, 0), -1] if step == len(plan.prefix) else [max(step - 1, 0)]
    return ", ".join(
        f"{mission_name(name)} {values[step]:,}"
        for name, values in (plan.counters or {}).items()
        if any(values[earlier] != values[step] for earlier in before)
    )
