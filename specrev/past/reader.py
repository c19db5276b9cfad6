"""From a log to a `Past`: each line placed on the map, and held to the mission's tasks."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from specrev import limits
from specrev.errors import InputError
from specrev.graphs.digraph import Array
from specrev.ltl.measure import counts_steps
from specrev.maps.roadmap import RoadMap
from specrev.mission.binding import BoundMission
from specrev.mission.tasks import Effect
from specrev.past.log import Entry, Log
from specrev.past.model import NO_TASK, Past
from specrev.past.names import NO_PLACE, Names
from specrev.past.roads import driven
from specrev.past.times import filled, read_times
from specrev.text.files import DISK, Files, PathLike, check_size, read_source
from specrev.text.names import counted
from specrev.text.source import Source

_MOST_WARNINGS = 10


def read_past(
    source: PathLike | Iterable[str], bound: BoundMission, road_map: RoadMap, files: Files = DISK
) -> Past:
    """Read a file, or its lines. `road_map` is the one that the mission was bound to."""
    names = Names(road_map, [task.name for task in bound.tasks])
    log = Log(_text(source, files), names.has)
    entries = list(log.entries())
    if not entries:
        hint = "Give at least the place at which the robot started."
        raise log.error(1, "", "the past has no step", hint)
    found, given = names.resolved(log, entries), read_times(log, entries, bound)
    origins, places, tasks = np.array(list(_steps(log, entries, found))).T
    times = given[origins]
    if bound.bounds_time and times[0] > 0:
        # Deadlines ran from the start, while the robot stood at its first place.
        origins, places, tasks = (np.append(one[0], one) for one in (origins, places, tasks))
        times = np.append(0, times)
    steps = [entries[origin] for origin in origins.tolist()]
    lines = np.array([entry.line for entry in steps])
    way = driven(road_map, places, tasks != NO_TASK, [entry.labels for entry in steps])
    for step in np.flatnonzero(np.isinf(way.lengths)):
        before, here = map(road_map.describe, places[step - 1 : step + 1])
        message = f"no way leads from `{before}` to `{here}`, even by closed roads"
        raise log.error(lines[step], "", message, "Check the order, and the roads' directions.")
    if road_map.speed is not None:
        takes = np.array([*(float(task.takes) for task in bound.tasks), 0])[tasks]
        times = filled(times, np.append(0, takes[:-1]) + way.lengths / float(road_map.speed))
    past = Past(
        log.source.name,
        lines,
        places,
        tasks,
        way.lengths,
        way.skipped,
        None if np.isnan(times).any() else times,
        way.road_labels,
        np.zeros((len(bound.counters), len(places)), np.int64),
        names.warnings[:_MOST_WARNINGS] + _skips(bound, lines[way.skipped]),
    )
    _check_tasks(log, past, bound, road_map)
    return _counted(log, past, bound, road_map)


def _text(source: PathLike | Iterable[str], files: Files) -> Source:
    if isinstance(source, str | os.PathLike):
        return read_source(files, Path(source), limits.PAST_BYTES)[1]
    lines = list(source) if isinstance(source, Iterable) else None
    if lines is None or not all(isinstance(line, str) for line in lines):
        hint = 'Write each step as text: ["dock 0s", "(12.5, 3) 240s"].'
        raise InputError("`done` is a path, or a list of lines", hint=hint)
    text = "\n".join(line.rstrip("\r\n") for line in lines)
    check_size("<done>", len(text), limits.PAST_BYTES)
    return Source(text, "<done>")


def _steps(
    log: Log, entries: Sequence[Entry], found: Sequence[tuple[int, int]]
) -> Iterator[tuple[int, int, int]]:
    """Each step's entry, place and task. A row with a task at a new place is an arrival too."""
    here = NO_PLACE
    for origin, (place, task) in enumerate(found):
        if place != NO_PLACE and (task == NO_TASK or place != here):
            here = place
            yield origin, here, NO_TASK
        if here == NO_PLACE:
            message = "a task is done at the place of the line before, and this is the first line"
            hint = "Begin with the place at which the robot started."
            raise log.error(entries[origin].line, "", message, hint)
        if task != NO_TASK:
            yield origin, here, task


def _skips(bound: BoundMission, lines: Array) -> list[str]:
    counts = any(counts_steps(clause.formula) for clause in bound.clauses)
    if not len(lines) or not (counts or bound.triggers):
        return []
    others = f", and before {counted(len(lines) - 1, 'later line')}" if len(lines) > 1 else ""
    why = "the mission counts steps" if counts else "an `on` counts only what is listed"
    return [f"line {lines[0]} of the past: steps are skipped before this line{others}, and {why}"]


def _check_tasks(log: Log, past: Past, bound: BoundMission, road_map: RoadMap) -> None:
    done: dict[int, int] = {}
    for step in np.flatnonzero(past.tasks != NO_TASK).tolist():
        number, line = int(past.tasks[step]), int(past.lines[step])
        task, place = bound.tasks[number], past.places[step]
        missing = [bound.tasks[need].name for need in task.needs if need not in done]
        if place not in task.places:
            message = f"is done at `{task.at}`, and the robot is at `{road_map.describe(place)}`"
            hint = "Put the place on the line before."
        elif task.once and number in done:
            message = f"is done once at most, and line {done[number]} did it"
            hint = "Remove one of the two lines, or the task's `once`."
        elif missing:
            message = f"needs `{missing[0]}`, which no earlier line has"
            hint = f"Add `{missing[0]}` where it was done."
        else:
            done.setdefault(number, line)
            continue
        raise log.error(line, task.name, f"`{task.name}` {message}", hint)


def _counted(log: Log, past: Past, bound: BoundMission, road_map: RoadMap) -> Past:
    """The past with its counters' values."""
    effects: dict[int, list[Effect]] = {}
    for step in np.flatnonzero(past.tasks != NO_TASK).tolist():
        effects[step] = list(bound.tasks[past.tasks[step]].effects)
    for trigger in bound.triggers:
        holds = past.holds(trigger.label, bound, road_map)
        for step in (np.flatnonzero(holds[1:] & ~holds[:-1]) + 1).tolist():
            effects.setdefault(step, []).extend(trigger.effects)
    values = [counter.initial for counter in bound.counters]
    steps, rows = sorted(effects), [list(values)]
    warnings: dict[int, str] = {}
    for step in steps:
        for effect in effects[step]:
            values[effect.counter] = effect.applied(values[effect.counter])
        for number, _, _ in effects[step]:
            counter, value, line = bound.counters[number], values[number], int(past.lines[step])
            values[number] = min(max(value, 0), counter.limit)
            if value == values[number]:
                continue
            fault = f"takes `{counter.name}` to {value}, outside its range of 0 to {counter.limit}"
            if past.tasks[step] != NO_TASK:
                name = bound.tasks[past.tasks[step]].name
                hint = "Is a task missing before it? Or else change the counter's range."
                raise log.error(line, name, f"`{name}` {fault}", hint)
            message = f"line {line} of the past: an `on` {fault}; it is held at {values[number]}"
            warnings.setdefault(number, message)
        rows.append(list(values))
    latest = np.searchsorted(steps, np.arange(len(past)), "right")
    counters = np.array(rows, np.int64)[latest].T
    return replace(past, counters=counters, warnings=[*past.warnings, *warnings.values()])
