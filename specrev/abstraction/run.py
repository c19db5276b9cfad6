"""A lasso through a map, or through another system."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

from specrev.graphs.digraph import Array, Digraph

T = TypeVar("T")


class Step(NamedTuple):
    place: int
    excused: bool = False
    valuation: int = 0  # of the comparisons
    values: tuple[int, ...] = ()  # of the counters, once the run has been checked


@dataclass(frozen=True)
class Run:
    steps: list[Step]
    loop_start: int
    # For a mission with windows or bounds in seconds: those of the steps that are to be written.
    times: tuple[float, ...] | None = None
    shortest: bool = False
    length_bound: float | None = None  # no plan with as few exceptions is shorter
    shortest_at_rest: bool = False  # the best that comes to rest; one that circles is shorter
    by_lap: bool = False  # `shortest` and `length_bound` speak of the loop alone
    planner: str = ""  # the one that gave the plan
    bound_by: str = ""  # the one that gave `length_bound`, or the proof

    @classmethod
    def along(cls, places: Iterable[int], loop_start: int) -> Run:
        """The run that uses no exception. Its loop ends at the place where its prefix does."""
        return cls(list(map(Step, places)), loop_start)

    @property
    def places(self) -> list[int]:
        return [step.place for step in self.steps]

    @property
    def exceptions(self) -> tuple[int, int]:
        """How many steps use an exception: in the loop, and in the prefix.

        A lap that the prefix has written out is not counted twice.
        """
        steps, start = folded(self.steps, self.loop_start)
        excused = [step.excused for step in steps]
        return sum(excused[start:]), sum(excused[: min(start + 1, self.loop_start)])

    def written(self) -> Run:
        """A run with times, cut down to the steps that have them: its prefix stops short of the
        loop's entry, as a plan's does."""
        count = len(self.steps if self.times is None else self.times)
        return Run(self.steps[:count], self.loop_start - len(self.steps) + count, self.times)

    def entered(self) -> Run:
        """The reverse of `written`."""
        return Run([*self.steps, self.steps[self.loop_start]], self.loop_start + 1, self.times)

    def at(self, places: Array) -> Run:
        """The same run with place i called `places[i]`."""
        return replace(self, steps=[s._replace(place=int(places[s.place])) for s in self.steps])


@dataclass(frozen=True)
class Folded:
    """The same infinite walk, with no loop written twice and no tail that repeats the loop.

    Its loop brings each counter back to its value, and it has every step that has a time.
    """

    places: list[int]
    loop_start: int

    @classmethod
    def of(cls, run: Run) -> Folded:
        if run.times is not None:
            return cls(run.written().places, run.written().loop_start)
        steps, start = folded([(step.place, step.values) for step in run.steps], run.loop_start)
        return cls([place for place, _ in steps], start)

    def lengths(self, roads: Digraph) -> Array:
        """Of the road out of each position."""
        return roads.weights_along([*self.places, self.places[self.loop_start]])

    def position(self, step: int) -> int:
        """Where a step of the run has gone."""
        if step < self.loop_start:
            return step
        return self.loop_start + (step - self.loop_start) % (len(self.places) - self.loop_start)


def folded(steps: list[T], start: int) -> tuple[list[T], int]:
    """The shortest lasso that spells the same for ever, and where its loop begins."""
    loop = steps[start:]
    periods = (n for n in range(1, len(loop) + 1) if len(loop) % n == 0)
    period = next(n for n in periods if loop[n:] == loop[: len(loop) - n])
    while start and steps[start - 1] == steps[start - 1 + period]:
        start -= 1
    return steps[: start + period], start
