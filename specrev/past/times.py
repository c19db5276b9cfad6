"""The times of a log, in seconds from the mission's start."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from specrev.errors import InputError
from specrev.graphs.digraph import Array
from specrev.mission.binding import BoundMission
from specrev.past.log import Entry, Log
from specrev.text.source import Source, Span
from specrev.text.times import CLOCK, DAY, DOTTED_CLOCK, clock_text, read_amount

# The usual spellings, which need no fractions. Any other goes to `read_amount`.
_SECONDS = re.compile(r"([0-9]{1,14}(?:\.[0-9]*)?) ?(s?)")
_CLOCK = re.compile(r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?")
_SINCE_1970 = 10**8  # a first time this late is a computer's clock
_FORM = "Write a clock time such as 11:04:30, or the time since the start, such as 240s."


def read_times(log: Log, entries: Sequence[Entry], bound: BoundMission) -> Array:
    """NaN where a line has none. A mission without bounds on time may begin at the first line."""
    needed, begin = bound.bounds_time, None if bound.begin is None else float(bound.begin)
    origin, latest, times = 0.0, 0.0, []
    for entry in entries:
        if not entry.time:
            if needed:
                message = "the mission has bounds on time, so each line needs its time"
                raise log.error(entry.line, "", message, _FORM)
            times.append(np.nan)
            continue
        seconds, on_the_clock = _seconds(log, entry)
        if on_the_clock and begin is None:
            if needed:
                message = "a clock time needs the time at which the mission begins"
                hint = f"Add `begin at {clock_text(seconds % DAY)}` to the mission, or write 240s."
                raise log.error(entry.line, entry.time, message, hint)
            begin = seconds - latest
        if seconds >= _SINCE_1970 and not origin and not latest:
            if needed:
                message = "this seems to count from 1970, and times count from the mission's start"
                raise log.error(entry.line, entry.time, message, _FORM)
            origin = seconds
        seconds = round(seconds - (begin or 0), 9) if on_the_clock else seconds - origin
        if seconds < latest:
            message = f"{entry.time} is earlier than "
            message += "the line before" if any(time >= 0 for time in times) else "`begin at`"
            hint = "Give the steps in the order in which they were taken."
            if on_the_clock and latest - seconds > DAY / 2:
                hint = f"For the next day, write {clock_text(seconds + (begin or 0) + DAY)}."
            raise log.error(entry.line, entry.time, message, hint)
        latest = seconds
        times.append(seconds)
    return np.array(times)


def _seconds(log: Log, entry: Entry) -> tuple[float, bool]:
    """And whether they are on the clock."""
    text = entry.time
    if found := _CLOCK.fullmatch(text):
        return int(found[1]) * 3600 + int(found[2]) * 60 + float(found[3] or 0), True
    found = _SECONDS.fullmatch(text)
    if found and (found[2] or entry.in_seconds):
        return float(found[1]), False
    if not re.match(r"\.?[0-9]", text) or re.match(r"[0-9]+[-/.][0-9]+[-/.][0-9]", text):
        hint = _FORM if text[0].isdigit() else f"Give each step a line of its own. {_FORM}"
        raise log.error(entry.line, text, f"`{text[:40]}` is not a time", hint)
    try:
        value, unit = read_amount(Source(text, ""), Span(0, len(text)), "a time")
    except InputError as error:
        raise log.error(entry.line, text, error.problems[0].message, _FORM) from None
    if not unit and not entry.in_seconds:
        clock = (
            f", or {text.replace('.', ':')} by the clock" if DOTTED_CLOCK.fullmatch(text) else ""
        )
        raise log.error(entry.line, text, "a time needs a unit", f"Write {text}s{clock}.")
    return float(value), unit == CLOCK


def filled(times: Array, least_gaps: Array) -> Array:
    """With each unknown time as early as the gap before it allows, and no later than the next."""
    if not np.isnan(times).any():
        return times
    found, latest = [], 0.0
    for time, gap in zip(times.tolist(), least_gaps.tolist(), strict=True):
        latest = latest + gap if math.isnan(time) else time
        found.append(latest)
    return np.minimum.accumulate(found[::-1])[::-1]
