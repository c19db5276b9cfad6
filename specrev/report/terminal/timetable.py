"""The table of what the robot does on its way."""

from __future__ import annotations

from specrev.explanation.answer import Answer, Revision
from specrev.report.terminal.console import Lines, columns, heading, indented, text
from specrev.report.timetable import events, lap_phrase, title

_MOST_EVENTS = 150


def timetable(answer: Answer, revision: Revision) -> Lines:
    plan = revision.plan
    every = list(events(answer, revision))
    if not every:
        return
    rows, looping = [], False
    for event in every[:_MOST_EVENTS]:
        repeats = event.step >= len(plan.prefix) and bool(
            plan.loop_length or any((plan.tasks or [])[len(plan.prefix) :])
        )
        part = "each lap" if repeats and not looping else ""
        looping = repeats
        rows.append([text(part, "dim"), *map(text, event[1:])])
    yield from heading(title(plan))
    yield columns(rows)
    if more := len(every) - len(rows):
        yield indented(text(f"... and {more:,} more, in --json", "dim"))
    if lap := lap_phrase(answer, plan):
        yield indented(text(lap))
