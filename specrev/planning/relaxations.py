"""Relax, solve, lift: a search on a smaller system gives a bound, and a run to try on the map."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from specrev.abstraction.run import Run
from specrev.abstraction.system import System
from specrev.planning.checking import balanced
from specrev.planning.findings import Bound, Finding, Impossible
from specrev.planning.request import Request

_CROSSINGS = 50  # of a prefix with its loop, at which joining it sooner is tried


class Solution(NamedTuple):
    """What a search has found on a system. A run of None means that there is none."""

    system: System
    run: Run | None
    bound: Bound | None = None


def solved_on(
    request: Request, systems: Iterable[System], solve: Callable[[System], Solution | None]
) -> Iterator[Finding]:
    """Each system in turn, until the mission accepts a run. `solve` gives None to give up."""
    for solution in map(solve, systems):
        if solution is None:
            return
        system, run, bound = solution
        if run is None:
            yield Impossible()
            return
        if bound:
            yield bound if system.true_lengths else Bound(bound.cost._replace(length=0, approach=0))
        if system.is_exact and not any(monitor.scheduled for monitor in request.monitors):
            yield from filter(None, [balanced(request.abstract, run)])
            return
        lifted = system.lift(run)
        if lifted and isinstance(checked := request.checked(lifted), Run):
            yield checked
            yield from _joined_sooner(request, lifted)
            return


def _joined_sooner(request: Request, run: Run) -> Iterator[Run]:
    """A prefix that crosses its loop on the way to a stop may join it there."""
    prefix, loop = run.places[: run.loop_start], run.places[run.loop_start :]
    where = {place: at for at, place in enumerate(loop, 1)}
    crossings = [(end, where[p]) for end, p in enumerate(prefix[:-1], 1) if p in where]
    for end, at in crossings[:: len(crossings) // _CROSSINGS + 1] if len(where) > 1 else ():
        sooner = request.checked(Run.along(prefix[:end] + loop[at:] + loop[:at], end))
        if isinstance(sooner, Run):
            yield sooner
            return
