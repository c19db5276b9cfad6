"""A map with places that look alike merged into blocks.

A block that lies on no cycle cannot hold the robot for ever, so its link to itself is not lasting.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from specrev.abstraction.run import Run
from specrev.abstraction.system import System
from specrev.graphs.digraph import Array, Digraph, group, ranges
from specrev.graphs.paths import PathFinder, least
from specrev.runtime.budget import Budget


class Quotient(System):
    """A link stands for all the roads from one block to another, and is as long as the least."""

    def __init__(
        self,
        roads: Digraph,
        starts: Array,
        letters: Array,
        block: Array,
        can_stay: Array,
        alike: PathFinder | None,
        budget: Budget,
    ) -> None:
        """`alike` has the roads between places that look alike. None if no places are merged."""
        self.block, size = block, int(block.max()) + 1
        self._map, self._starts, self._alike, self._budget = roads, starts, alike, budget
        self.is_exact = alike is None
        self._members, firsts = group(block)
        self.member_offsets = np.append(firsts, len(block))

        sources, targets = block[roads.sources()], block[roads.targets]
        order, begins = group(sources.astype(np.int64) * size + targets)
        self.link_roads = order.astype(np.int32)  # road numbers, link by link
        self.link_offsets = np.append(begins, len(order))
        sources, targets = sources[order[begins]], targets[order[begins]]
        lengths = np.minimum.reduceat(roads.weights[order], begins)
        members = self._members[firsts]
        super().__init__(
            Digraph.from_sorted(size, sources, targets, lengths),
            list(dict.fromkeys(block[starts].tolist())),
            letters[members],
            lasting=(sources != targets) | can_stay[members][sources],
        )
        self._leg = cache(self._shortest_leg)

    def member(self, block: int, rank: int) -> int:
        return int(self._members[self.member_offsets[block] + rank])

    def ranks(self) -> Array:
        """Each place's position among the members of its block."""
        ranks = np.empty(len(self.block), np.int32)
        ranks[self._members] = (
            np.arange(len(ranks)) - self.member_offsets[self.block[self._members]]
        )
        return ranks

    def lift(self, run: Run) -> Run | None:
        """A walk that looks the same but for its pace, by shortest paths inside the blocks."""
        if self.is_exact:
            return run
        blocks = run.places
        walk = [next(start for start in self._starts.tolist() if self.block[start] == blocks[0])]
        ahead = blocks[1 : run.loop_start]
        laps: dict[int, int] = {}
        while True:
            for block in ahead:
                leg = self._leg(walk[-1], block)
                if leg is None:
                    return None
                walk += leg
                self._budget.spend(1 + len(leg) // 20)
            if walk[-1] in laps:
                return Run.along(walk, laps[walk[-1]])
            laps[walk[-1]] = len(walk)
            ahead = blocks[run.loop_start :]

    def _shortest_leg(self, place: int, block: int) -> list[int] | None:
        assert self._alike
        roads, origin = self._map, np.array([place])
        row = roads.row(place)
        direct = np.flatnonzero(self.block[roads.targets[row]] == block)
        if len(direct):
            return [int(roads.targets[row][direct[np.argmin(roads.weights[row][direct])]])]
        links = np.flatnonzero(self.roads.targets == block)
        begins = self.link_offsets[links]
        entries = self.link_roads[ranges(begins, self.link_offsets[links + 1] - begins)]
        sources = np.searchsorted(roads.offsets, entries, side="right") - 1
        if not self._alike.knows(origin):
            self._budget.spend(roads.size // 20)
        tree = self._alike.tree(origin)
        best = least([tree.costs[0][sources] + roads.weights[entries]])
        if not tree.reached[sources[best]]:
            return None
        return [*tree.path_to(sources[best])[1:], int(roads.targets[entries[best]])]
