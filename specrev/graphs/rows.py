"""Small graphs that are found by following moves, held as a list of edges for each node."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from itertools import accumulate
from typing import TypeVar

from specrev.graphs.digraph import strong_components

N = TypeVar("N", bound=Hashable)
Rows = list[list[tuple[int, int, int]]]  # what an edge reads, its target, and its marks


def explored(
    roots: Iterable[N], moves: Callable[[N], Iterable[tuple[int, N, int]]]
) -> tuple[list[N], Rows]:
    """The nodes that can be reached, the roots first, and their edges by those numbers."""
    nodes = list(roots)
    numbers = {node: number for number, node in enumerate(nodes)}
    rows = []
    for node in nodes:
        row = []
        for read, target, marks in moves(node):
            if target not in numbers:
                numbers[target] = len(nodes)
                nodes.append(target)
            row.append((read, numbers[target], marks))
        rows.append(row)
    return nodes, rows


def accepting_components(rows: Rows, marks: int) -> tuple[list[int], set[int]]:
    """Each node's strongly connected component, and those that have a cycle with all the marks."""
    targets = [target for row in rows for _, target, _ in row]
    components = strong_components([0, *accumulate(map(len, rows))], targets)
    gathered: dict[int, int] = {}
    for own, row in zip(components, rows, strict=True):
        for _, target, more in row:
            if components[target] == own:
                gathered[own] = gathered.get(own, 0) | more
    return components, {own for own, found in gathered.items() if not marks & ~found}
