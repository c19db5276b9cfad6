"""Many priced goals and too little time: the cheapest to drop, by the routing solver.

Their cores are far too many for hitting sets. Instead each goal becomes an optional stop, at the
least price that could lift any of the conditions on it. The best tour's price is a lower bound, and
the answer if the mission accepts it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from specrev.abstraction.cost import Shortest
from specrev.planning.request import Request
from specrev.planning.routing.circuits import Errands, Stops
from specrev.planning.routing.endings import Ending
from specrev.planning.routing.job import Capacity, Job
from specrev.planning.routing.loads import capacities
from specrev.planning.solvers import search
from specrev.planning.solvers.problem import Routing
from specrev.product.monitor import Monitor
from specrev.revision.problem import Problem
from specrev.revision.transitions.brute_force import subsets_by_cost
from specrev.subsets.bounds import Bounds, Items

MOST_CASES = 12  # sets of the other items, such as the deadline itself, that are tried first

Owners = dict[Monitor, Items]  # what is left of the mission, with the items that could weaken each
Group = tuple[list[int], Items]  # nodes that are dropped together, and the items that could do it


def cheapest_to_drop(
    problem: Problem,
    owners_without: Callable[[Items], Owners],
    works: Callable[[Items], bool],
    bounds: Bounds,
) -> None:
    """Improve the bounds, if the mission is of this kind."""
    owners = owners_without(frozenset())
    if not Request.of(problem.workspace, owners).has_resources:
        return
    first = _optional_stops(problem, owners, first=True)
    if first is None or len(first[1]) < problem.budget.tuning.optional_stops_from:
        return
    goals = frozenset().union(*(items for _, items in first[1]))
    others = frozenset().union(*owners.values()) - goals
    lower = bounds.upper
    for number, case in enumerate(islice(subsets_by_cost(others, bounds.prices), MOST_CASES + 1)):
        paid = bounds.cost(case)
        if paid >= bounds.upper or number == MOST_CASES:
            lower = min(lower, paid)
            break
        left = {monitor: items - others for monitor, items in owners_without(case).items()}
        least = 0
        for bound, choices in _drops(problem, left, bounds.prices):
            least = bound
            cheaper = (case | one for one in choices if paid + bounds.cost(one) < bounds.upper)
            if (found := next(filter(works, cheaper), None)) is not None:
                bounds.offer(found)
        lower = min(lower, paid + least)
    bounds.at_least(lower)


def _drops(
    problem: Problem, owners: Owners, prices: Sequence[int]
) -> Iterator[tuple[int, list[Items]]]:
    """A lower bound on the price of what is dropped, and sets of items that may be enough."""
    found = _optional_stops(problem, owners)
    if found is None:
        yield 0, [frozenset()]
        return
    routing, groups = found
    cheapest = [min(items, key=lambda item: (prices[item], item)) for _, items in groups]
    optional = [(nodes, prices[item]) for (nodes, _), item in zip(groups, cheapest, strict=True)]
    if not optional:
        return
    tried = None
    for outcome in search.outcomes(replace(routing, optional=optional), problem.budget, True):
        order = outcome.tour.order if outcome.tour else []
        gone = [number for number, (nodes, _) in enumerate(groups) if not set(nodes) <= set(order)]
        everything = frozenset().union(*(groups[number][1] for number in gone))
        bound = int(min(outcome.bound, sum(prices)))
        best = [frozenset(cheapest[number] for number in gone), everything]
        yield bound, best if outcome.tour != tried else []
        tried = outcome.tour


def _optional_stops(
    problem: Problem, owners: Owners, first: bool = False
) -> tuple[Routing, list[Group]] | None:
    """None unless the job is errands with a deadline.

    Each condition in the problem has an owner without items, or falls with the group that has them.
    Only at `first`, to tell the goals from the rest, are a finish and its rules taken as fixed.
    """
    jobs = problem.workspace.jobs
    job = jobs.job(list(owners))
    if len(job.errands) < problem.budget.tuning.optional_stops_from or not (
        job.timed or job.capacities
    ):
        return None
    search.expect(job.size, problem.budget)
    conditions = [{*one.owners, *(due.owner for due in one.dues)} for one in job.errands]
    uses = Counter(before.owner for before in job.before)
    for before in job.before:
        if before.owner and uses[before.owner] == 1:
            conditions[before.earlier].add(before.owner)
    order = [
        before
        for before in job.before
        if first
        or not before.owner
        or not owners[before.owner]
        or before.owner in conditions[before.earlier]
    ]
    fixed_job = jobs.job([monitor for monitor in owners if not owners[monitor]])
    alphabet = problem.abstract.alphabet
    legs = problem.workspace.legs(alphabet.with_letters(alphabet.letters(fixed_job.allowed)))
    visited = [errand.letters for errand in job.errands]
    loads = capacities(problem.abstract, visited, fixed_job.allowed, alphabet.every)
    kept = [one for one in fixed_job.capacities if one.added is None]
    kept += [one for one in loads if _survives_drops(one, job, conditions, owners)]
    stops = Stops.of_errands(replace(job, before=order, capacities=kept), legs)
    routing = Errands(legs, stops, Ending.anywhere(legs), Shortest.TOTAL, False).problem
    # Any stop may be left out, so none is made the last by the deadlines of the others.
    last = replace(routing, resources=()).last if first else []
    finish = [node for node in last if job.errands[node - 1].dues]
    fixed = {monitor for node in finish for monitor in conditions[node - 1]}
    groups: list[Group] = []
    for node, monitors in enumerate(conditions, 1):
        items = frozenset().union(*(owners[monitor] for monitor in monitors - fixed))
        linked = [group for group in groups if group[1] & items]
        groups = [group for group in groups if group not in linked]
        nodes = [node, *(other for group in linked for other in group[0])]
        if items:
            groups.append((nodes, items.union(*(group[1] for group in linked))))
    return routing, groups


def _survives_drops(
    capacity: Capacity, job: Job, conditions: list[set[Monitor]], owners: Owners
) -> bool:
    """Whether leaving out a group of stops never raises a load. An optional drop must take the
    pick that it needs with it."""
    items = [frozenset().union(*(owners[monitor] for monitor in own)) for own in conditions]
    added = capacity.added or {}
    for number, errand in enumerate(job.errands):
        if added.get(errand.letters, 0) < 0 and items[number]:
            needs = [one.earlier for one in job.before if one.later == number and not one.owner]
            if not capacity.paired or not needs or not all(items[n] & items[number] for n in needs):
                return False
    return True
