"""Tracing a plan's exceptions back to the occurrences that need them.

At a step with an exception, let the literal count as true on top of what really holds. The
normal form is monotone, so the plan now meets it. Then withdraw that licence wherever the plan
still does: what remains is needed.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cache

import numpy as np

from specrev.abstraction.facts.pace import Pace
from specrev.abstraction.run import Folded, Run
from specrev.abstraction.step_map import StepMap
from specrev.errors import InternalError
from specrev.explanation.checks.ledger import check_places, replay
from specrev.ltl.evaluate import Lasso, bits
from specrev.ltl.formula import TRUE, Literal, Op
from specrev.ltl.weaken import weaken
from specrev.maps.roadmap import RoadMap
from specrev.mission.binding import BoundMission
from specrev.revision.problem import Part, Problem
from specrev.subsets.shrink import shrink

Licence = dict[int, int]  # for an occurrence, the steps at which it counts as true

_STEPS = 2_000_000  # about a second; cut short, an item lists steps that it could do without


def word_of(road_map: RoadMap, bound: BoundMission, run: Run) -> tuple[Lasso, list[list[int]]]:
    """What a plan spells, and each counter's value at each of its steps."""
    plan = Folded.of(run)
    places, values = np.array(plan.places), list[list[int]]()

    @cache
    def truth(name: str) -> int:
        if comparison := bound.comparisons.get(name):
            return bits(np.array(list(map(comparison.holds, values[comparison.counter]))))
        return bits(np.isin(places, road_map.where(name)))

    if bound.tasks or bound.counters:
        steps = StepMap.of(road_map)
        tasks = [None if task < 0 else task for task in steps.tasks[places].tolist()]
        check_places(bound, tasks, steps.sites[places].tolist(), plan.loop_start)
        values += replay(bound, tasks, truth, plan.loop_start)
    lengths, timetable = plan.lengths(road_map.roads), None
    if road_map.speed:
        takes = np.array([*(float(task.takes) for task in bound.tasks), 0.0])
        numbers = (
            road_map.tasks[places] if isinstance(road_map, StepMap) else np.full(len(places), -1)
        )
        times = None if run.times is None else np.array(run.times)
        timetable = Pace(road_map.speed, takes).timetable(numbers, lengths, times)
        if timetable.times[0] or not timetable.is_feasible():
            raise InternalError("the plan that was found leaves too little time for a step")
    return Lasso(len(places), plan.loop_start, truth, lengths, timetable), values


def step_set(steps: Iterable[int]) -> int:
    return sum(1 << step for step in set(steps))


def step_list(steps: int) -> list[int]:
    return [step for step, digit in enumerate(f"{steps:b}"[::-1]) if digit == "1"]


def needed_occurrences(problem: Problem, word: Lasso, excused: Mapping[Literal, int]) -> Licence:
    """A least set of occurrences that needs the steps at which literals are excused."""
    licence: Licence = {}
    for part in problem.parts:
        if not word.meets(part.normal):
            licence |= _needed_in(problem, part, word, excused)
    return licence


def _needed_in(
    problem: Problem, part: Part, word: Lasso, excused: Mapping[Literal, int]
) -> Licence:
    occurrences = problem.bound.occurrences
    offered = {
        number: excused[occurrences[number].literal]
        for number in part.occurrences
        if occurrences[number].literal in excused and not part.clause.hard
    }

    def rank(number: int) -> tuple[bool, int]:
        # Blame what leaves something of the clause, and a demand rather than its trigger.
        weaker = weaken(part.clause.formula, {occurrences[number].path: TRUE})
        return weaker.op is Op.TRUE, -number

    order = sorted(offered, key=rank) if len(offered) > 1 else list(offered)
    kept = shrink(order, lambda some: word.meets(part.normal, {n: offered[n] for n in some}))
    return {number: offered[number] for number in sorted(kept)}


def fewest_steps(problem: Problem, parts: Iterable[Part], word: Lasso, offered: Licence) -> Licence:
    """The licence with every step withdrawn that can be, later steps first."""
    licence = dict(offered)
    with problem.budget.optional(_STEPS):
        for part in parts:
            for number in sorted(part.occurrences & licence.keys()):
                stretches = [(0, word.length)]
                while stretches:
                    first, end = stretches.pop()
                    before = licence[number]
                    fewer = before & ~((1 << end) - (1 << first))
                    if fewer == before:
                        continue
                    problem.budget.spend(part.normal.size * (4 + word.length // 500))
                    licence[number] = fewer
                    if not word.meets(part.normal, licence):
                        licence[number] = before
                        middle = (first + end) // 2
                        stretches += [(first, middle), (middle, end)] * (end - first > 1)
    return licence
