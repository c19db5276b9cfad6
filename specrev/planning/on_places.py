"""The best run of the product with the whole map, and the general fallback."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from specrev import limits
from specrev.abstraction.abstract_map import AbstractMap
from specrev.abstraction.run import Run
from specrev.planning.place_product import PlaceProduct
from specrev.planning.request import Bound, Finding, Impossible, Request
from specrev.planning.shortest_lasso import shortest_lasso
from specrev.product.emptiness import find_run
from specrev.product.graph import Product, explore
from specrev.product.greedy_lasso import greedy_lasso
from specrev.product.joint import Joint
from specrev.product.monitor import Monitor

WHOLE_PRODUCT = 100_000  # nodes at most, for it to be built whatever the mission: a few seconds
FEW_STATES = 16  # with no more, the product is hardly larger than the quotient
PROBE = 4000  # nodes explored of a product that may be huge: its states are often far fewer


def on_whole_map(request: Request) -> Iterator[Finding]:
    abstract = request.abstract
    product = _product(abstract, request.monitors)
    if not product.complete:
        return
    if not product.fair.any():
        yield Impossible()
        return
    places = PlaceProduct(abstract, product)
    if not places.affordable(real=True):
        return
    run = shortest_lasso(places.on_places(), places.step, abstract.budget)
    if run is None:
        yield Impossible()
        return
    yield run
    if run.shortest:
        # With one state, a run's loop is the plan's. With more, a plan's loop can begin sooner.
        tight = len(product.joint.states) == 1 and abstract.sites is None
        yield Bound(abstract.length(run), sum(run.exceptions), resting=not tight, final=True)


def any_plan(request: Request) -> Iterator[Finding]:
    """Some run on blocks, laid on the map, and made as short as its own places allow."""
    abstract, monitors = request.abstract, request.monitors
    while True:
        run, real = _search(abstract, monitors)
        if run and not real:
            walk = request.workspace.concretizer.follow(run)
            corridor = abstract.corridor(walk.places) if walk else None
            run = _search(corridor, monitors)[0] if corridor else None
            if not run or not corridor:
                abstract.refine()
                continue
            run = run.at(corridor.places)
        yield run or Impossible()
        return


def _product(abstract: AbstractMap, monitors: Sequence[Monitor]) -> Product:
    quotient, budget = abstract.quotient, abstract.budget
    joint = Joint(monitors, abstract.alphabet.size, budget)
    small = joint.most_states <= max(FEW_STATES, WHOLE_PRODUCT // quotient.size)
    return explore(quotient, joint, limits.PRODUCT_NODES // 4 if small else PROBE, budget)


def _search(abstract: AbstractMap, monitors: Sequence[Monitor]) -> tuple[Run | None, bool]:
    """A run, and whether it is on places and not merely on blocks."""
    quotient, budget, product = abstract.quotient, abstract.budget, _product(abstract, monitors)
    if product.complete:
        if not product.fair.any():
            return None, True
        places = PlaceProduct(abstract, product)
        if places.affordable(real=True):
            return shortest_lasso(places.on_places(), places.step, budget), True
        if places.affordable(real=False):
            return shortest_lasso(places.on_blocks(), product.step, budget), False
    sketch = greedy_lasso(quotient, product.joint, budget) or find_run(abstract, monitors)
    return (sketch, quotient.is_exact) if isinstance(sketch, Run) else (None, True)
