"""Whether a set of formulas can be met on the real map, decided on its quotients."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from functools import cache

from specrev.abstraction.abstract_map import AbstractMap
from specrev.abstraction.concretize import Concretizer
from specrev.abstraction.run import Run
from specrev.product.emptiness import find_run
from specrev.product.monitor import Monitor

_REMEMBERED = 300  # verdicts: each question is compared with them all


class Satisfiability:
    def __init__(self, abstract: AbstractMap) -> None:
        self.abstract = abstract
        self.concretizer = Concretizer(abstract)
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
        abstract = self.abstract
        while isinstance(sketch := find_run(abstract, monitors), Run):
            if abstract.quotient.is_exact or self._confirmed(sketch, monitors):
                return []
            abstract.refine()
        return sketch

    def _confirmed(self, sketch: Run, monitors: list[Monitor]) -> bool:
        formulas = [monitor.ltl for monitor in monitors if monitor.ltl]
        if self.abstract.faithful and not any(ltl.counts_steps for ltl in formulas):
            return True
        walk = self.concretizer.follow(sketch)
        if walk is None:
            return False
        letters = self.abstract.letters[walk.places]
        return all(ltl.holds_on(letters, walk.loop_start) for ltl in formulas)
