"""What a planner is given."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cache, cached_property, lru_cache
from typing import Protocol

import numpy as np

from specrev.abstraction.abstract_map import AbstractMap
from specrev.abstraction.cost import Shortest
from specrev.abstraction.run import Run, Step
from specrev.planning.findings import Finding, Refusal
from specrev.planning.routing.job import Job
from specrev.planning.routing.legs import Legs
from specrev.planning.routing.reader import JobReader
from specrev.planning.stop_graphs import StopGraphs
from specrev.product.monitor import Monitor
from specrev.runtime.budget import Budget
from specrev.subsets.shrink import shrink

KEPT_LEGS = 3  # tables of shortest paths, for different rules: each may hold 300 MB


class Aim(Enum):
    BEST = "the plan of least cost"
    EARLIEST = "a plan with the least delay, of any length"
    ANY = "any plan, or a proof that there is none"


class Planner(Protocol):
    def __call__(self, request: Request) -> Iterator[Finding]:
        """Plans that every monitor accepts, on the abstract map's places, and what it can prove.

        A planner that cannot handle a request gives nothing. Its caller may stop it at any point.
        """


class Workspace:
    """What the plans on one map have in common. It only remembers what it has worked out."""

    def __init__(self, abstract: AbstractMap, shortest: Shortest = Shortest.TOTAL) -> None:
        self.abstract, self.shortest = abstract, shortest
        self.jobs = JobReader(abstract)
        self.stop_graphs = StopGraphs(abstract, self.jobs.language)
        self._legs = lru_cache(KEPT_LEGS)(lambda allowed, avoided: Legs(abstract, allowed, avoided))
        self._noticed = cache(self._noticed_by)

    def legs(self, allowed: int, avoided: int = 0) -> Legs:
        return self._legs(allowed, avoided)

    def noticed(self, monitors: Iterable[Monitor]) -> int:
        """The letters that one of the monitors can tell from most places."""
        letters = 0
        for monitor in monitors:
            letters |= self._noticed(monitor)
        return letters

    def _noticed_by(self, monitor: Monitor) -> int:
        alphabet, counts = self.abstract.alphabet, self.abstract.letter_counts
        kinds = [kind & (1 << alphabet.size) - 1 for kind in monitor.classes]
        kinds.sort(key=lambda kind: int(counts[alphabet.flags(kind)].sum()))
        return sum(kinds[:-1])


@dataclass(frozen=True)
class Request:
    workspace: Workspace
    monitors: tuple[Monitor, ...]
    aim: Aim

    @classmethod
    def of(cls, workspace: Workspace, monitors: Iterable[Monitor], aim: Aim = Aim.BEST) -> Request:
        return cls(workspace, tuple(dict.fromkeys(monitors)), aim)

    @property
    def abstract(self) -> AbstractMap:
        return self.workspace.abstract

    @property
    def budget(self) -> Budget:
        return self.abstract.budget

    @cached_property
    def job(self) -> Job:
        return self.workspace.jobs.job(self.monitors)

    @cached_property
    def has_resources(self) -> bool:
        return any(monitor.clocks for monitor in self.monitors)

    def checked(self, lasso: Run) -> Run | Refusal:
        """The lasso with as few exceptions as it needs, if the mission accepts it."""
        abstract, places, loop_start = self.abstract, lasso.places, lasso.loop_start
        letters, first_excused = abstract.letters[places], abstract.alphabet.unexcused
        lengths = abstract.lengths(lasso) if self.has_resources else None

        def refusing(monitors: Sequence[Monitor], excused: Sequence[int]) -> list[Monitor]:
            self.budget.spend(len(monitors) * (10 + len(places) // 100))
            symbols = letters.copy()
            symbols[list(excused)] += first_excused
            return [one for one in monitors if not one.accepts(symbols, loop_start, lengths)]

        broken = refusing(self.monitors, [])
        if not broken:
            return Run.along(places, loop_start)
        if refused := refusing(broken, range(len(places))):
            return Refusal(lasso, tuple(refused))
        # A rule forces some. The rest are kept out of the loop if they can be.
        rules = [monitor.invariant for monitor in broken if monitor.invariant is not None]
        allowed = cache(lambda symbol: all(rule >> symbol & 1 for rule in rules))
        forced = [step for step, symbol in enumerate(letters.tolist()) if not allowed(symbol)]
        others = np.setdiff1d(np.arange(len(places)), forced).tolist()
        broken = refusing(broken, forced)
        excused = {*forced, *shrink(others, lambda some: not refusing(broken, forced + some))}
        return Run([Step(place, step in excused) for step, place in enumerate(places)], loop_start)
