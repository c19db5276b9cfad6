"""A lasso through a map, or through a quotient of it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

from specrev.graphs.digraph import Array, Digraph


class Step(NamedTuple):
    place: int
    excused: bool = False


@dataclass(frozen=True)
class Run:
    steps: list[Step]
    loop_start: int
    shortest: bool = False
    length_bound: float | None = None  # no plan with as few exceptions is shorter
    shortest_at_rest: bool = False  # the best that comes to rest; one that circles is shorter
    planner: str = ""  # the one that gave the plan
    bound_by: str = ""  # the one that gave `length_bound`, or the proof

    @property
    def places(self) -> list[int]:
        return [step.place for step in self.steps]

    @property
    def exceptions(self) -> tuple[int, int]:
        """How many steps use one: in the loop, and in the prefix."""
        excused = [step.excused for step in self.steps]
        return sum(excused[self.loop_start :]), sum(excused[: self.loop_start])

    def at(self, places: Array) -> Run:
        """The same run with place i called `places[i]`."""
        return replace(self, steps=[s._replace(place=int(places[s.place])) for s in self.steps])


@dataclass(frozen=True)
class Folded:
    """The same infinite walk, with no loop written twice and no tail that repeats the loop."""

    places: list[int]
    loop_start: int

    @classmethod
    def of(cls, run: Run) -> Folded:
        places, start = run.places, run.loop_start
        loop = places[start:]
        periods = (n for n in range(1, len(loop) + 1) if len(loop) % n == 0)
        period = next(n for n in periods if loop[n:] == loop[: len(loop) - n])
        while start and places[start - 1] == places[start - 1 + period]:
            start -= 1
        return cls(places[: start + period], start)

    def lengths(self, roads: Digraph) -> Array:
        """Of the road out of each position."""
        return roads.weights_along([*self.places, self.places[self.loop_start]])

    def position(self, step: int) -> int:
        """Where a step of the run has gone."""
        if step < self.loop_start:
            return step
        return self.loop_start + (step - self.loop_start) % (len(self.places) - self.loop_start)
