"""A map with places that look alike merged into blocks.

Every walk on the map is a walk here, so what fails here fails there. A block that lies on no
cycle cannot hold the robot for ever: its road to itself is not `lasting`, and an accepting loop
must take a lasting road.
"""

from __future__ import annotations

import numpy as np

from specrev.graphs.digraph import Array, Digraph, group, offsets_of

Link = tuple[int, int, float, int]  # target block, link number, length, 1 if lasting


class Quotient:
    """A link stands for all the roads from one block to another."""

    def __init__(
        self, roads: Digraph, starts: Array, letters: Array, block: Array, can_stay: Array
    ) -> None:
        self.block = block
        self.size = int(block.max()) + 1
        self.starts: list[int] = list(dict.fromkeys(block[starts].tolist()))
        self.is_exact = self.size == roads.size
        self._members, firsts = group(block)
        self.member_offsets = np.append(firsts, len(block))
        self.letters: list[int] = letters[self._members[firsts]].tolist()

        sources, targets = block[roads.sources()], block[roads.targets]
        order, begins = group(sources.astype(np.int64) * self.size + targets)
        self.link_roads = order.astype(np.int32)  # road numbers, link by link
        self.link_offsets = np.append(begins, len(order))
        self.link_sources, self.link_targets = sources[order[begins]], targets[order[begins]]
        self._lengths = np.minimum.reduceat(roads.weights[order], begins)
        stays = can_stay[self._members[firsts]]
        self._lasting = (self.link_sources != self.link_targets) | stays[self.link_sources]
        self.all_lasting = bool(self._lasting.all())
        self._offsets = offsets_of(np.bincount(self.link_sources, minlength=self.size))
        self._links: dict[int, list[Link]] = {}

    def links(self, block: int) -> list[Link]:
        """Those out of a block. Block -1 stands before the start."""
        found = self._links.get(block)
        if found is None:
            if block < 0:
                found = [(start, -1, 0.0, 0) for start in self.starts]
            else:
                first, last = self._offsets[block : block + 2].tolist()
                found = list(
                    zip(
                        self.link_targets[first:last].tolist(),
                        range(first, last),
                        self._lengths[first:last].tolist(),
                        self._lasting[first:last].tolist(),
                        strict=True,
                    )
                )
            self._links[block] = found
        return found

    def member(self, block: int, rank: int) -> int:
        return int(self._members[self.member_offsets[block] + rank])

    def ranks(self) -> Array:
        """Each place's position among the members of its block."""
        ranks = np.empty(len(self.block), np.int32)
        ranks[self._members] = (
            np.arange(len(ranks)) - self.member_offsets[self.block[self._members]]
        )
        return ranks
