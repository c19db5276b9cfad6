"""Moving a plan's pauses to where the robot may wait, as far as the mission permits."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from specrev.abstraction.abstract_map import AbstractMap
from specrev.abstraction.run import Run
from specrev.graphs.digraph import Digraph
from specrev.product.monitor import Monitor


def with_pauses_placed(abstract: AbstractMap, monitors: Sequence[Monitor], run: Run) -> Run:
    """The least times put each pause just before the step that needs it, wherever that is."""
    if run.times is None:
        return run
    written = run.written()
    for step in np.flatnonzero(abstract.timetable(written).pauses())[::-1].tolist():
        if not _can_wait(abstract.roads, written.steps[step].place):
            others = _moved(abstract, written, step)
            written = next((one for one in others if _accepts(abstract, monitors, one)), written)
    entered = written.entered()
    return replace(run, steps=entered.steps, loop_start=entered.loop_start, times=entered.times)


def _moved(abstract: AbstractMap, run: Run, step: int) -> Iterator[Run]:
    """With the pause after a step spent at the next place; then at the last where it could be."""
    timetable, places = abstract.timetable(run), run.places
    times, pause = timetable.times, timetable.pauses()[step]
    if abstract.roads.has_edge(places[step + 1], places[step + 1]) and step < run.loop_start:
        steps = [*run.steps[: step + 2], *run.steps[step + 1 :]]
        sooner = np.insert(times, step + 1, times[step + 1] - pause)
        yield Run(steps, run.loop_start + 1, tuple(sooner.tolist()))
    waits = (at for at in reversed(range(step)) if _can_wait(abstract.roads, places[at]))
    if (earlier := next(waits, None)) is not None:
        later = times.copy()
        later[earlier + 1 : step + 1] += pause
        yield replace(run, times=tuple(later.tolist()))


def _can_wait(roads: Digraph, place: int) -> bool:
    """A copy of a place waits by way of the place itself."""
    row = roads.row(place)
    still = roads.targets[row][roads.weights[row] == 0].tolist()
    return any(roads.has_edge(spot, spot) for spot in still)


def _accepts(abstract: AbstractMap, monitors: Sequence[Monitor], run: Run) -> bool:
    word = abstract.symbols(run), run.loop_start, abstract.lengths(run), abstract.timetable(run)
    return word[-1].is_feasible() and all(monitor.accepts(*word) for monitor in monitors)
