"""The next cheapest revisions, and whether one ties with the best."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

from specrev.errors import LimitError
from specrev.explanation.answer import Revision
from specrev.explanation.assemble import assemble
from specrev.mission.titles import titles
from specrev.revision.choice import Choice
from specrev.revision.levels import Search, in_order
from specrev.revision.occurrences import OccurrenceReviser
from specrev.revision.options import Level
from specrev.revision.problem import Problem
from specrev.revision.reviser import Solution
from specrev.runtime.budget import Exhausted

MOST_PASSED = 60  # revisions in a row that lose nothing different: each has had to be planned


@dataclass(frozen=True)
class Tie:
    tied: bool | None = False  # None if that is open
    rival: list[str] = field(default_factory=list)  # what the other revision gives up, in words


def alternatives(problem: Problem, search: Search, best: Revision) -> tuple[list[Revision], bool]:
    """As many as were asked for, and whether the search for them came to its end."""
    found: list[tuple[Solution, Revision]] = []
    finished = False
    with problem.budget.optional(), suppress(LimitError):
        others = _different(problem, search, best, search.others)
        for pair in islice(others, problem.options.alternatives):
            found.append(pair)  # one by one, since a limit may end the loop
        finished = True
    return [revision for _, revision in sorted(found, key=lambda pair: pair[0].rank)], finished


def tie(problem: Problem, search: Search, solution: Solution, best: Revision) -> Tie:
    if not solution.items:
        return Tie()
    if solution.lower_bound >= solution.rank[0] and solution.least_sum:
        with problem.budget.optional(problem.budget.tuning.tie_steps), suppress(LimitError):
            rival = _rival(problem, search, solution, best)
            return Tie(bool(rival), rival)
    return Tie(None)


def _rival(problem: Problem, search: Search, solution: Solution, best: Revision) -> list[str]:
    reviser = search.reviser
    items = reviser.rival(solution)
    if items is None:
        return []
    own, theirs = ({reviser.name(item) for item in some} for some in (solution.items, items))
    if not reviser.by_losses or not own <= theirs:
        if own == theirs and search.level is Level.TRANSITION:
            return ["the same on other transitions"]
        return list(dict.fromkeys(map(reviser.words, sorted(items))))
    # The same literals may yet stand in other clauses, which only a plan tells.
    ties = in_order(reviser, solution, ceiling=solution.rank, planned=solution)
    for _, revision in _different(problem, search, best, ties):
        return [
            f"`{item.literal}` in {titles(problem.bound, (s.clause for s in item.sources), 3)}"
            for item in revision.revision
            if item.sources
        ]
    return []


def _different(
    problem: Problem, search: Search, best: Revision, others: Iterable[tuple[Solution, Choice]]
) -> Iterator[tuple[Solution, Revision]]:
    """Without those whose sources include all of an earlier one's, if losses are what counts."""
    if not search.reviser.by_losses:
        yield from ((solution, assemble(problem, choice)) for solution, choice in others)
        return
    earlier, passed = [_sources(best)], 0
    occurrences, waiting = OccurrenceReviser(problem), iter(others)
    while passed or _can_spare(occurrences, frozenset(occurrences.preferences), earlier):
        if passed > MOST_PASSED:
            raise Exhausted
        if (pair := next(waiting, None)) is None:
            return
        revision = assemble(problem, pair[1])
        if any(sources <= _sources(revision) for sources in earlier):
            passed += 1
        else:
            yield pair[0], revision
            earlier.append(_sources(revision))
            passed = 0


def _sources(revision: Revision) -> frozenset[int]:
    return frozenset(origin.occurrence for item in revision.revision for origin in item.sources)


def _can_spare(
    occurrences: OccurrenceReviser, allowed: frozenset[int], earlier: list[frozenset[int]]
) -> bool:
    """Whether any plan keeps an occurrence of each earlier set, and gives up only the allowed."""
    if not occurrences.works(allowed):
        return False
    whole = next((sources for sources in earlier if sources <= allowed), None)
    return whole is None or any(
        _can_spare(occurrences, allowed - {kept}, earlier) for kept in sorted(whole)
    )
