"""The part of a map that plans can use, as a mission sees it, with its current quotient."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from specrev.abstraction.alphabet import Alphabet, spell
from specrev.abstraction.partitions import partitions
from specrev.abstraction.quotient import Quotient
from specrev.abstraction.run import Folded, Run
from specrev.graphs.digraph import Array, Digraph
from specrev.maps.survey import Survey
from specrev.runtime.budget import Budget

MERGE_ABOVE = 16  # places: a smaller map is searched faster than it is merged
MERGE_RATIO = 0.5  # a quotient with this many blocks for each place saves too little


class AbstractMap:
    """Its place i is the map's place `places[i]`. Every place has a road out."""

    def __init__(
        self,
        roads: Digraph,
        starts: Array,
        letters: Array,
        alphabet: Alphabet,
        places: Array,
        budget: Budget,
        merge: bool = True,
        sites: Array | None = None,
    ) -> None:
        self.roads, self.starts, self.letters = roads, starts, letters
        self.alphabet, self.places, self.budget = alphabet, places, budget
        self.sites = sites  # the same for the copies of one place: see `road_labels`
        self._ladder = self._quotients(merge and roads.size > MERGE_ABOVE)
        self.refine()

    @classmethod
    def of(
        cls, survey: Survey, atoms: Iterable[str], budget: Budget, sites: Array | None = None
    ) -> AbstractMap:
        roads, starts, places = _within(survey.map.roads, survey.map.starts, survey.usable)
        alphabet, letters = spell(survey.map, atoms, places)
        sites = None if sites is None else sites[places]
        return cls(roads, starts, letters, alphabet, places, budget, sites=sites)

    def unmerged(self) -> AbstractMap:
        parts = self.roads, self.starts, self.letters, self.alphabet, self.places
        return AbstractMap(*parts, self.budget, False, self.sites)

    def corridor(self, places: list[int]) -> AbstractMap:
        """Just the places of a lasso, unmerged. Its `places` are numbered as they are here."""
        kept = np.zeros(self.roads.size, bool)
        kept[places] = True
        roads, starts, chosen = _within(self.roads, self.starts.tolist(), kept)
        return AbstractMap(
            roads, starts, self.letters[chosen], self.alphabet, chosen, self.budget, False
        )

    def refine(self) -> None:
        """Move to a finer quotient. The last is the abstract map itself."""
        self.quotient, self.faithful = next(self._ladder)

    def site(self, place: int) -> int:
        return place if self.sites is None else int(self.sites[place])

    def symbols(self, run: Run) -> Array:
        excused = np.array([step.excused for step in run.steps])
        return np.asarray(self.letters[run.places] + self.alphabet.size * excused)

    def lengths(self, run: Run) -> Array:
        """Of the road out of each step."""
        return Folded(run.places, run.loop_start).lengths(self.roads)

    def length(self, run: Run) -> float:
        """Of the prefix and the loop, as the plan will be written."""
        plan = Folded.of(run)
        lengths, last = plan.lengths(self.roads), plan.loop_start - 1
        repeated = last >= 0 and self.site(plan.places[last]) == self.site(plan.places[-1])
        return math.fsum(np.delete(lengths, [last] * repeated))

    @cached_property
    def blank(self) -> int:
        """The commonest letter: that of the places between the mission's own."""
        return int(np.bincount(self.letters).argmax())

    @cached_property
    def step_length(self) -> float | None:
        """The length that every road has, waits aside, if there is one."""
        roads = self.roads
        lengths = roads.weights[(roads.weights > 0) | (roads.sources() != roads.targets)]
        return float(lengths[0]) if len(lengths) and 0 < lengths.min() == lengths.max() else None

    @cached_property
    def alike(self) -> Digraph:
        """The roads between places that look alike."""
        roads = self.roads
        return roads.with_edges(self.letters[roads.sources()] == self.letters[roads.targets])

    def _quotients(self, merge: bool) -> Iterator[tuple[Quotient, bool]]:
        size = self.roads.size
        if merge:
            regions = self.alike.components()
            can_stay = self.alike.on_cycle(regions)
            for block, faithful in partitions(
                self.roads, self.alike, regions, can_stay, self.budget
            ):
                if block.max() + 1 >= MERGE_RATIO * size:
                    break
                yield Quotient(self.roads, self.starts, self.letters, block, can_stay), faithful
        every = np.arange(size, dtype=np.int32)
        yield Quotient(self.roads, self.starts, self.letters, every, np.ones(size, bool)), True


def _within(roads: Digraph, starts: Iterable[int], kept: Array) -> tuple[Digraph, Array, Array]:
    places = np.flatnonzero(kept)
    number = np.cumsum(kept, dtype=np.int32) - 1
    if len(places) < roads.size:
        sources = roads.sources()
        inside = kept[sources] & kept[roads.targets]
        ends = number[sources[inside]], number[roads.targets[inside]]
        roads = Digraph.from_sorted(len(places), *ends, roads.weights[inside])
    return roads, number[[start for start in starts if kept[start]]], places
