"""Whether a set of formulas can be met on the real map, decided on its quotients."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable
from functools import cache

from specrev.abstraction.concretize import Concretizer
from specrev.abstraction.run import Run
from specrev.product.emptiness import find_run
from specrev.product.fairness import Fairness
from specrev.product.monitor import Monitor
from specrev.product.translation import Translator

_REMEMBERED = 300  # verdicts: each question is compared with them all
_MANY = 4  # monitors: with more, a routing problem is quicker than their product


class Satisfiability:
    def __init__(
        self,
        concretizer: Concretizer,
        translator: Translator,
        by_routing: Callable[[list[Monitor]], bool | None],
        meets_deadlines: Callable[[list[Monitor]], bool],
    ) -> None:
        """The functions are asked of monitors with clocks. The first may not know."""
        self.abstract, self.concretizer = concretizer.abstract, concretizer
        self.fairness = Fairness(translator, lambda monitors: bool(self.failing(monitors)))
        self._by_routing, self._meets_deadlines = by_routing, meets_deadlines
        self._met: deque[frozenset[Monitor]] = deque(maxlen=_REMEMBERED)
        self._failed: deque[frozenset[Monitor]] = deque(maxlen=_REMEMBERED)
        self.fails_alone = cache(self._fails_alone)

    def failing(self, monitors: Iterable[Monitor]) -> list[Monitor]:
        """Some of the monitors that no plan satisfies together. Empty if a plan satisfies all."""
        ordered = list(dict.fromkeys(monitors))
        asked = frozenset(ordered)
        self.abstract.budget.spend(len(ordered))
        if not asked or any(asked <= met for met in self._met):
            return []
        for failed in self._failed:
            if failed <= asked:
                return [monitor for monitor in ordered if monitor in failed]
        found = next(([one] for one in ordered if self.fails_alone(one)), None)
        found = found or self._decide(ordered)
        if found:
            self._failed.appendleft(frozenset(found))
        else:
            self._met.appendleft(asked)
        return found

    def _fails_alone(self, monitor: Monitor) -> bool:
        """A quick look, on the present quotient: False proves nothing."""
        if monitor.ltl and (allowed := monitor.ltl.invariant) is not None:
            quotient = self.abstract.quotient
            return not any(allowed >> quotient.letters[start] & 1 for start in quotient.starts)
        return not isinstance(find_run(self.abstract, [monitor]), Run)

    def _decide(self, monitors: list[Monitor]) -> list[Monitor]:
        if self.fairness.applies(monitors):
            return monitors * (next(self.fairness.choices(monitors), None) is None)
        abstract, timed = self.abstract, any(monitor.clocks for monitor in monitors)
        if timed and len(monitors) > _MANY and (met := self._by_routing(monitors)) is not None:
            return [] if met else monitors
        while isinstance(sketch := find_run(abstract, monitors), Run):
            if timed:
                return [] if self._meets_deadlines(monitors) else monitors
            if abstract.quotient.is_exact or self._confirmed(sketch, monitors):
                return []
            abstract.refine()
        return sketch

    def _confirmed(self, sketch: Run, monitors: list[Monitor]) -> bool:
        if self.abstract.faithful and all(m.ltl and not m.ltl.counts_steps for m in monitors):
            return True
        walk = self.concretizer.follow(sketch)
        if walk is None:
            return False
        letters = self.abstract.letters[walk.places]
        return all(monitor.accepts(letters, walk.loop_start) for monitor in monitors)
