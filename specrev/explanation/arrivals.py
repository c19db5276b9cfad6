"""Deadlines and ranges in numbers: when a plan arrives, and why none arrives sooner."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from specrev.errors import SizeLimitError
from specrev.explanation.answer import Arrival
from specrev.graphs.digraph import Array
from specrev.ltl.deadlines import least_bound, retimed, timed_nodes
from specrev.ltl.evaluate import Lasso
from specrev.ltl.formula import Formula, Op
from specrev.ltl.normal import normal_form
from specrev.ltl.printing import mission_text
from specrev.mission.binding import BoundClause, BoundMission
from specrev.mission.titles import titles
from specrev.revision.problem import NOTHING, Part, Problem
from specrev.revision.slip import least_bounds
from specrev.subsets.bounds import Items
from specrev.text.names import listing
from specrev.text.numbers import length_text, plain

MOST_ARRIVALS = 200
MOST_TRIED = 4  # deadlines of one conflict whose least bound is sought
STEPS = 1_500_000  # for each: an explanation is worth a second or two


def arrivals(
    bound: BoundMission, word: Lasso, narrowed: Mapping[BoundClause, Formula]
) -> list[Arrival]:
    def each() -> Iterator[Arrival]:
        for clause in bound.clauses:
            normal = normal_form(narrowed[clause], []) if clause in narrowed else clause.normal
            for node in timed_nodes(normal):
                if due := node.due:
                    needed = least_bound(word, normal, node, {})
                    goal, far = (
                        mission_text(node.args[0]),
                        needed if needed is None else plain(needed),
                    )
                    yield Arrival(clause.name, goal, plain(due.bound), far, due.every, due.steps)

    return list(islice(each(), MOST_ARRIVALS))


def too_far(
    problem: Problem, conflict: Sequence[BoundClause], wanted: Sequence[str], search: bool
) -> list[str]:
    """For one conflict. `wanted` are the names that it asks to visit.

    With `search`, where no one distance explains it, the least bound that would do is sought.
    """
    parts = problem.parts_of(conflict)
    found = [cause for part in parts for cause in _distances(problem, part, wanted)]
    if found or not search or not any(timed_nodes(part.normal) for part in parts):
        return found
    with problem.budget.optional(STEPS), suppress(SizeLimitError):
        found += islice(_least(problem, parts, parts), 2)
    names = titles(problem.bound, (clause.name for clause in conflict), 4)
    return [
        f"{names} {'together' if conflict[1:] else 'alone'} would need {', or '.join(found)}"
    ] * bool(found)


def least_that_works(
    problem: Problem, clauses: Sequence[BoundClause], conflict: Sequence[BoundClause], waived: Items
) -> str:
    """A sentence to follow the reason that `clauses` fail, or nothing."""
    found: list[str] = []
    parts, own = problem.parts_of(clauses), problem.parts_of(conflict)
    with problem.budget.optional(share=0.8), suppress(SizeLimitError):
        found += _least(problem, parts, own, waived)
        found = found or list(_least(problem, own, own, waived))
    return f": the least that can be met is {', or '.join(found)}" if found else ""


def _least(
    problem: Problem, parts: Sequence[Part], among: Sequence[Part], waived: Items = NOTHING
) -> Iterator[str]:
    """Each deadline of `among` that could be moved alone; else all of them together."""
    nodes = [node for part in among for node in timed_nodes(part.normal)]
    alone = False
    for moving in [*([node] for node in nodes[:MOST_TRIED]), nodes]:
        if not moving or (alone and len(moving) > 1) or (alone and len(nodes) == 1):
            return
        free = [
            replace(p, normal=retimed(p.normal, lambda n, m=moving: None if n in m else n.due))  # type: ignore[misc]
            for p in parts
        ]
        if not problem.failing(free, waived):
            timing = least_bounds(problem, parts, waived, moving)
            doubt = " (the least found)" * (not timing.least)
            changes = [_change(node, bound) for node, bound in timing.later.items()]
            alone = alone or bool(changes)
            yield from [listing(changes) + doubt] * bool(changes)


def _change(node: Formula, bound: float) -> str:
    kind = "a range" if node.due and node.due.every else "a deadline"
    old = length_text(node.due.bound if node.due else 0)
    return f"{kind} of {length_text(bound, up=True)} for `{mission_text(node.args[0])}` (not {old})"


def _distances(problem: Problem, part: Part, wanted: Sequence[str]) -> Iterator[str]:
    """For the usual shapes: a deadline from the start, one after a trigger, and a range."""
    node, origin = part.normal, None
    if node.op is Op.ALWAYS and not node.bounds:
        node = node.args[0]
        if node.op is Op.OR and len(node.args) == 2 and node.args[0].op is Op.NOT:
            node, origin = node.args[1], node.args[0].args[0].name
    due, road_map = node.due, problem.map
    if not due or node.args[0].op is not Op.ATOM:
        return
    roads, goal = road_map.roads, node.args[0].name
    roads = roads.with_weights(np.ones(len(roads.targets))) if due.steps else roads
    goals, limit = road_map.where(goal), float(due.bound) * (1 + 1e-12)
    origins = road_map.where(origin) if origin else np.array(road_map.starts)
    if not len(goals) or not len(origins):
        return
    problem.budget.check()
    to_goal, unit = roads.reversed().distances(goals)[0], " steps" * due.steps
    bound = f"{'the range' if due.every else 'its deadline'} is {length_text(due.bound)}"
    if limit < (far := _least_of(to_goal, origins)) < np.inf:
        source = f"`{origin}`" if origin else "the start"
        yield f"`{goal}` is {length_text(far)}{unit} from {source}, and {bound}"
    elif due.every:
        around = roads.distances(goals)[0] + to_goal
        for name in wanted:
            if limit < (far := _least_of(around, road_map.where(name))) < np.inf:
                yield f"the round trip from `{goal}` to `{name}` is {length_text(far)}, and {bound}"


def _least_of(distances: Array, places: Array) -> float:
    return float(distances[places].min(initial=np.inf))
