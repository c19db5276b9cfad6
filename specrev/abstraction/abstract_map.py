"""The part of a map that plans can use, as a mission sees it, with its current quotient."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property

import numpy as np

from specrev.abstraction.alphabet import alphabet_of
from specrev.abstraction.cost import Stretch
from specrev.abstraction.facts.history import History
from specrev.abstraction.facts.ledger import NO_TASK, Ledger
from specrev.abstraction.facts.pace import Pace
from specrev.abstraction.facts.valuations import Valuations
from specrev.abstraction.partitions import partitions
from specrev.abstraction.quotient import Quotient
from specrev.abstraction.run import Folded, Run
from specrev.abstraction.step_map import StepMap
from specrev.abstraction.system import System
from specrev.graphs.digraph import Array, Digraph
from specrev.graphs.paths import PathFinder
from specrev.ltl.evaluate import Timetable
from specrev.maps.survey import Survey
from specrev.mission.binding import BoundMission
from specrev.past.model import past_of
from specrev.runtime.budget import Budget


class AbstractMap:
    """Its place i is the map's place `places[i]`. Every place has a road out."""

    def __init__(
        self,
        roads: Digraph,
        starts: Array,
        letters: Array,
        ledger: Ledger,
        pace: Pace,
        places: Array,
        budget: Budget,
        merge: bool = True,
        sites: Array | None = None,
        history: History | None = None,
    ) -> None:
        self.roads, self.starts, self.letters = roads, starts, letters
        self.alphabet, self.ledger, self.places, self.budget = (
            ledger.alphabet,
            ledger,
            places,
            budget,
        )
        self.pace, self.history = pace, history
        self.sites = sites  # the same for the places at any of which a loop may be joined
        self._finer = self._quotients(merge and roads.size > budget.tuning.merge_above)
        self.refine()

    @classmethod
    def of(
        cls, survey: Survey, atoms: Iterable[str], budget: Budget, bound: BoundMission | None = None
    ) -> AbstractMap:
        """`bound` has the tasks and counters, if there are any."""
        road_map, sites = survey.map, None
        roads, starts, places = _within(road_map.roads, road_map.starts, survey.usable)
        valuations, past = Valuations.of_mission(bound) if bound else Valuations(), past_of(bound)
        atoms, taken = list(atoms), None
        if bound and past:
            original, plain = StepMap.of(road_map).original, set(atoms) - bound.comparisons.keys()
            taken = {atom: past.holds(atom, bound, original) for atom in plain}
        alphabet, letters = alphabet_of(road_map, atoms, places, valuations, taken, len(past or ()))
        letters, past_letters = letters[: len(places)], letters[len(places) :]
        if isinstance(road_map, StepMap) and (not bound or joins_at_twins(bound)):
            sites = road_map.twins[places]
            sites = sites if (sites != places).any() else None
        ledger = Ledger(alphabet, valuations, bound)
        takes = np.array([*(float(task.takes) for task in ledger.tasks), 0.0])[ledger.task_at]
        pace = Pace(road_map.speed or Fraction(1), takes)
        history = History.of(past, past_letters, ledger, pace) if past else None
        return cls(roads, starts, letters, ledger, pace, places, budget, True, sites, history)

    def unmerged(self) -> AbstractMap:
        parts = self.roads, self.starts, self.letters, self.ledger, self.pace, self.places
        return AbstractMap(*parts, self.budget, False, self.sites, self.history)

    def corridor(self, places: list[int]) -> AbstractMap:
        """Just the places of a lasso, unmerged. Its `places` are numbered as they are here."""
        kept = np.zeros(self.roads.size, bool)
        kept[places] = True
        roads, starts, chosen = _within(self.roads, self.starts.tolist(), kept)
        letters = self.letters[chosen]
        return AbstractMap(
            roads, starts, letters, self.ledger, self.pace, chosen, self.budget, False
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

    def timetable(self, run: Run) -> Timetable:
        """For a run as it is written. Without times of its own, it has no pause."""
        times = None if run.times is None else np.array(run.times)
        return self.pace.timetable(self.letters[run.places], self.lengths(run), times)

    def stretches(self, run: Run) -> tuple[Stretch, Stretch]:
        """The prefix and the loop, as the plan will be written."""
        plan, (looping, before) = Folded.of(run), run.exceptions
        lengths, start = plan.lengths(self.roads), plan.loop_start
        loop = math.fsum(lengths[start:])
        if start and self.site(plan.places[start - 1]) == self.site(plan.places[-1]):
            start -= 1
        tasks = self.ledger.task_at[self.letters[plan.places]] != NO_TASK
        prefix = Stretch(before, math.fsum(lengths[:start]), int(tasks[: plan.loop_start].sum()))
        return prefix, Stretch(looping, loop, int(tasks[plan.loop_start :].sum()))

    @cached_property
    def whole(self) -> System:
        return System(self.roads, self.starts.tolist(), self.letters)

    @cached_property
    def blank(self) -> int:
        """The commonest letter: that of the places between the mission's own."""
        return int((self.letter_counts * (self.ledger.task_at == NO_TASK)).argmax())

    @cached_property
    def waits(self) -> dict[int, int]:
        """For the letter of each task's step, that of a wait at the same place."""
        is_task = self.ledger.task_at != NO_TASK
        names = {task.name for task in self.ledger.tasks}
        others = [
            self.alphabet.flags(m) for name, m in self.alphabet.holds.items() if name not in names
        ]
        looks = list(map(bytes, np.array(others, bool).reshape(-1, self.alphabet.size).T))
        plain = {looks[letter]: letter for letter in np.flatnonzero(~is_task).tolist()}
        tasks = np.flatnonzero(is_task & (self.letter_counts > 0)).tolist()
        return {letter: plain.get(looks[letter], self.blank) for letter in tasks}

    @cached_property
    def letter_counts(self) -> Array:
        return np.bincount(self.letters, minlength=self.alphabet.size)

    @property
    def mostly_blank(self) -> bool:
        return bool(2 * self.letter_counts[self.blank] > len(self.letters))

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


def joins_at_twins(bound: BoundMission) -> bool:
    """Whether a plan's prefix and loop may come to the loop's first place by different roads."""
    return not bound.triggers and not any(clause.window for clause in bound.clauses)


def _within(roads: Digraph, starts: Iterable[int], kept: Array) -> tuple[Digraph, Array, Array]:
    places = np.flatnonzero(kept)
    number = np.cumsum(kept, dtype=np.int32) - 1
    if len(places) < roads.size:
        sources = roads.sources()
        inside = kept[sources] & kept[roads.targets]
        ends = number[sources[inside]], number[roads.targets[inside]]
        roads = Digraph.from_sorted(len(places), *ends, roads.weights[inside])
    return roads, number[[start for start in starts if kept[start]]], places
