"""Goals that the map alone keeps the robot from."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from specrev.abstraction.step_map import StepMap
from specrev.explanation.causes.demands import compared, wanted, with_needs
from specrev.explanation.so_far import SoFar, origin
from specrev.explanation.wording import quoted
from specrev.graphs.digraph import Array
from specrev.maps.survey import Survey
from specrev.mission.binding import BoundClause, BoundMission
from specrev.revision.problem import Problem
from specrev.text.names import listing


def out_of_reach(problem: Problem, clauses: Sequence[BoundClause]) -> Iterator[str]:
    survey, bound = problem.survey, problem.bound
    recurring, goals = wanted(clauses), with_needs(bound, clauses)
    leads = {
        n: f"{quoted(goal)} needs {quoted(n)}, which" for n, goal in goals.items() if n != goal
    }
    leads = _changing(bound, clauses) | leads
    tasks = {task.name: task for task in bound.tasks}
    places = {name: survey.map.where(name) for name in (*goals, *leads)}
    cut_off = {n: at for n, at in places.items() if len(at) and not survey.reachable[at].any()}
    so_far = SoFar.of(problem)
    visited = {n for n in cut_off if so_far and so_far.truth(n) and not recurring.get(n)}
    if cut_off.keys() - visited:  # or else one of them is wanted again
        places = {name: at for name, at in places.items() if name not in visited}
    narrow = _too_narrow(survey, cut_off)
    far = f"cut off from {origin(bound)}"
    for name, at in places.items():
        subject = (
            f"`{name}`" if len(at) == 1 or survey.map.places.grid else f"every place with `{name}`"
        )
        reached = at[survey.reachable[at]]
        if name in tasks:
            lead = f"{leads.get(name, quoted(name))} is done at `{tasks[name].at}`"
            if not len(reached):
                yield f"{lead}, and that is {far}{narrow.get(name, '')}"
        elif not len(at):
            yield f"no place has the name or label `{name}`"
        elif name in cut_off:
            yield f"{subject} is {far}{narrow.get(name, '')}"
        elif not survey.usable[at].any() and survey.can_leave[reached].any():
            yield f"`{name}` is reached, but leads only to dead ends, where the robot may not wait"
        elif not survey.usable[at].any():
            yield f"`{name}` is reached, but cannot be left or waited at"
        elif recurring[name] and not survey.on_cycle[reached].any():
            yield f"{subject} can be visited only once: no road leads back"


def _changing(bound: BoundMission, clauses: Sequence[BoundClause]) -> dict[str, str]:
    """The tasks that change a counter which the clauses compare, each as a sentence's subject."""
    counters = {bound.comparisons[name].counter for name, _ in compared(bound, clauses)}
    return {
        task.name: f"{quoted(task.name)}, which changes {quoted(bound.counters[number].name)},"
        for task in bound.tasks
        for number, _, _ in task.effects
        if number in counters
    }


def dead_end_reason(bound: BoundMission, survey: Survey) -> str:
    """For a map on which every walk from the start comes to a stop."""
    stops = survey.reachable & ~survey.can_leave
    mentioned = [p for atom in bound.atoms for p in survey.map.where(atom)[:100] if stops[p]]
    places = dict.fromkeys([*mentioned, *np.flatnonzero(stops)[:100]])
    names = dict.fromkeys(f"`{survey.map.describe(place)}`" for place in places)
    return (
        f"a plan goes on for ever, but every way from {origin(bound)} stops at a dead end, where "
        f"the robot may not wait: {listing(list(names), 4)}"
    )


def _too_narrow(survey: Survey, cut_off: dict[str, Array]) -> dict[str, str]:
    """The end of a sentence, for each name that `radius` or `cell` cuts off."""
    grid = survey.map.places.grid
    if not cut_off or not grid or not grid.clearance:
        return {}

    def cells(places: Array) -> Array:
        sites = StepMap.of(survey.map).sites[places]
        chosen = sites[sites < len(grid.xs)]
        return np.column_stack([grid.xs[chosen], grid.ys[chosen]])

    # Of a grid with lifts or other named places, every cell that can be reached is a start.
    starts = np.flatnonzero(survey.reachable) if survey.map.places.named else survey.map.starts
    found = grid.clearance.obstacles(cells(np.array(starts)), list(map(cells, cut_off.values())))
    return {
        name: f": the way there is too narrow for {listing([f'`{one}`' for one in options])}"
        for name, options in zip(cut_off, found, strict=True)
        if options
    }
