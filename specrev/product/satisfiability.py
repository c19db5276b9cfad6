"""Whether a set of formulas can be met on the real map, decided on its quotients."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from functools import cache

from specrev.abstraction.abstract_map import Terrain
from specrev.abstraction.concretize import Walker
from specrev.abstraction.run import Run
from specrev.product.emptiness import find_run
from specrev.product.monitor import Monitor

_REMEMBERED = 300


class Oracle:
    def __init__(self, terrain: Terrain) -> None:
        self.terrain = terrain
        self.walker = Walker(terrain)
        self._met: deque[frozenset[Monitor]] = deque(maxlen=_REMEMBERED)
        self._failed: deque[frozenset[Monitor]] = deque(maxlen=_REMEMBERED)
        self.fails_alone = cache(self._fails_alone)

    def failing(self, monitors: Iterable[Monitor]) -> list[Monitor]:
        """Some of the monitors that no plan satisfies together. Empty if a plan satisfies all."""
        ordered = list(dict.fromkeys(monitors))
        asked = frozenset(ordered)
        self.terrain.budget.spend(len(ordered))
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
        if monitor.skeleton and (allowed := monitor.skeleton.invariant) is not None:
            quotient = self.terrain.quotient
            return not any(allowed >> quotient.letters[start] & 1 for start in quotient.starts)
        return not isinstance(find_run(self.terrain, [monitor]), Run)

    def _decide(self, monitors: list[Monitor]) -> list[Monitor]:
        terrain = self.terrain
        while isinstance(sketch := find_run(terrain, monitors), Run):
            if terrain.quotient.is_exact or self._confirmed(sketch, monitors):
                return []
            terrain.refine()
        return sketch

    def _confirmed(self, sketch: Run, monitors: list[Monitor]) -> bool:
        skeletons = [monitor.skeleton for monitor in monitors if monitor.skeleton]
        if self.terrain.faithful and not any(skeleton.counts_steps for skeleton in skeletons):
            return True
        walk = self.walker.follow(sketch)
        if walk is None:
            return False
        letters = self.terrain.letters[walk.places]
        return all(skeleton.holds_on(letters, walk.loop_start) for skeleton in skeletons)
