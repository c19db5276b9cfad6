"""The search with resources: on the graph of stops, and on the whole map if that is refused."""

from __future__ import annotations

from collections.abc import Iterator

from specrev.abstraction.cost import Cost
from specrev.abstraction.facts.ledger import NO_TASK
from specrev.abstraction.system import System
from specrev.planning.findings import Bound, Finding
from specrev.planning.relaxations import Solution, solved_on
from specrev.planning.request import Aim, Request
from specrev.product.product import Product
from specrev.product.resources.best_run import best_run
from specrev.product.resources.clocks import Clocks
from specrev.product.resources.earliest_run import earliest_run
from specrev.product.resources.labels import Resource, ResourceProduct
from specrev.product.resources.stock import Stock


def with_resources(request: Request) -> Iterator[Finding]:
    """Unless its aim is the best plan, it always decides."""
    abstract = request.abstract

    def systems() -> Iterator[System]:
        # A run on the graph of stops can fail on the map, as when `X` counts blank places.
        if graph := request.workspace.stop_graphs.contracted(request.monitors):
            yield graph
        yield abstract.whole

    def solve(system: System) -> Solution | None:
        product = _product(request, system)
        if request.aim is not Aim.BEST:
            run, delay = earliest_run(product) or (None, 0.0)
            return Solution(system, run, Bound(Cost(delay=delay)))
        run, least = best_run(product, request.workspace.shortest)
        bound = Bound(product.product.so_far().at_rest(least), resting=True) if least else None
        return Solution(system, run, bound) if run else None

    return solved_on(request, systems(), solve)


def _product(request: Request, system: System) -> ResourceProduct:
    abstract, ledger = request.abstract, request.abstract.ledger
    product = Product(system, request.monitors, abstract.alphabet, request.budget)
    resources: list[Resource] = []
    if ledger.binds:
        resources.append(Stock(product, ledger, request.workspace.noticed_tasks(request.monitors)))
    if any(monitor.timed for monitor in request.monitors):
        resources.append(Clocks(product, abstract.pace))
    return ResourceProduct(product, resources, ledger.task_at != NO_TASK)
