"""Whether a set of formulas can be met on the real map, decided on its quotients."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import islice

from specrev.abstraction.run import Run
from specrev.planning.fairness import Fairness
from specrev.planning.planner import best_of, decided_by_routing, decided_with_resources, plan
from specrev.planning.request import Request, Workspace
from specrev.product.emptiness import find_run
from specrev.product.monitor import Monitor
from specrev.product.translation import Translator

_MANY_LINKS = 900  # of a quotient: with more, even the product with one goal is slow to search
_REMEMBERED = 300  # verdicts: each question is compared with them all


class Satisfiability:
    def __init__(self, workspace: Workspace, translator: Translator) -> None:
        self._workspace, self.abstract = workspace, workspace.abstract
        self.fairness = Fairness(translator, lambda monitors: bool(self.failing(monitors)))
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

    def plan(self, monitors: Sequence[Monitor], known: Run | None = None) -> Run | None:
        """The best plan that can be afforded. Fairness clauses are met in a few ways, in turn."""
        if not self.fairness.applies(monitors):
            return plan(self._workspace, monitors, known)
        ways = islice(self.fairness.choices(monitors), self.abstract.budget.tuning.fair_choices)
        runs = (plan(self._workspace, way, known) for way in ways)
        return best_of(self._workspace, monitors, filter(None, runs))

    def _fails_alone(self, monitor: Monitor) -> bool:
        """A quick look, on the present quotient: False proves nothing."""
        if monitor.invariant is not None:
            allowed = self.abstract.alphabet.letters(monitor.invariant)
            quotient = self.abstract.quotient
            return not any(allowed >> quotient.letters[start] & 1 for start in quotient.starts)
        one_goal = len(monitor.alphabet.holds) == 1
        if one_goal and len(self.abstract.quotient.roads.targets) > _MANY_LINKS:
            return False
        return not isinstance(find_run(self.abstract, [monitor]), Run)

    def _decide(self, monitors: list[Monitor]) -> list[Monitor]:
        if self.fairness.applies(monitors):
            return monitors if next(self.fairness.choices(monitors), None) is None else []
        abstract, workspace = self.abstract, self._workspace
        has_resources = Request.of(workspace, monitors).has_resources
        many = len(monitors) > abstract.budget.tuning.few_monitors
        if has_resources and (many or len(abstract.quotient.roads.targets) > _MANY_LINKS):
            met = decided_by_routing(workspace, monitors)
            if met is not None:
                return [] if met else monitors
        while isinstance(sketch := find_run(abstract, monitors), Run):
            if has_resources:
                return [] if decided_with_resources(workspace, monitors) else monitors
            if abstract.quotient.is_exact or self._confirmed(sketch, monitors):
                return []
            abstract.refine()
        return sketch

    def _confirmed(self, sketch: Run, monitors: list[Monitor]) -> bool:
        if self.abstract.hides_only_pace and not any(m.counts_steps for m in monitors):
            return True
        walk = self.abstract.quotient.lift(sketch)
        if walk is None:
            return False
        letters = self.abstract.letters[walk.places]
        return all(monitor.accepts(letters, walk.loop_start) for monitor in monitors)
