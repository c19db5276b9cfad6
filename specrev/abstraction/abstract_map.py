"""The part of a map that plans can use, as a mission sees it, with its current quotient."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from specrev.abstraction.alphabet import Alphabet, alphabet_of
from specrev.abstraction.cost import Stretch
from specrev.abstraction.partitions import partitions
from specrev.abstraction.quotient import Quotient
from specrev.abstraction.run import Folded, Run
from specrev.abstraction.system import System
from specrev.graphs.digraph import Array, Digraph
from specrev.graphs.paths import PathFinder
from specrev.maps.survey import Survey
from specrev.runtime.budget import Budget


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
        self._finer = self._quotients(merge and roads.size > budget.tuning.merge_above)
        self.refine()

    @classmethod
    def of(
        cls, survey: Survey, atoms: Iterable[str], budget: Budget, sites: Array | None = None
    ) -> AbstractMap:
        roads, starts, places = _within(survey.map.roads, survey.map.starts, survey.usable)
        alphabet, letters = alphabet_of(survey.map, atoms, places)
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
        self.quotient, self.hides_only_pace = next(self._finer)

    def site(self, place: int) -> int:
        return place if self.sites is None else int(self.sites[place])

    def symbols(self, run: Run) -> Array:
        return self.alphabet.symbols(self.letters[run.places], run.steps)

    def lengths(self, run: Run) -> Array:
        """The length of the road out of each step."""
        return Folded(run.places, run.loop_start).lengths(self.roads)

    def stretches(self, run: Run) -> tuple[Stretch, Stretch]:
        """The prefix and the loop, as the plan will be written."""
        plan, (looping, before) = Folded.of(run), run.exceptions
        lengths, start = plan.lengths(self.roads), plan.loop_start
        loop = math.fsum(lengths[start:])
        if start and self.site(plan.places[start - 1]) == self.site(plan.places[-1]):
            start -= 1
        return Stretch(before, math.fsum(lengths[:start])), Stretch(looping, loop)

    @cached_property
    def whole(self) -> System:
        return System(self.roads, self.starts.tolist(), self.letters)

    @cached_property
    def blank(self) -> int:
        """The commonest letter: that of the places between the mission's own."""
        return int(self.letter_counts.argmax())

    @cached_property
    def letter_counts(self) -> Array:
        return np.bincount(self.letters)

    @property
    def mostly_blank(self) -> bool:
        return bool(2 * self.letter_counts.max() > len(self.letters))

    @cached_property
    def step_length(self) -> float | None:
        """The length that every road has, waits aside, if there is one."""
        roads = self.roads
        lengths = roads.weights[(roads.weights > 0) | (roads.sources() != roads.targets)]
        return float(lengths[0]) if len(lengths) and 0 < lengths.min() == lengths.max() else None

    def _quotients(self, merge: bool) -> Iterator[tuple[Quotient, bool]]:
        roads, size, parts = self.roads, self.roads.size, (self.roads, self.starts, self.letters)
        if merge:
            alike = roads.with_edges(self.letters[roads.sources()] == self.letters[roads.targets])
            regions, paths = alike.components(), PathFinder(alike, [alike.weights])
            can_stay = alike.on_cycle(regions)
            for block, hides_only_pace in partitions(roads, alike, regions, can_stay, self.budget):
                if block.max() + 1 >= self.budget.tuning.merge_ratio * size:
                    break
                yield Quotient(*parts, block, can_stay, paths, self.budget), hides_only_pace
        every = np.arange(size, dtype=np.int32)
        yield Quotient(*parts, every, np.ones(size, bool), None, self.budget), True


def _within(roads: Digraph, starts: Iterable[int], kept: Array) -> tuple[Digraph, Array, Array]:
    places = np.flatnonzero(kept)
    number = np.cumsum(kept, dtype=np.int32) - 1
    if len(places) < roads.size:
        sources = roads.sources()
        inside = kept[sources] & kept[roads.targets]
        ends = number[sources[inside]], number[roads.targets[inside]]
        roads = Digraph.from_sorted(len(places), *ends, roads.weights[inside])
    return roads, number[[start for start in starts if kept[start]]], places
