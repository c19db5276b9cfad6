"""Trying changes: each trial poses the mission afresh, on the map that they would make."""

from __future__ import annotations

import gc
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

from specrev.automata.automaton import Automaton
from specrev.automata.client import Spot
from specrev.explanation.answer import Plan
from specrev.explanation.assemble import assemble
from specrev.explanation.remedies.changes import (
    KINDS,
    Change,
    Remedy,
    Setting,
    added_roads,
    by_kind,
)
from specrev.explanation.remedies.least import least_limits
from specrev.maps.roadfile.closures import Closure
from specrev.maps.roadmap import RoadMap
from specrev.revision.levels import holds_as_written, plan_as_written
from specrev.revision.options import Options
from specrev.revision.problem import Problem
from specrev.runtime.budget import Budget, Exhausted
from specrev.subsets.bounds import Items

TRIAL_STEPS = 100  # to pose a problem at all
ROADS_A_STEP = 10  # arrays are quick
STEPS_A_NAME = 8  # to read a place that is no cell of a grid, with its roads
LARGE = 1_000_000  # roads: one such map is let go before the next is made


def trial_steps(road_map: RoadMap) -> int:
    return TRIAL_STEPS + len(road_map.roads.targets) // ROADS_A_STEP


class Trials:
    """Sets of changes are sets of positions in `changes`. With none, the mission fails."""

    def __init__(
        self,
        given: Setting,
        automaton: Automaton | None,
        conflicts: list[list[str]],
        options: Options,
        spot: Spot,
        budget: Budget,
    ) -> None:
        self._automaton, self._conflicts, self._spot = automaton, conflicts, spot
        self._options, self._budget = options, budget
        self._steps = trial_steps(given.road_map)
        self._large = len(given.road_map.roads.targets) > LARGE
        self._original = road_map = given.road_map
        if road_map.reopened:
            remembered = lru_cache(1 if self._large else 16)(self._reopened)
            road_map = replace(road_map, reopened=lambda closures: remembered(tuple(closures)))
            given = replace(given, road_map=road_map)
        self._given = given
        self._last: tuple[list[Change], Setting, Problem | None] | None = None
        self._working: list[Items] = []
        self._failing: list[Items] = [frozenset()]
        self.changes: list[Change] = []
        self._kinds = iter(KINDS)

    def add_a_kind(self) -> bool:
        """Add the next kind's candidates to `changes`, if a kind is left."""
        if (kind := next(self._kinds, None)) is None:
            return False
        road_map = self._given.road_map
        widest = road_map.reopened(road_map.closures) if road_map.reopened else road_map
        self._budget.spend(self._steps // 4)
        self.changes += kind.candidates(self._given, widest)
        return True

    def works(self, chosen: Iterable[int]) -> bool:
        items = frozenset(chosen)
        self._budget.spend(len(items) + len(self._working) + len(self._failing))
        if any(known <= items for known in self._working):
            return True
        if any(items <= known for known in self._failing):
            return False
        works = self._holds(self._chosen(items))
        (self._working if works else self._failing).append(items)
        return works

    def resolves(self, chosen: Iterable[int], conflict: list[str]) -> bool:
        """Whether the clauses of one conflict then hold together."""
        items = frozenset(chosen)
        problem = self._problem(self._chosen(items))[1] if items else None
        return problem is not None and _hold(problem, conflict)

    def reaches(self, chosen: Iterable[int], name: str) -> bool:
        """Whether some plan then passes a place of that name."""
        items = frozenset(chosen)
        problem = self._problem(self._chosen(items))[1] if items else None
        return problem is not None and bool(problem.survey.usable[problem.map.where(name)].any())

    def checked(self, items: Items) -> Remedy:
        """For changes that work: find a plan, and give it the check that every answer gets."""
        changes = self._chosen(items)
        roads = added_roads(self._original.roads, self._problem(changes)[0].road_map.roads)
        least = least_limits(
            changes, self._plan(changes), lambda x: self._plan(x) if self._holds(x) else None
        )
        return Remedy(least, roads)

    def _chosen(self, items: Items) -> list[Change]:
        return [self.changes[item] for item in sorted(items)]

    def _holds(self, changes: Sequence[Change]) -> bool:
        problem = self._problem(changes)[1]
        # A few clauses that fail are quicker to refute than the whole mission.
        return (
            problem is not None
            and all(_hold(problem, names) for names in self._conflicts[:1])
            and holds_as_written(problem, self._automaton)
        )

    def _plan(self, changes: Sequence[Change]) -> Plan:
        problem = self._problem(changes)[1]
        assert problem
        with self._budget.hurried():
            choice = plan_as_written(problem, self._automaton)
        return assemble(problem, choice).plan

    def _problem(self, changes: Sequence[Change]) -> tuple[Setting, Problem | None]:
        if self._last is None or self._last[0] != list(changes):
            if self._budget.steps_left() < 2 * self._steps:
                raise Exhausted  # with the last problem kept, which may yet confirm a remedy
            self._last = None
            self._spend(self._steps)
            setting = self._given
            for kind, some in by_kind(changes):
                setting = kind.made(some, setting)
            seen, survey = setting.surveyed(self._automaton, self._spot)
            problem = None  # if no plan goes on for ever
            if survey.usable.any():
                problem = Problem(seen.bound, survey, self._options, self._spot, self._budget)
            self._last = list(changes), setting, problem
        return self._last[1:]

    def _reopened(self, closures: Collection[Closure]) -> RoadMap:
        original = self._original
        assert original.reopened
        self._spend(self._steps + STEPS_A_NAME * len(original.places.named))
        return replace(original.reopened(closures), starts=original.starts).prepared(
            wait=self._options.wait
        )

    def _spend(self, steps: int) -> None:
        """Before the work, which cannot be stopped once it has begun."""
        self._budget.spend(steps)
        self._budget.check()
        if self._large:
            gc.collect()


def _hold(problem: Problem, names: list[str]) -> bool:
    clauses = (clause for clause in problem.bound.clauses if clause.name in names)
    return not problem.failing(problem.parts_of(clauses))
