"""The `close` statements that a map was read with."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from specrev.graphs.digraph import Array

CLOSED = "<closed>"  # the file of a closure that `RoadMap.closed` made


@dataclass(frozen=True)
class Closure:
    """One `close` statement, with the places and the single roads that it names."""

    file: str
    line: int
    text: str
    places: Array = field(compare=False, repr=False)
    ways: Array = field(compare=False, repr=False)  # rows of (source, target), laid or not

    def renumbered(self, numbers: Array) -> Closure:
        return replace(self, places=numbers[self.places], ways=numbers[self.ways])
