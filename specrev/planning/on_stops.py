"""Few goals on a large map: the best run of the product of the stop graph, for any formula."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from specrev.abstraction.abstract_map import AbstractMap
from specrev.abstraction.run import Run
from specrev.abstraction.stop_graph import StopGraph
from specrev.planning.place_product import PlaceProduct
from specrev.planning.request import Bound, Finding, Impossible, Request
from specrev.planning.shortest_lasso import shortest_lasso
from specrev.product.graph import explore
from specrev.product.joint import Joint

MOST_NODES = 150_000  # about five seconds: ten orders with one load at a time


def on_stop_graph(request: Request) -> Iterator[Finding]:
    abstract = request.abstract
    graph = request.workspace.stop_graphs.contracted(request.monitors)
    if graph is None or not len(graph.roads.targets):
        return
    parts = graph.roads, graph.starts, graph.letters, abstract.alphabet, graph.places
    stops = AbstractMap(*parts, abstract.budget, merge=False)
    joint = Joint(request.monitors, abstract.alphabet.size, abstract.budget)
    product = explore(stops.quotient, joint, MOST_NODES, abstract.budget)
    if not product.complete:
        return
    if not product.fair.any():
        yield Impossible()
        return
    places = PlaceProduct(stops, product)
    if places.affordable(real=False):
        run = shortest_lasso(places.on_blocks(), product.step, abstract.budget)
        yield from laid(request, graph, run) if run else ()


def laid(request: Request, graph: StopGraph, run: Run) -> Iterator[Finding]:
    """A run of a stop graph's product, on the map. If it is the `shortest` there, it is a bound."""
    if run.shortest and graph.true_lengths:
        walk = [*run.places, run.places[run.loop_start]]
        lengths = graph.roads.weights_along(walk)
        # The road from the prefix into the loop is the loop's own first.
        yield Bound(float(np.delete(lengths, -1).sum()), sum(run.exceptions), resting=True)
    if graph.between is None:
        yield Run(run.steps, run.loop_start)
        return
    found = graph.laid(run.places, run.loop_start)
    if found and isinstance(checked := request.checked(*found), Run):
        yield checked
        places, loop_start = found
        # A prefix that crosses its loop on the way to a stop may join it there.
        loop = places[loop_start:]
        where = {place: at for at, place in enumerate(loop, 1)}
        crossings = [(end, where[p]) for end, p in enumerate(places[:loop_start], 1) if p in where]
        for end, at in crossings[:: len(crossings) // 50 + 1] if len(set(loop)) > 1 else ():
            if isinstance(
                sooner := request.checked(places[:end] + loop[at:] + loop[:at], end), Run
            ):
                yield sooner
                break
