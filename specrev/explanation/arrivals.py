"""Deadlines and ranges in numbers: when a plan arrives, and why none arrives sooner."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from specrev.errors import SizeLimitError
from specrev.explanation.answer import Arrival
from specrev.explanation.wording import duration, moment
from specrev.graphs.digraph import Array
from specrev.ltl.deadlines import (
    bound_of,
    least_bound,
    least_by,
    retimed,
    step_at,
    timed_nodes,
    window_of,
    with_by,
)
from specrev.ltl.evaluate import Lasso
from specrev.ltl.formula import Deadline, Formula, Op
from specrev.ltl.normal import normal_form
from specrev.ltl.printing import mission_text
from specrev.mission.binding import BoundClause, BoundMission
from specrev.mission.bounds import has_deadline
from specrev.mission.titles import is_name, titles
from specrev.past.model import past_of
from specrev.product.monitor import goal_of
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
                    yield Arrival(
                        clause.name, goal, plain(due.bound), far, due.every, due.steps, due.seconds
                    )
            yield from _window(clause, normal, word)

    return list(islice(each(), MOST_ARRIVALS))


def _window(clause: BoundClause, normal: Formula, word: Lasso) -> Iterator[Arrival]:
    if (window := window_of(normal)) is None:
        return
    after, by = window
    last = [node for node in normal.walk() if node.window][-1]
    goal = next(node for node in goal_of(last).walk() if node.boolean)
    seconds, needed, step = by is None or by.seconds, least_by(word, normal, {}), None
    if needed is not None:
        step = step_at(word, normal, needed, seconds)
    yield Arrival(
        clause.name,
        mission_text(goal),
        bound=plain(by.bound) if by else None,
        needed=needed if needed is None else plain(needed),
        every=False,
        steps=False,
        seconds=seconds,
        after=plain(after),
        step=step,
    )


def too_far(
    problem: Problem, conflict: Sequence[BoundClause], wanted: Sequence[str], search: bool
) -> list[str]:
    """For one conflict. `wanted` are the names that it asks to visit.

    With `search`, where no one distance explains it, the least bound that would do is sought.
    """
    parts = problem.parts_of(conflict)
    found = [cause for part in parts for cause in _distances(problem, part, wanted)]
    if found or not search or not any(has_deadline(part.normal) for part in parts):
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
    wholes = (part.clause.formula for part in among if window_of(part.normal))
    nodes += [whole for whole in dict.fromkeys(wholes) if bound_of(whole)]
    alone = False
    for moving in [*([node] for node in nodes[:MOST_TRIED]), nodes]:
        if not moving or (alone and len(moving) > 1) or (alone and len(nodes) == 1):
            return
        if not problem.failing((_freed(part, moving) for part in parts), waived):
            timing = least_bounds(problem, parts, waived, moving)
            doubt = " (the least found)" * (not timing.least)
            changes = [_change(problem.bound, node, bound) for node, bound in timing.later.items()]
            alone = alone or bool(changes)
            yield from [listing(changes) + doubt] * bool(changes)


def _freed(part: Part, nodes: Sequence[Formula]) -> Part:
    normal = retimed(part.normal, lambda node: None if node in nodes else node.due)
    whole = part.clause.formula
    is_free = whole.op is Op.WITHIN and whole in nodes
    return replace(part, normal=with_by(normal, None) if is_free else normal)


def _change(mission: BoundMission, node: Formula, bound: float) -> str:
    due = bound_of(node)
    assert due
    old, new = _amount(float(due.bound), due), _amount(bound, due)
    if node.op is Op.WITHIN:
        if due.seconds:
            old, new = moment(mission, float(due.bound)), moment(mission, bound)
        name = next(one.name for one in mission.clauses if one.formula is node)
        clause = titles(mission, [name])
        return (
            f"`by {new}` for {clause} (not {old})" if is_name(name) else f"`by {new}` in {clause}"
        )
    kind = "a range" if due.every else "a deadline"
    return f"{kind} of {new} for `{mission_text(node.args[0])}` (not {old})"


def _amount(value: float, due: Deadline) -> str:
    return duration(value) if due.seconds else length_text(value, up=True)


def _distances(problem: Problem, part: Part, wanted: Sequence[str]) -> Iterator[str]:
    """For the usual shapes: a deadline from the start, one after a trigger, and a range."""
    node, origin = part.normal, None
    if node.op is Op.ALWAYS and not node.bounds:
        node = node.args[0]
        if node.op is Op.OR and len(node.args) == 2 and node.args[0].op is Op.NOT:
            node, origin = node.args[1], node.args[0].args[0].name
    due, road_map = node.due, problem.map
    if node.op is Op.EVENTUALLY and node.window and not due:
        by = node.window.by
        due = by if by and not by.seconds else None  # `causes.windows` has those in time
    if not due or node.args[0].op is not Op.ATOM:
        return
    roads, goal = road_map.roads, node.args[0].name
    roads = roads.with_weights(np.ones(len(roads.targets))) if due.steps else roads
    if due.seconds:
        roads = roads.with_weights(roads.weights / float(road_map.speed or 1))
    goals, limit = road_map.where(goal), float(due.bound) * (1 + 1e-12)
    origins = road_map.where(origin) if origin else np.array(road_map.starts)
    if not len(goals) or not len(origins):
        return
    problem.budget.check()
    to_goal, unit = roads.reversed().distances(goals)[0], " steps" * due.steps
    bound = f"{'the range' if due.every else 'its deadline'} is {_amount(float(due.bound), due)}"
    far, past = _least_of(to_goal, origins), past_of(problem.bound)
    if past and not origin and not due.every:
        used = len(past) - 1 if due.steps else float(past.lengths.sum())
        used = float(past.times[-1]) if due.seconds and past.times is not None else used
        if limit < used + far < np.inf:
            yield (
                f"`{goal}` is {_distance(far, due)}{unit} from where the robot is, and {bound}, "
                f"of which {_amount(used, due) or 0} is used"
            )
    elif limit < far < np.inf:
        source = f"`{origin}`" if origin else "where the robot is" if past else "the start"
        yield f"`{goal}` is {_distance(far, due)}{unit} from {source}, and {bound}"
    elif due.every:
        around = roads.distances(goals)[0] + to_goal
        for name in wanted:
            if limit < (far := _least_of(around, road_map.where(name))) < np.inf:
                trip = _distance(far, due)
                yield f"the round trip from `{goal}` to `{name}` is {trip}, and {bound}"


def _distance(far: float, due: Deadline) -> str:
    return f"a drive of {duration(far)}" if due.seconds else length_text(far)


def _least_of(distances: Array, places: Array) -> float:
    return float(distances[places].min(initial=np.inf))
