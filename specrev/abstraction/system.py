"""What every search runs on: nodes that bear letters, joined by links that have lengths.

The map is one such system. Its quotients and its graph of stops are *relaxations* of it: every walk
on the map is a walk there that is no longer, so what fails there fails on the map.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from specrev.abstraction.run import Run
from specrev.graphs.digraph import Array, Digraph

BEFORE_START = -1  # a node whose links, numbered -1 too, lead to the starts
Link = tuple[int, int, float, int]  # its target, its number, its length, and 1 if it is lasting


class System:
    """An accepting loop must take a *lasting* link: one that can be driven again and again."""

    is_exact = True  # its nodes are the map's places, so a run needs no lifting
    true_lengths = True  # and not numbers of steps

    def __init__(
        self,
        roads: Digraph,
        starts: Sequence[int],
        letters: Array,
        steps: Array | None = None,
        lasting: Array | None = None,
    ) -> None:
        """`steps` says how many of the map's steps each link stands for."""
        self.roads, self.size, self.starts = roads, roads.size, list(starts)
        self._letters = letters
        self.steps = np.broadcast_to(1.0, len(roads.targets)) if steps is None else steps
        self.lasting = np.broadcast_to(True, len(roads.targets)) if lasting is None else lasting
        self._links = {BEFORE_START: [(start, -1, 0.0, 0) for start in self.starts]}

    @classmethod
    def along(cls, letters: Array, lengths: Array, loop_start: int) -> System:
        """The system whose one walk is a lasso. `lengths` are of the road out of each step."""
        size = len(letters)
        following = np.append(np.arange(1, size), loop_start)
        return System(Digraph(np.arange(size + 1), following, lengths), [0], letters)

    @cached_property
    def letters(self) -> list[int]:
        found: list[int] = self._letters.tolist()
        return found

    def links(self, node: int) -> list[Link]:
        found = self._links.get(node)
        if found is None:
            first, last = self.roads.offsets[node : node + 2].tolist()
            found = self._links[node] = list(
                zip(
                    self.roads.targets[first:last].tolist(),
                    range(first, last),
                    self.roads.weights[first:last].tolist(),
                    self.lasting[first:last].tolist(),
                    strict=True,
                )
            )
        return found

    def lift(self, run: Run) -> Run | None:
        """A walk on the map's places that follows a run. The mission may yet refuse it."""
        return run
