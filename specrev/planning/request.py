"""What a planner is given."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cache, cached_property, lru_cache
from itertools import islice
from typing import Protocol

from specrev.abstraction.abstract_map import AbstractMap
from specrev.abstraction.cost import Shortest
from specrev.abstraction.run import Run
from specrev.planning.checking import checked
from specrev.planning.findings import Finding, Refusal
from specrev.planning.routing.job import Job
from specrev.planning.routing.legs import Legs
from specrev.planning.routing.reader import JobReader
from specrev.planning.stop_graphs import StopGraphs
from specrev.product.monitor import Monitor
from specrev.runtime.budget import Budget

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
        noticed = 0
        layers = zip(*map(alphabet.layers, monitor.classes), strict=True)
        for kinds in set(islice(layers, alphabet.valuations)):
            noticed |= sum(sorted(kinds, key=lambda kind: counts[alphabet.flags(kind)].sum())[:-1])
        return noticed

    def noticed_tasks(self, monitors: Sequence[Monitor]) -> int:
        """The letters of the tasks that one of the monitors can tell from a wait at their place."""
        return sum(
            1 << task
            for task, wait in self.abstract.waits.items()
            if any(self._tells_apart(monitor, task, wait) for monitor in monitors)
        )

    def _tells_apart(self, monitor: Monitor, one: int, other: int) -> bool:
        first = self.abstract.alphabet.with_letters(1)
        return any(
            (mask >> one ^ mask >> other) & first for mask in monitor.alphabet.holds.values()
        )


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
        return self.abstract.ledger.binds or any(monitor.timed for monitor in self.monitors)

    def checked(self, lasso: Run) -> Run | Refusal:
        """The lasso with as few exceptions as it needs, if the mission accepts it."""
        return checked(self.abstract, self.monitors, lasso)
