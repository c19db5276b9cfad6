"""Whether a product with resources accepts anything, and the run with the least delay.

Take every label that can be reached. Keep those that can be reached from them over an edge with
the first mark, and so on round the marks, until a round changes nothing (after Emerson and Lei).
Each label left is then reached from another by way of every mark, so they hold a cycle.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from specrev.abstraction.run import Run
from specrev.graphs.edges import each_mark
from specrev.product.resources.clocks import Readings
from specrev.product.resources.labels import Move, ResourceProduct, SearchLabel, no_higher, run_of

_Labels = dict[tuple[int, Readings], SearchLabel]


def earliest_run(product: ResourceProduct) -> tuple[Run, float] | None:
    """An accepting run of any length with the least total delay, and that delay."""
    reached, resting, ceiling = [], None, math.inf
    for label in _closure(product, [product.root], math.inf):
        if rest := _rest(product, label):
            ceiling = product.delay(label)
            resting = run_of(label.moves_since(), [rest]), ceiling
            break
        reached.append(label)
    earlier = _undominated(product, (label for label in reached if product.delay(label) < ceiling))
    while earlier:
        later = earlier
        for mark in each_mark(product.all_marks & ~1 or 1):
            seeds = [
                successor
                for label in later.values()
                for successor in product.successors(label)
                if successor.move and successor.move.marks & mark
            ]
            later = _undominated(product, _closure(product, seeds, ceiling))
        if later.keys() == earlier.keys():
            return _cycle(product, earlier, later)
        earlier = later
    return resting


def _closure(
    product: ResourceProduct, seeds: list[SearchLabel], ceiling: float
) -> Iterator[SearchLabel]:
    """The labels that can be reached with less delay than `ceiling`, least delay first."""
    return product.search(
        seeds,
        lambda label: (product.delay(label), sum(label.readings), label.spent.length),
        lambda label: product.delay(label) < ceiling,
    )


def _undominated(product: ResourceProduct, labels: Iterable[SearchLabel]) -> _Labels:
    """Of a search's labels, none of which is dominated by an earlier one."""
    best: dict[object, list[SearchLabel]] = {}
    for label in labels:
        others = best.setdefault(product.rivals(label), [])
        others[:] = [other for other in others if not no_higher(label.readings, other.readings)]
        others.append(label)
    return {(label.node, label.readings): label for kept in best.values() for label in kept}


def _rest(product: ResourceProduct, label: SearchLabel) -> Move | None:
    """A step on the spot that can be taken for ever."""
    for move in product.moves(label.node):
        if move.node == label.node and move.marks == product.all_marks:
            readings = product.after(label.readings, move)
            if readings is not None and no_higher(readings, label.readings):
                return move
    return None


def _cycle(product: ResourceProduct, earlier: _Labels, later: _Labels) -> tuple[Run, float]:
    identities = set(map(id, earlier.values()))
    key = min(later, key=lambda one: product.delay(later[one]))
    rounds: dict[tuple[int, Readings], list[Move]] = {}
    while key not in rounds:
        origin = later[key]
        while id(origin) not in identities and origin.parent:
            origin = origin.parent
        rounds[key] = later[key].moves_since(origin)
        key = origin.node, origin.readings
    backwards = list(rounds.values())[list(rounds).index(key) :]
    loop = [move for moves in backwards[::-1] for move in moves]
    return run_of(earlier[key].moves_since(), loop), product.delay(earlier[key])
