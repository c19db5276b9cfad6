"""A job's deadlines and capacities, as the resources of a routing problem."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from specrev.abstraction.abstract_map import AbstractMap
from specrev.graphs.digraph import Array
from specrev.ltl.formula import Deadline
from specrev.planning.routing.job import Capacity, Errand
from specrev.planning.routing.scale import Unit
from specrev.planning.solvers.problem import UNLIMITED, Resource

_MOST_UNITS = 1 << 46  # of a resource, over a whole tour


class _Measure(NamedTuple):
    """If it is neither, it is length."""

    steps: bool
    seconds: bool


_SECONDS = _Measure(steps=False, seconds=True)


class Limits(NamedTuple):
    resources: list[Resource]
    delay_unit: float  # of all that have soft limits, so that their delays add


def limits_of(
    nodes: Sequence[Errand], capacities: Sequence[Capacity], lengths: Array, abstract: AbstractMap
) -> Limits:
    """`lengths` are those of the legs between the nodes."""
    lengths = np.where(np.isfinite(lengths), lengths, 0)
    most, pace = _MOST_UNITS / (2 * len(nodes)), abstract.pace
    dues: dict[_Measure, list[tuple[int, Deadline]]] = defaultdict(list)
    for node, errand in enumerate(nodes):
        for deadline, _ in errand.dues:
            dues[_Measure(deadline.steps, deadline.seconds)].append((node, deadline))
    afters = np.array([errand.after for errand in nodes])
    if afters.any():
        dues[_SECONDS] += []
    in_seconds = _SECONDS in dues or any(capacity.seconds for capacity in capacities)
    tasks = _task_times(nodes, abstract) if in_seconds else np.zeros_like(lengths)
    uses = {
        measure: pace.seconds(lengths) + tasks
        if measure.seconds
        else lengths / (abstract.step_length if measure.steps else 1)
        for measure in dues
    }
    soft = [float(due.bound) for own in dues.values() for _, due in own if due.soft]
    unit = Unit(np.concatenate([soft, afters, *(use.ravel() for use in uses.values())]), most)
    resources = [
        _deadlines(uses[measure], own, afters if measure.seconds else 0 * afters, unit)
        for measure, own in dues.items()
    ]
    for capacity in capacities:
        away = np.array([[not node.letters & capacity.station] for node in nodes])
        use = pace.seconds(lengths) + tasks * away if capacity.seconds else lengths
        resources.append(_capacity(nodes, capacity, use, most))
    return Limits(resources, unit.size)


def _task_times(nodes: Sequence[Errand], abstract: AbstractMap) -> Array:
    """The least time that is spent before each leg. Two visits that overlap may be one step."""
    flags = np.array([abstract.alphabet.flags(node.letters) for node in nodes])
    if not nodes[0].letters:
        flags[0, abstract.letters[abstract.starts]] = True
    takes = np.where(flags, abstract.pace.takes, np.inf).min(axis=1)
    overlap = flags.astype(np.float32) @ flags.T.astype(np.float32) > 0
    times = np.where(overlap, 0, np.where(np.isfinite(takes), takes, 0)[:, None])
    times[:, 0] = 0  # the plan may end on that step
    return times


def _deadlines(use: Array, dues: list[tuple[int, Deadline]], afters: Array, unit: Unit) -> Resource:
    latest = np.full(len(use), UNLIMITED)
    together: dict[tuple[int, int], list[int]] = defaultdict(list)
    for node, deadline in dues:
        if deadline.soft:
            together[deadline.soft, unit.up(float(deadline.bound))].append(node)
        else:
            latest[node] = min(latest[node], unit.limit(float(deadline.bound)))
    soft = [(nodes, limit) for (_, limit), nodes in together.items()]
    return Resource(unit.down(use), unit.down(afters), latest, soft=soft)


def _capacity(nodes: Sequence[Errand], capacity: Capacity, use: Array, most: float) -> Resource:
    """At a patrol's first node, which is a station, the reading is what that leaves."""
    refills = {
        number: min(left for letters, left in capacity.refills.items() if letters & node.letters)
        for number, node in enumerate(nodes)
        if node.letters and not node.letters & ~capacity.station
    }
    initial = refills.pop(0, 0) if nodes[0].letters else capacity.initial
    if capacity.added is not None:
        added = dict(capacity.added)
        use = np.tile([float(added.pop(node.letters, 0)) for node in nodes], (len(nodes), 1))
    unit = Unit(np.append(use, [initial, *refills.values()]), most)
    latest = np.full(len(use), unit.limit(capacity.most))
    if not nodes[0].letters:
        latest[0] = unit.limit(min(capacity.most, capacity.final))
    left = {node: int(unit.down(reading)) for node, reading in refills.items()}
    return Resource(
        unit.down(use), np.zeros(len(use), np.int64), latest, int(unit.down(initial)), left
    )
