"""Which stop graph suits a set of monitors."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache

from specrev.abstraction.abstract_map import AbstractMap
from specrev.abstraction.stop_graph import StopGraph
from specrev.product.language import Language
from specrev.product.monitor import Monitor


class StopGraphs:
    def __init__(self, abstract: AbstractMap, language: Callable[[Monitor], Language | None]):
        self._abstract, self._language = abstract, language
        self._graph = lru_cache(8)(self._build)
        self._blanks_to_start = cache(self._blanks_that_start_clocks)

    def contracted(self, monitors: Sequence[Monitor]) -> StopGraph | None:
        """None if the map is small, or the monitors see too much of it."""
        abstract = self._abstract
        alphabet, counts, tuning = abstract.alphabet, abstract.letter_counts, abstract.budget.tuning
        in_steps = {clock.deadline.steps for monitor in monitors for clock in monitor.clocks}
        in_steps |= {False for monitor in monitors if monitor.gates}
        by_steps = True in in_steps and not abstract.step_length
        margin = max((self._blanks_to_start(m) for m in monitors if m.timed), default=0)
        # The path with the fewest steps and the shortest may differ, and both may be needed.
        both_kinds = by_steps and False in in_steps
        if abstract.roads.size <= tuning.contract_above or margin > 1 or both_kinds:
            return None
        blank, walls = 1 << abstract.blank, 0
        if abstract.ledger.noticed & blank:
            return None
        if counts[~alphabet.flags(blank | abstract.ledger.noticed)].sum() > tuning.shared_stops:
            blank = alphabet.letters(alphabet.every) & ~abstract.ledger.noticed
            for monitor in monitors:
                for kind in self._blank_kinds(monitor):
                    blank &= kind
                if monitor.invariant is not None:
                    walls |= alphabet.letters(alphabet.every) ^ alphabet.letters(monitor.invariant)
        stops = counts[~alphabet.flags(blank | walls)].sum()
        if stops > tuning.stop_ratio * abstract.roads.size:
            return None
        return self._graph(blank, walls, bool(margin), by_steps)

    def _blank_kinds(self, monitor: Monitor) -> Iterator[int]:
        """The letters that look blank to a monitor, for each way that a step can read them."""
        for kind in monitor.classes:
            for letters in self._abstract.alphabet.layers(kind):
                if letters >> self._abstract.blank & 1:
                    yield letters

    def _build(self, blank: int, walls: int, margin: bool, by_steps: bool) -> StopGraph | None:
        flags = self._abstract.alphabet.flags
        graph = StopGraph.of(self._abstract, flags(blank), flags(walls), margin, by_steps)
        return graph if graph and len(graph.roads.targets) else None

    def _blanks_that_start_clocks(self, monitor: Monitor) -> int:
        """How far into a stretch of blank places a clock can start or stop: 0, 1, or 2 for more.

        A gap does not say where in it that would be.
        """
        abstract = self._abstract
        blank = abstract.alphabet.with_letters(1 << abstract.blank)
        language = self._language(monitor)
        if language is None or any(goal & blank for goal, _ in (*monitor.clocks, *monitor.gates)):
            return 2
        running = [monitor.timers(state).running for state in language.states]
        moves = [
            (state, after)
            for state, row in enumerate(language.edges)
            for symbols, after, _ in row
            if symbols & blank
        ]
        starting = {state for state, after in moves if running[after] & ~running[state]}
        entered = {after for row in language.edges for _, after, _ in row}
        return 2 if starting & {after for _, after in moves} else int(bool(starting & entered))
