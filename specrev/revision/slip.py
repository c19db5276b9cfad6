"""A deadline slips before it is dropped: to the least later bound, with all that is kept."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from specrev.abstraction.run import Run
from specrev.ltl.deadlines import (
    bound_of,
    least_bound,
    least_by,
    retimed,
    timed_nodes,
    window_of,
    with_by,
)
from specrev.ltl.evaluate import Lasso
from specrev.ltl.formula import Deadline, Formula, Op
from specrev.ltl.normal import occurrences_in
from specrev.ltl.weaken import is_waived
from specrev.mission.binding import BoundClause
from specrev.mission.model import HARD
from specrev.planning.planner import earliest
from specrev.product.monitor import goal_of
from specrev.revision.problem import Part, Problem
from specrev.subsets.bounds import Items

_NOISE = 1e-9  # of the later bounds: what rounding may do to their delay


@dataclass(frozen=True)
class Timing:
    """What is left to plan, once the deadlines that are given up have been settled."""

    parts: Sequence[Part]
    waived: Items
    later: Mapping[Formula, float] = field(
        default_factory=dict
    )  # by nodes; a `by`, by its clause's formula
    run: Run | None = None  # one that keeps them
    least: bool = True  # proved


class _Lost(NamedTuple):
    """Goals that were given up for their deadlines, and that stand or fall together."""

    clause: BoundClause
    nodes: list[Formula]
    occurrences: set[int]


def settle_deadlines(
    problem: Problem, parts: Sequence[Part], waived: Items, dropped: Collection[BoundClause] = ()
) -> Timing:
    """Every occurrence of the `dropped` clauses is among the `waived`."""
    prices, bought = problem.bound.prices, problem.deadline_items
    lost = _lost_goals(problem, parts, waived, dropped)
    void = [node for group in lost for node in group.nodes if _is_void(node, waived)]
    moving = [
        node
        for part in parts
        if bought.get(part.clause) in waived
        for node in _deadlines_of(part)
        if node not in void
    ]
    moving, waived = list(dict.fromkeys(moving)), waived - set(bought.values())
    if not moving and not lost:
        return Timing(parts, waived)

    def worth(group: _Lost) -> float:
        literals = (problem.bound.occurrences[n].literal for n in group.occurrences)
        return sum(float(prices.of_literal(literal)) for literal in literals)

    def can_slip(groups: list[_Lost]) -> bool:
        freed = dict.fromkeys([*moving, *void, *(node for one in groups for node in one.nodes)])
        restored = {number for group in groups for number in group.occurrences}
        return not problem.failing(_retimed(parts, freed), waived - restored)

    # Most often all of them can slip, and one question then answers the rest.
    movable = [group for group in lost if prices.of_deadline(group.clause.name) != HARD]
    all_can = can_slip(movable)
    for group in sorted(movable, key=worth, reverse=True):
        if all_can or (movable[1:] and can_slip([group])):
            moving, waived = list(dict.fromkeys(moving + group.nodes)), waived - group.occurrences
    parts = _retimed(parts, dict.fromkeys(node for node in void if node not in moving))
    if not moving:
        return Timing(parts, waived)
    problem.budget.begin("looking for the earliest arrivals")
    return least_bounds(problem, parts, waived, moving)


def _deadlines_of(part: Part) -> list[Formula]:
    """Its nodes with a deadline; and its clause's formula, if that has a `by`."""
    whole = part.clause.formula
    has_by = whole.op is Op.WITHIN and bound_of(whole) and window_of(part.normal)
    return [*timed_nodes(part.normal), *([whole] if has_by else [])]


def _lost_goals(
    problem: Problem, parts: Sequence[Part], waived: Items, dropped: Collection[BoundClause]
) -> list[_Lost]:
    lost: dict[object, _Lost] = {}
    for part in parts:
        clause, nodes = part.clause, _deadlines_of(part)
        if problem.bound.prices.of_deadline(clause.name) == HARD:
            nodes = [
                node for node in nodes if node.due and node.due.every
            ]  # late is as bad as never
        if clause in dropped or clause.formula in nodes:
            # A clause with a `by` slips as a whole.
            goals = (goal_of(node) for node in clause.normal.walk() if node.window)
            own = {n for goal in goals for n in occurrences_in(goal) if n in waived}
            own = set(clause.occurrences) if clause in dropped else own
            if own and nodes:
                lost.setdefault(clause, _Lost(clause, [], own)).nodes.extend(nodes)
            continue
        for node in nodes:
            if (own := set(occurrences_in(node)) & waived) and is_waived(node, waived):
                lost[node] = _Lost(clause, [node], own)
    return list(lost.values())


