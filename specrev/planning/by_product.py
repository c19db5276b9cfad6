"""The product search: the best run for any formula without resources, on three systems."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from specrev import limits
from specrev.abstraction.abstract_map import AbstractMap
from specrev.abstraction.cost import Cost, Shortest
from specrev.abstraction.run import Run
from specrev.abstraction.system import System
from specrev.graphs.digraph import renumber
from specrev.planning.findings import Bound, Finding
from specrev.planning.relaxations import Solution, solved_on
from specrev.planning.request import Request
from specrev.product.emptiness import find_run
from specrev.product.greedy_lasso import greedy_lasso
from specrev.product.place_product import PlaceProduct, lasso_graph
from specrev.product.product import Explored, Product
from specrev.product.shortest_lasso import shortest_lasso


def on_places(request: Request) -> Iterator[Finding]:
    """The whole map, where its product can be afforded."""
    abstract = request.abstract

    def solve(_: System) -> Solution | None:
        return _expanded(request, abstract, _explored(request, abstract))

    yield from solved_on(request, [abstract.quotient], solve)


def on_stops(request: Request) -> Iterator[Finding]:
    """The graph of stops, which serves few goals on a large map."""

    def solve(system: System) -> Solution | None:
        product = Product(system, request.monitors, request.abstract.alphabet, request.budget)
        return _searched(request, product.explore(request.budget.tuning.stop_product))

    graph = request.workspace.stop_graphs.contracted(request.monitors)
    yield from solved_on(request, [graph] if graph else [], solve)


def on_blocks(request: Request) -> Iterator[Finding]:
    """Ever finer quotients, until a run on one can be driven. It always decides."""
    abstract = request.abstract

    def quotients() -> Iterator[System]:
        while True:
            yield abstract.quotient
            abstract.refine()

    def solve(quotient: System) -> Solution | None:
        system, run, _ = solution = _any_run(request, abstract)
        if run is None or system.is_exact:
            return solution
        # The walk is made as short as its own places allow.
        walk = quotient.lift(run)
        corridor = abstract.corridor(walk.places) if walk else None
        run = _any_run(request, corridor).run if corridor else None
        return Solution(abstract.whole, run.at(corridor.places)) if run and corridor else solution

    yield from solved_on(request, quotients(), solve)


def _any_run(request: Request, abstract: AbstractMap) -> Solution:
    explored = _explored(request, abstract)
    if solution := _expanded(request, abstract, explored) or _searched(request, explored):
        return solution._replace(bound=None)
    run = greedy_lasso(explored.product) or find_run(abstract, request.monitors)
    return Solution(abstract.quotient, run if isinstance(run, Run) else None)


def _explored(request: Request, abstract: AbstractMap) -> Explored:
    """The product with the present quotient: all of it, unless it looks huge."""
    tuning, quotient = request.budget.tuning, abstract.quotient
    product = Product(quotient, request.monitors, abstract.alphabet, request.budget)
    small = product.joint.most_states <= max(
        tuning.few_states, tuning.whole_product // quotient.size
    )
    return product.explore(limits.PRODUCT_NODES // 4 if small else tuning.probe)


def _searched(request: Request, explored: Explored) -> Solution | None:
    """The best run on the product's own system."""
    system = explored.product.system
    if not explored.complete:
        return None
    if not explored.fair.any():
        return Solution(system, None)
    graph = lasso_graph(explored, request.abstract.ledger)
    if not graph:
        return None
    run, least = shortest_lasso(graph, explored.step, request.workspace.shortest, request.budget)
    return Solution(system, run, _bound(request, explored, least, on_places=False))


def _expanded(request: Request, abstract: AbstractMap, explored: Explored) -> Solution | None:
    """The best run on places, from the product with their quotient."""
    if not explored.complete:
        return None
    if not explored.fair.any():
        return Solution(abstract.quotient, None)
    places = PlaceProduct(abstract, explored)
    graph = places.lasso_graph()
    if not graph:
        return None
    run, least = shortest_lasso(graph, places.step, request.workspace.shortest, request.budget)
    return Solution(abstract.whole, run, _bound(request, explored, least, on_places=True))


def _bound(
    request: Request, explored: Explored, least: Cost | None, on_places: bool
) -> Bound | None:
    """What the least cost of a run says of plans, whose loops can begin sooner and be shorter."""
    if least is None:
        return None
    product, cycles = explored.product, explored.edges[explored.fair]
    states = np.array([state for _, state in product.nodes])
    ways = cycles.sources.astype(np.int64) * len(states) + cycles.targets
    # With one state and one way to take each step, a run's lap is the plan's.
    one_way = renumber(ways * 2 + cycles.excused).max() + 1 == len(cycles)
    one_lap = one_way and bool((states[cycles.sources] == states[cycles.targets]).all())
    memoryless = len(product.joint.states) == 1 and request.abstract.sites is None
    if one_lap and memoryless and on_places:
        return Bound(least, final=True)
    if one_lap and request.workspace.shortest is Shortest.LAP and not least.prefix_exceptions:
        return Bound(least._replace(approach=0.0), final=on_places)
    return Bound(explored.at_rest(least), resting=True, final=on_places)
