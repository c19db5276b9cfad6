"""A plan against time: a lane for the robot's drives, tasks and pauses, and one for each window."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from specrev.explanation.answer import Answer, Plan, Revision
from specrev.explanation.wording import duration, moment
from specrev.mission.binding import BoundMission
from specrev.mission.titles import clause_title
from specrev.past.model import NO_TASK
from specrev.report.page.markup import Markup, tag
from specrev.report.page.windows import Slot, slots
from specrev.text.times import DAY

_MOST_LANES = 300
_MOST_ROADS = 60  # that are drawn one by one
_MOST_DEEDS = 1000  # of the past
_MOST_TICKS = 7
_GAPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 21600, 43200, DAY)
_KEYS = {
    "past": "past",
    "drive": "drive",
    "work": "task",
    "pause": "pause",
    "window": "window",
    "met": "met",
    "late": "late",
    "dropped": "given up",
}


class Stretch(NamedTuple):
    kind: str  # a class of the style sheet
    begins: float
    ends: float
    step: int | None
    words: str = ""


@dataclass(frozen=True)
class _Axis:
    end: float  # seconds
    bound: BoundMission  # for its clock

    def bar(self, stretch: Stretch) -> Markup:
        kind, begins, ends, step, words = stretch
        left, right = (100 * min(max(time / self.end, 0), 1) for time in (begins, ends))
        times = f"from {moment(self.bound, max(begins, 0))}"
        if ends <= begins:
            times = f"at {moment(self.bound, max(ends, 0))}"
        elif math.isfinite(ends):
            times += f" to {moment(self.bound, ends)}"
        return tag(
            "i",
            tag("span", words) if "work" in kind.split() else "",
            class_=kind,
            style=f"left: {left:.3f}%; width: {max(right - left, 0):.3f}%",
            title=f"{words or _KEYS[kind.split()[0]]}, {times}",
            **({} if step is None else {"data_step": step}),
        )

    def ticks(self) -> Iterator[Markup]:
        least = self.end / _MOST_TICKS
        gap = next((gap for gap in _GAPS if gap >= least), DAY * math.ceil(least / DAY))
        first = -float(self.bound.begin or 0) % gap
        for number in range(math.floor((0.92 * self.end - first) / gap) + 1):
            time = first + number * gap
            yield tag("span", moment(self.bound, time), style=f"left: {100 * time / self.end:.3f}%")


def timeline(answer: Answer, revision: Revision) -> Iterator[Markup]:
    """Nothing without a speed. The page's script moves each `now` to the current step."""
    if revision.plan.times is None:
        return
    doings = [*_past(answer, revision.plan), *_doings(answer, revision.plan)]
    windows = sorted(slots(answer, revision).items(), key=lambda lane: _order(lane[1][0]))
    lanes = [
        (clause_title(answer.bound, clause), [bar for slot in own for bar in _bars(slot)])
        for clause, own in windows[:_MOST_LANES]
    ]
    every = [*doings, *(bar for _, bars in lanes for bar in bars)]
    axis = _Axis(_end(every), answer.bound)
    head = tag(
        "div",
        _lane("", *axis.ticks(), kind="axis"),
        _lane("robot", *map(axis.bar, doings)),
        class_="head",
    )
    rows = [_lane(title, *map(axis.bar, bars)) for title, bars in lanes]
    if more := len(windows) - len(lanes):
        rows.append(_lane(f"and {more:,} more"))
    yield tag("div", head, *rows, class_="timeline", data_end=repr(axis.end))
    used = {one.kind.split()[0] for one in every}
    keys = (tag("li", tag("i", class_=kind), _KEYS[kind]) for kind in _KEYS if kind in used)
    yield tag("ul", *keys, class_="keys")


def _lane(title: str, *parts: Markup, kind: str = "") -> Markup:
    track = tag("div", *parts, tag("b", class_="now"), class_="track")
    return tag("div", tag("code", title, title=title), track, class_=f"lane {kind}".strip())


def _order(slot: Slot) -> tuple[bool, float]:
    return slot.met is None, slot.opens if slot.met is None else slot.met


def _end(stretches: list[Stretch]) -> float:
    """A window that closes well after all else is cut short, so that it squeezes nothing."""
    open_ended = ("window", "dropped")
    busy = max((one.begins if one.kind in open_ended else one.ends for one in stretches), default=0)
    closes = (one.ends for one in stretches if one.ends <= 1.25 * busy)
    return 1.02 * max([busy, *closes]) or 60


def _bars(slot: Slot) -> Iterator[Stretch]:
    if slot.met is None:
        yield Stretch("dropped", slot.opens, slot.closes, None)
        return
    yield Stretch("window", slot.opens, slot.closes, slot.step)
    if slot.late:
        words = f"{duration(slot.met - slot.closes)} late"
        yield Stretch("late", slot.closes, slot.met, slot.step, words)
    yield Stretch("met", slot.met, slot.met, slot.step)


def _past(answer: Answer, plan: Plan) -> Iterator[Stretch]:
    """A log says when steps began, and not how the time between them was spent."""
    past = answer.past
    if past is None or past.times is None or plan.times is None:
        return
    yield Stretch("past", 0, plan.times[0], 0)
    for step in np.flatnonzero(past.tasks != NO_TASK)[-_MOST_DEEDS:].tolist():
        task, time = answer.bound.tasks[past.tasks[step]], float(past.times[step])
        yield Stretch("past work", time, time + float(task.takes), 0, task.name)


def _doings(answer: Answer, plan: Plan) -> Iterator[Stretch]:
    """Up to the end of the first lap. Roads that follow one another are one drive, if many."""
    apart = len(plan.places) <= _MOST_ROADS
    for kind, run in groupby(_each_step(answer, plan), lambda one: one.kind):
        stretches = list(run)
        if kind.startswith("drive") and not apart:
            yield stretches[0]._replace(ends=stretches[-1].ends, step=None, words="")
        else:
            yield from stretches


def _each_step(answer: Answer, plan: Plan) -> Iterator[Stretch]:
    speed, describe = float(answer.road_map.speed or 1), answer.road_map.describe
    onward = [*plan.places[1:], plan.places[len(plan.prefix)]]
    for step, time in enumerate(plan.times or ()):
        done = time + plan.takes[step]
        leaves = done + plan.pauses[step]
        if plan.tasks and (task := plan.tasks[step]) is not None:
            yield Stretch("work", time, done, step, task)
        if plan.pauses[step]:
            yield Stretch("pause", done, leaves, step, f"pause at {describe(plan.places[step])}")
        if length := plan.lengths[step]:
            kind = "drive" if step < len(plan.prefix) else "drive lap"
            words = f"drive to {describe(onward[step])}"
            yield Stretch(kind, leaves, leaves + length / speed, step, words)
