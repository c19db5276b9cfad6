"""A plan for a set of monitors: the best one where that can be afforded, else a good one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from specrev import limits
from specrev.abstraction.abstract_map import AbstractMap
from specrev.abstraction.concretize import Concretizer
from specrev.abstraction.run import Run
from specrev.planning.local_search import shorten
from specrev.planning.place_product import PlaceProduct
from specrev.planning.shortest_lasso import shortest_lasso
from specrev.product.emptiness import find_run
from specrev.product.graph import explore
from specrev.product.greedy_lasso import greedy_lasso
from specrev.product.joint import Joint
from specrev.product.monitor import Monitor

WHOLE_PRODUCT = 100_000  # nodes at most, for it to be built whatever the mission
FEW_STATES = 16
PROBE = 4000  # nodes explored of a product that may be huge


def plan(
    abstract: AbstractMap, concretizer: Concretizer, monitors: Sequence[Monitor]
) -> Run | None:
    """A run on the abstract map's real places. None only if there is none."""
    monitors = list(dict.fromkeys(monitors))
    while True:
        run, real = _search(abstract, monitors)
        if run and not real:
            # Too large to search whole: search along a real walk that follows the sketch.
            run = concretizer.follow(run)
            corridor = abstract.corridor(run.places) if run else None
            run = _search(corridor, monitors)[0] if corridor else None
            if not run or not corridor:
                abstract.refine()
                continue
            run = replace(run.at(corridor.places), shortest=False)
        return run if run is None or run.shortest else shorten(abstract, monitors, run)


def _search(abstract: AbstractMap, monitors: Sequence[Monitor]) -> tuple[Run | None, bool]:
    """A run, and whether it is on places and not merely on blocks."""
    quotient, budget = abstract.quotient, abstract.budget
    joint = Joint(monitors, abstract.alphabet.size, budget)
    small = joint.most_states <= max(FEW_STATES, WHOLE_PRODUCT // quotient.size)
    product = explore(quotient, joint, limits.PRODUCT_NODES // 4 if small else PROBE, budget)
    if product.complete:
        if not product.fair.any():
            return None, True
        places = PlaceProduct(abstract, product)
        if places.affordable(real=True):
            return shortest_lasso(places.on_places(), places.step, budget), True
        if places.affordable(real=False):
            return shortest_lasso(places.on_blocks(), product.step, budget), False
    sketch = greedy_lasso(quotient, joint, budget) or find_run(abstract, monitors)
    return (sketch, quotient.is_exact) if isinstance(sketch, Run) else (None, True)
