"""A deadline slips before it is dropped: to the least later bound, with all that is kept."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from specrev.abstraction.run import Run
from specrev.ltl.deadlines import least_bound, retimed, timed_nodes
from specrev.ltl.formula import Deadline, Formula
from specrev.ltl.normal import occurrences_in
from specrev.ltl.weaken import is_waived
from specrev.mission.binding import BoundClause
from specrev.mission.model import HARD
from specrev.planning.planner import earliest
from specrev.revision.problem import Part, Problem
from specrev.subsets.bounds import Items

_NOISE = 1e-9  # of the later bounds: what rounding may do to their delay


@dataclass(frozen=True)
class Timing:
    """What is left to plan, once the deadlines that are given up have been settled."""

    parts: Sequence[Part]
    waived: Items
    later: Mapping[Formula, float] = field(default_factory=dict)  # new bounds, by their nodes
    run: Run | None = None  # one that keeps them
    least: bool = True  # proved


def settle_deadlines(
    problem: Problem, parts: Sequence[Part], waived: Items, dropped: Collection[BoundClause] = ()
) -> Timing:
    """Every occurrence of the `dropped` clauses is among the `waived`."""
    prices = problem.bound.prices
    moving: list[Formula] = []
    lost: dict[object, tuple[list[Formula], set[int]]] = {}  # goals that stand or fall together
    for part in parts:
        for node in timed_nodes(part.normal):
            if prices.of_deadline(part.clause.name) == HARD and node.due and not node.due.every:
                continue  # late is as bad as never
            if part.clause in dropped:
                nodes, _ = lost.setdefault(part.clause, ([], set(part.clause.occurrences)))
                nodes.append(node)
            elif (own := waived.intersection(occurrences_in(node))) and is_waived(node, waived):
                lost[node] = [node], set(own)
            elif problem.deadline_items.get(part.clause) in waived:
                moving.append(node)
    freed = [*moving, *(node for nodes, _ in lost.values() for node in nodes)]
    if not freed:
        return Timing(parts, waived)
    waived -= set(problem.deadline_items.values())
    unbounded = _retimed(parts, dict.fromkeys(freed))

    def worth(occurrences: set[int]) -> float:
        return sum(
            float(prices.of_literal(problem.bound.occurrences[n].literal)) for n in occurrences
        )

    # Most often all of them can slip, and one question then answers the rest.
    everything = {number for _, occurrences in lost.values() for number in occurrences}
    all_can = not problem.failing(unbounded, waived - everything)
    for nodes, occurrences in sorted(lost.values(), key=lambda one: -worth(one[1])):
        clause = problem.clause_of(min(occurrences)) if occurrences else None
        fixed = clause is None or prices.of_deadline(clause.name) == HARD
        if not fixed and (all_can or not problem.failing(unbounded, waived - occurrences)):
            moving, waived = moving + nodes, waived - occurrences
    gone = dict.fromkeys(node for node in freed if node not in moving)
    if not moving:
        return Timing(unbounded, waived)
    problem.budget.begin("looking for the earliest arrivals")
    return least_bounds(problem, _retimed(parts, gone), waived, moving)


def least_bounds(
    problem: Problem, parts: Sequence[Part], waived: Items, moving: Sequence[Formula]
) -> Timing:
    """The bounds for `moving` with the least total delay. Without them, the parts must hold."""
    dues = {node: node.due for node in moving if node.due}
    numbered = enumerate(dues.items(), 1)
    soft = _retimed(parts, {node: due._replace(soft=number) for number, (node, due) in numbered})

    def needed(run: Run) -> dict[Formula, float]:
        word, bounds = problem.word(run), dict[Formula, float]()
        excused = problem.excused(word, waived)
        for part in parts:
            own = [node for node in timed_nodes(part.normal) if node in dues]
            for node in own:
                # Those measured so far keep their new bounds. The others do not bind yet.
                others = {n: _later(dues[n], bounds.get(n)) for n in own if n is not node}
                bound = least_bound(word, _retimed([part], others)[0].normal, node, excused) or 0
                bounds[node] = max(bound, bounds.get(node, 0))
        return bounds

    def delay(bounds: dict[Formula, float]) -> float:
        return sum(max(0, bound - float(dues[node].bound)) for node, bound in bounds.items())

    def proved(bounds: dict[Formula, float]) -> bool:
        # A bound above the delay of a checked plan would be a mistake, and so proves nothing.
        noise = _NOISE * sum(bounds.values())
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


def _later(due: Deadline, bound: float | None) -> Deadline | None:
    return None if bound is None else due._replace(bound=max(bound, due.bound))


def _retimed(parts: Sequence[Part], changes: Mapping[Formula, Deadline | None]) -> list[Part]:
    normals = (retimed(part.normal, lambda node: changes.get(node, node.due)) for part in parts)
    return [
        part if normal is part.normal else replace(part, normal=normal)
        for part, normal in zip(parts, normals, strict=True)
    ]
