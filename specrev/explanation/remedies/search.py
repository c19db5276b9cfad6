"""The fewest changes that work, by implicit hitting sets.

Halving gives a remedy that can spare no change, in few trials. A core is a set of changes of which
every remedy has one: the cheapest set that hits all known cores either works, and is then the best,
or gives another core.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from specrev.errors import LimitError
from specrev.explanation.remedies.changes import KINDS, Raise
from specrev.explanation.remedies.trials import Trials
from specrev.runtime.budget import Budget
from specrev.subsets.bounds import Items
from specrev.subsets.hitting import cheapest_hitting_set
from specrev.subsets.ranking import ranked
from specrev.subsets.shrink import shrink

MOST_REMEDIES = 3
_FIRST_TRIED = 16


class _Found(NamedTuple):
    items: Items
    rank: tuple[int, ...]  # the number of changes, then their kinds


def fewest_changes(
    trials: Trials, budget: Budget, steps: int, enough: int
) -> tuple[list[Items], bool]:
    """The best sets that are found, none with a change to spare; and whether the steps lasted.

    Once it has one set, the search ends when it has had `enough` steps in all.
    """
    search, finished = _Search(trials, budget), False
    with budget.optional(steps), suppress(LimitError):
        before = budget.steps_left()
        if search.any(frozenset()):
            with budget.optional(max(0, enough - (before - budget.steps_left()))):
                list(islice(ranked(search.best, lambda found: found, budget), MOST_REMEDIES))
        finished = True
    in_order = sorted(search.minimal, key=lambda found: (found.rank, sorted(found.items)))
    return [found.items for found in in_order[:MOST_REMEDIES]], finished


def _needed(items: list[int], enough: Callable[[list[int]], bool]) -> list[int]:
    """As `shrink`, but in fewer trials if the early items are enough, as they mostly are."""
    count = _FIRST_TRIED
    while count < len(items) and not enough(items[:count]):
        count *= _FIRST_TRIED
    return shrink(items[:count], enough)


class _Search:
    def __init__(self, trials: Trials, budget: Budget) -> None:
        self._trials, self._budget = trials, budget
        self.minimal: set[_Found] = set()  # every remedy met on the way that can spare no change
        self._cores: list[Items] = []

    def any(self, forbidden: Items) -> _Found | None:
        trials = self._trials
        while not trials.works(allowed := self._allowed(forbidden)):
            first = len(trials.changes)
            if not trials.add_a_kind():
                return None
            # Limits are few and mostly do alone, and a trial with counters is dear.
            added = [item for item in self._allowed(forbidden) if item >= first]
            if added and isinstance(trials.changes[first], Raise) and trials.works(added):
                return self._found(_needed(added, trials.works))
        return self._found(_needed(allowed, trials.works))

    def best(self, forbidden: Items) -> _Found | None:
        best = self.any(forbidden)
        # Halving keeps early changes, so if one change is left, no earlier one would do alone.
        if best and len(best.items) > 1:
            with self._budget.optional(self._budget.steps_left() * 3 / 4):
                best = self._fewest(forbidden, best)
        return best

    def _fewest(self, forbidden: Items, known: _Found) -> _Found:
        trials = self._trials
        while trials.add_a_kind():
            pass
        every = range(len(trials.changes))
        # Every change costs more than all the discounts for an early kind, which rank likewise.
        base = len(every) + 1
        kinds = (KINDS.index(type(change)) for change in trials.changes)
        prices = [base ** len(KINDS) - base ** (len(KINDS) - 1 - kind) for kind in kinds]
        while True:
            cores = {core - forbidden for core in self._cores}
            self._budget.spend(20 * sum(map(len, cores)))
            candidate = cheapest_hitting_set(sorted(cores, key=sorted), prices)
            if self._rank(candidate) >= known.rank:
                return known
            if trials.works(candidate):
                return self._found(candidate)
            others = [item for item in every if item not in candidate]
            core = _needed(others, lambda kept: not trials.works(set(every).difference(kept)))
            self._cores.append(frozenset(core))

    def _allowed(self, forbidden: Items) -> list[int]:
        return [item for item in range(len(self._trials.changes)) if item not in forbidden]

    def _found(self, items: Iterable[int]) -> _Found:
        found = _Found(frozenset(items), self._rank(frozenset(items)))
        self.minimal.add(found)
        return found

    def _rank(self, items: Items) -> tuple[int, ...]:
        changes = self._trials.changes
        return len(items), *(KINDS.index(type(changes[item])) for item in sorted(items))
