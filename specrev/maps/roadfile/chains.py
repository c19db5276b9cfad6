"""The roads of a road file, held compactly until its includes have been read."""

from __future__ import annotations

from array import array
from collections import defaultdict
from itertools import count

import numpy as np

from specrev.maps.builder import MapBuilder

TWO_WAY = ("<->", "↔")


class Chains:
    def __init__(self) -> None:
        self._numbers: dict[str, int] = defaultdict(count().__next__)
        self._ends = array("i")
        self._lengths = array("d")
        self._two_way = bytearray()

    def add(self, source: str, arrow: str, target: str, length: float) -> None:
        self._ends.extend((self._numbers[source], self._numbers[target]))
        self._lengths.append(length)
        self._two_way.append(arrow in TWO_WAY)

    def add_chain(self, words: list[str], length: float) -> None:
        """`words` are names and arrows in turn."""
        for source, arrow, target in zip(words[::2], words[1::2], words[2::2], strict=False):
            self.add(source, arrow, target, length)

    def lay(self, builder: MapBuilder) -> None:
        places = np.fromiter(map(builder.places.add, self._numbers), np.int32)
        sources, targets = places[np.array(self._ends, np.int32).reshape(-1, 2).T]
        lengths, back = np.array(self._lengths), np.array(self._two_way, bool)
        builder.roads(sources, targets, lengths)
        builder.roads(targets[back], sources[back], lengths[back])
        self._numbers.clear()
