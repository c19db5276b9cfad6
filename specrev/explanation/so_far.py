"""What the past has settled, whatever the robot does next."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from fractions import Fraction
from functools import cache

import numpy as np

from specrev.abstraction.step_map import StepMap
from specrev.ltl.deadlines import rewindowed, window_of
from specrev.ltl.evaluate import Lasso, Timetable, bits
from specrev.ltl.formula import Formula, Op
from specrev.maps.roadmap import RoadMap
from specrev.mission.binding import BoundMission
from specrev.past.model import Past, past_of
from specrev.revision.problem import Part, Problem

_FUTURE = "\0future"  # no mission has this name
_AHEAD = Formula(Op.ATOM, name=_FUTURE)
_BEHIND = Formula(Op.NOT, (_AHEAD,))


class SoFar:
    """A formula is met if it holds though every literal is false from now on, and broken if it
    fails though every literal is true, at once and with no more driving."""

    def __init__(self, problem: Problem, past: Past) -> None:
        self.past, self._problem = past, problem
        road_map = problem.map.original if isinstance(problem.map, StepMap) else problem.map
        self.truth = cache(lambda name: bits(past.holds(name, problem.bound, road_map)))
        self._takes = np.array([*(float(task.takes) for task in problem.bound.tasks), 0.0])

    @classmethod
    def of(cls, problem: Problem) -> SoFar | None:
        past = past_of(problem.bound)
        return cls(problem, past) if past else None

    @property
    def ready(self) -> float:
        """The time at which the robot can go on."""
        times = self.past.times
        return 0.0 if times is None else float(times[-1] + self._takes[self.past.tasks[-1]])

    def has_met(self, normal: Formula) -> bool:
        return self._word(len(self.past)).meets(_joined(normal, Op.AND, _BEHIND))

    def has_broken(self, normal: Formula) -> bool:
        return not self._word(len(self.past)).meets(_hopeful(normal))

    def first_break(self, parts: Iterable[Part]) -> int | None:
        """The step that broke one of the parts. The map is not to blame for that."""
        broken = (part.normal for part in parts if self.has_broken(part.normal))
        return min((self._break(_hopeful(normal)) for normal in broken), default=None)

    def _break(self, hopeful: Formula) -> int:
        steps = range(len(self.past))
        return bisect_left(steps, True, key=lambda step: not self._word(step + 1).meets(hopeful))

    def _word(self, count: int) -> Lasso:
        """The first steps, and then one that stands for all the future."""
        past, timetable = self.past, None
        lengths = np.append(past.lengths[1:count], [0, 0])
        if past.times is not None:
            times = np.append(past.times[:count], past.times[count - 1])
            driving = lengths / float(self._problem.map.speed or 1)
            timetable = Timetable(times, driving, np.append(self._takes[past.tasks[:count]], 0))

        def truth(name: str) -> int:
            return 1 << count if name == _FUTURE else self.truth(name) & (1 << count) - 1

        return Lasso(count + 1, count, truth, lengths, timetable)


def log_line(past: Past, road_map: RoadMap, step: int) -> str:
    return f"{road_map.describe(int(past.places[step]))} ({past.name}, line {past.lines[step]})"


def origin(bound: BoundMission) -> str:
    """Where the plan begins."""
    return "where the robot is" if past_of(bound) else "the start"


def _hopeful(normal: Formula) -> Formula:
    """The future may wait for any `after`."""
    window = window_of(normal)
    if window and window.after:
        normal = rewindowed(normal, window._replace(after=Fraction(0)))
    return _joined(normal, Op.OR, _AHEAD)


def _joined(normal: Formula, op: Op, other: Formula) -> Formula:
    """With each literal joined to `other`."""
    if normal.op in (Op.ATOM, Op.NOT):
        return Formula(op, (normal, other))
    return normal.with_args([_joined(arg, op, other) for arg in normal.args])