def _is_void(node: Formula, waived: Items) -> bool:
    """Whether a deadline is on a goal that has been given up."""
    return node.op is not Op.WITHIN and is_waived(node, waived)


def least_bounds(
    problem: Problem, parts: Sequence[Part], waived: Items, moving: Sequence[Formula]
) -> Timing:
    """The bounds for `moving` with the least total delay. Without them, the parts must hold."""
    dues = {node: due for node in moving if (due := bound_of(node))}
    numbered = enumerate(dues.items(), 1)
    soft = _retimed(parts, {node: due._replace(soft=number) for number, (node, due) in numbered})

    def needed(run: Run) -> dict[Formula, float]:
        word, bounds = problem.word(run), dict[Formula, float]()
        excused = problem.excused(word, waived)
        for part in parts:
            own = [node for node in _deadlines_of(part) if node in dues]
            for node in own:
                # Those measured so far keep their new bounds. The others do not bind yet.
                others = {n: _later(dues[n], bounds.get(n)) for n in own if n is not node}
                bound = _least_on(word, _retimed([part], others)[0].normal, node, excused)
                bounds[node] = max(bound, bounds.get(node, -math.inf))
        return bounds

    def delay(bounds: dict[Formula, float]) -> float:
        return sum(max(0, bound - float(dues[node].bound)) for node, bound in bounds.items())

    def proved(bounds: dict[Formula, float]) -> bool:
        # A bound above the delay of a checked plan would be a mistake, and so proves nothing.
        noise = _NOISE * sum(max(0, bound) for bound in bounds.values())
        return any(abs(delay(bounds) - lower) <= noise for lower in lowers)

    found: list[tuple[dict[Formula, float], Run]] = []
    lowers = [0.0]
    for runs, lower in earliest(problem.workspace, [problem.monitor(p, waived) for p in soft]):
        found = sorted([*found, *((needed(run), run) for run in runs)], key=lambda f: delay(f[0]))
        lowers.append(lower.delay)
        if found and proved(found[0][0]):
            break
    if not found:
        free = [problem.monitor(part, waived) for part in _retimed(parts, dict.fromkeys(dues))]
        found = [(needed(run), run) for run in [problem.satisfiability.plan(free)] if run]
    bounds, run = found[0]
    later = {node: bound for node, bound in bounds.items() if bound > float(dues[node].bound)}
    changes = {node: _later(dues[node], bound) for node, bound in later.items()}
    return Timing(_retimed(parts, changes), waived, later, run, proved(bounds))


def _least_on(word: Lasso, normal: Formula, node: Formula, excused: Mapping[int, int]) -> float:
    """The least bound that a word needs. `normal` has the node, or a copy with another window."""
    if node.op is Op.WITHIN:
        bound = least_by(word, normal, excused)
    else:
        own = (one for one in timed_nodes(normal) if one.args == node.args)
        bound = least_bound(word, normal, next(own), excused)
    return -math.inf if bound is None else bound


def _later(due: Deadline, bound: float | None) -> Deadline | None:
    return None if bound is None else due._replace(bound=max(bound, due.bound))


def _retimed(parts: Sequence[Part], changes: Mapping[Formula, Deadline | None]) -> list[Part]:
    def changed(part: Part) -> Formula:
        normal, whole = retimed(part.normal, lambda n: changes.get(n, n.due)), part.clause.formula
        return (
            with_by(normal, changes[whole])
            if whole.op is Op.WITHIN and whole in changes
            else normal
        )

    normals = map(changed, parts)
    return [
        part if normal is part.normal else replace(part, normal=normal)
        for part, normal in zip(parts, normals, strict=True)
    ]
