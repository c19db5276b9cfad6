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


class Limits(NamedTuple):
    resources: list[Resource]
    delay_unit: float  # of all that have soft limits, so that their delays add


def limits_of(
    nodes: Sequence[Errand], capacities: Sequence[Capacity], lengths: Array, abstract: AbstractMap
) -> Limits:
    """`lengths` are those of the legs between the nodes."""
    lengths = np.where(np.isfinite(lengths), lengths, 0)
    most = _MOST_UNITS / (2 * len(nodes))
    dues: dict[bool, list[tuple[int, Deadline]]] = defaultdict(list)
    for node, errand in enumerate(nodes):
        for deadline, _ in errand.dues:
            dues[deadline.steps].append((node, deadline))
    uses = {steps: lengths / (abstract.step_length if steps else 1) for steps in dues}
    soft = [float(due.bound) for own in dues.values() for _, due in own if due.soft]
    unit = Unit(np.concatenate([soft, *(use.ravel() for use in uses.values())]), most)
    resources = [_deadlines(uses[measure], own, unit) for measure, own in dues.items()]
    resources += [_capacity(nodes, one, lengths, most) for one in capacities]
    return Limits(resources, unit.size)


def _deadlines(use: Array, dues: list[tuple[int, Deadline]], unit: Unit) -> Resource:
    latest = np.full(len(use), UNLIMITED)
    soft = []
    for node, deadline in dues:
        if deadline.soft:
            soft.append(([node], unit.up(float(deadline.bound))))
        else:
            latest[node] = min(latest[node], unit.limit(float(deadline.bound)))
    return Resource(unit.down(use), np.zeros(len(use), np.int64), latest, soft=soft)


def _capacity(nodes: Sequence[Errand], capacity: Capacity, lengths: Array, most: float) -> Resource:
    """At a patrol's first node, which is a station, the reading is what that leaves."""
    refills = {
        number: min(left for letters, left in capacity.refills.items() if letters & node.letters)
        for number, node in enumerate(nodes)
        if node.letters > 0 and not node.letters & ~capacity.station
    }
    initial = refills.pop(0, 0) if nodes[0].letters else capacity.initial
    use = lengths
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
