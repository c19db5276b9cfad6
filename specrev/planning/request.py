"""What a planner is given, and what it gives back."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from specrev.abstraction.abstract_map import AbstractMap
from specrev.abstraction.concretize import Concretizer
from specrev.abstraction.run import Run, Step
from specrev.ltl.evaluate import flags_of
from specrev.planning.routing.job import Job, JobReader
from specrev.planning.routing.legs import Legs
from specrev.planning.stop_graphs import StopGraphs
from specrev.product.monitor import Monitor
from specrev.subsets.shrink import shrink

KEPT_LEGS = 3  # tables of shortest paths, for different rules: each may hold 300 MB


class Bound(NamedTuple):
    """No plan is shorter than `length`."""

    length: float
    exceptions: int | None = None  # of those with at most this many
    resting: bool = False  # of those that come to rest
    final: bool = False  # no search of a product will find a better plan than this planner did
    slack: float = 0.0  # what rounding may have taken off the length


class Impossible:
    """There is no plan."""


Finding = Run | Bound | Impossible


class Planner(Protocol):
    def __call__(self, request: Request) -> Iterator[Finding]:
        """Plans that every monitor accepts, on the abstract map's places, and what it can prove.

        A planner that cannot handle a request gives nothing. Its caller may stop it at any point.
        """


class Workspace:
    """What the plans on one map share."""

    def __init__(self, abstract: AbstractMap, concretizer: Concretizer) -> None:
        self.abstract, self.concretizer = abstract, concretizer
        self.letter_counts = np.bincount(abstract.letters)
        self.jobs = JobReader(abstract)
        self.stop_graphs = StopGraphs(abstract)
        self.legs = lru_cache(KEPT_LEGS)(lambda allowed, shunned: Legs(abstract, allowed, shunned))


@dataclass
class Request:
    workspace: Workspace
    monitors: list[Monitor]
    plan_for: Callable[[Sequence[Monitor]], Run | None]  # plans a part of the mission
    deciding: bool = False  # any plan will do, but "none" must be proved
    broken: list[Monitor] = field(default_factory=list)  # those that have refused a tour
    refused: Run | None = None  # the best such tour
    least_delay: float = 0.0  # on the soft deadlines, as far as routing has proved

    @property
    def abstract(self) -> AbstractMap:
        return self.workspace.abstract

    @cached_property
    def job(self) -> Job:
        return self.workspace.jobs.job(self.monitors)

    @property
    def timed(self) -> bool:
        return any(monitor.clocks for monitor in self.monitors)

    def legs(self, allowed: int, shunned: int = 0) -> Legs:
        return self.workspace.legs(allowed, shunned)

    def noticed(self, monitors: Iterable[Monitor]) -> int:
        """The letters that one of the monitors can tell from most places."""
        counts, size, noticed = self.workspace.letter_counts, self.abstract.alphabet.size, 0
        for monitor in monitors:
            kinds = [kind & (1 << size) - 1 for kind in monitor.classes]
            kinds.sort(key=lambda kind: int(counts[flags_of(kind, size)].sum()))
            noticed |= sum(kinds[:-1])
        return noticed

    def checked(self, places: list[int], loop_start: int) -> Run | list[Monitor]:
        """The lasso with as few exceptions as it needs, or the monitors that refuse it."""
        abstract, run = self.abstract, Run(list(map(Step, places)), loop_start)
        letters, size = abstract.letters[places], abstract.alphabet.size
        lengths = abstract.lengths(run) if self.timed else None

        def refusing(monitors: list[Monitor], excused: Sequence[int]) -> list[Monitor]:
            abstract.budget.spend(len(monitors) * (10 + len(places) // 100))
            symbols = letters.copy()
            symbols[list(excused)] += size
            return [one for one in monitors if not one.accepts(symbols, loop_start, lengths)]

        broken = refusing(self.monitors, [])
        if not broken:
            return run
        if refused := refusing(broken, range(len(places))):
            return refused
        # A rule forces some. The rest are kept out of the loop if they can be.
        allowed = cache(lambda letter: all(_allows(monitor, letter) for monitor in broken))
        forced = [step for step, letter in enumerate(letters.tolist()) if not allowed(letter)]
        others = np.setdiff1d(np.arange(len(places)), forced).tolist()
        broken = refusing(broken, forced)
        excused = {*forced, *shrink(others, lambda some: not refusing(broken, forced + some))}
        return Run([Step(place, step in excused) for step, place in enumerate(places)], loop_start)


def _allows(monitor: Monitor, symbol: int) -> bool:
    invariant = monitor.ltl.invariant if monitor.ltl else None
    return invariant is None or bool(invariant >> symbol & 1)
