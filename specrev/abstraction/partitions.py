"""Ever finer ways to merge places that look alike."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from specrev.graphs.digraph import Array, Digraph, renumber
from specrev.runtime.budget import Budget

_MOST_ROUNDS = 2048  # of bisimulation at a time: a bound of 1,000 steps sees no further


def partitions(
    roads: Digraph, alike: Digraph, regions: Array, can_stay: Array, budget: Budget
) -> Iterator[tuple[Array, bool]]:
    """A block for each place, and whether that hides nothing but the number of steps taken.

    `alike` has the roads between places that look alike, and `regions` are its components.
    """
    sources = alike.sources()
    drifting = ~can_stay[sources] & ~can_stay[alike.targets]
    if drifting.any():
        # One-way stretches have no components to merge, so try them merged by direction alone.
        ends = sources[drifting], alike.targets[drifting]
        weights = np.zeros(2 * len(ends[0]))
        both = Digraph.from_edges(
            roads.size, np.concatenate(ends), np.concatenate(ends[::-1]), weights
        )
        yield renumber(np.where(can_stay, regions, roads.size + both.components())), False
    block = renumber(regions)
    yield block, True
    rounds = 1
    while rounds <= _MOST_ROUNDS:
        before = int(block.max())
        for _ in range(rounds):
            budget.check_time()  # not `check`: a generator that has raised cannot go on
            block = _split(roads, block)
        if int(block.max()) == before:
            return
        yield block, False
        rounds *= 2


def _split(roads: Digraph, block: Array) -> Array:
    """Part the places of a block by the blocks that they have roads to: a round of bisimulation.

    Sets of blocks are told apart by a hash. A collision leaves a coarser partition, which is
    still sound.
    """
    keys = np.random.default_rng(0).integers(0, 1 << 63, int(block.max()) + 1)
    ahead = renumber(np.bitwise_or.reduceat(keys[block[roads.targets]], roads.offsets[:-1]))
    return renumber(block.astype(np.int64) * roads.size + ahead)
