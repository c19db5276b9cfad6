"""The transition level: the paper's problem."""

from __future__ import annotations

import math
from collections import defaultdict
from contextlib import suppress
from fractions import Fraction
from functools import cache

import numpy as np

from specrev import limits
from specrev.abstraction.run import Run
from specrev.automata.automaton import Automaton, Label
from specrev.errors import SizeLimitError
from specrev.ltl.formula import Literal
from specrev.ltl.measure import counts_steps
from specrev.ltl.printing import literal_text
from specrev.planning.planner import plan
from specrev.planning.request import Workspace
from specrev.product.monitor import AutomatonMonitor, Monitor
from specrev.revision.choice import Choice
from specrev.revision.options import Level, Method
from specrev.revision.problem import Problem
from specrev.revision.reviser import Reviser, Solution
from specrev.revision.transitions.arpp import arpp
from specrev.revision.transitions.exact import exact
from specrev.revision.transitions.graph import RelaxedProduct, Relaxer
from specrev.subsets.bounds import Bounds, Items


class TransitionReviser(Reviser):
    """`automaton` stands for the clauses that are not hard."""

    level = Level.TRANSITION

    def __init__(self, problem: Problem, automaton: Automaton, most_edges: int) -> None:
        super().__init__(problem)
        self._tuning = problem.budget.tuning
        self._automaton, self._most_edges = automaton, most_edges
        self._abstract, self._workspace = problem.abstract, problem.workspace
        terms = sum(len(edge.terms) for edges in automaton.edges for edge in edges)
        fits = terms * len(self._abstract.roads.targets) <= min(
            most_edges, limits.AUTO_RELAXED_EDGES
        )
        if self.method is Method.ARPP and fits:
            # A heuristic's answer depends on its graph, so give it the paper's own.
            self._abstract = self._abstract.unmerged()
            self._workspace = Workspace(self._abstract, problem.options.shortest)
        hard = (problem.counting_monitor(part) for part in problem.parts if part.clause.hard)
        self._hard = list(dict.fromkeys(hard))
        prices, self._text = problem.bound.prices, cache(literal_text)
        self._price_of = cache(lambda literal, on: problem.price(prices.of_literal(literal, on)))
        self._relaxer = Relaxer(
            self._abstract, automaton, lambda label: self._preference(label) is None, self._hard
        )
        self.by_losses = bool(problem.bound.clauses) and problem.options.level is Level.AUTO
        self._written: dict[Literal, list[int]] = defaultdict(list)
        for number, occurrence in enumerate(problem.bound.occurrences):
            if not problem.clause_of(number).hard:
                self._written[occurrence.literal].append(number)
        self._build()

    def works(self, items: Items) -> bool:
        opened = self.product.opened_by(items)
        self.problem.budget.spend(opened.size)
        return bool(opened.anchors)

    def solve(self, forbidden: Items) -> Solution | None:
        if self.works(frozenset()):
            return self.solution(frozenset(), 0, True)
        if self.method is not Method.ARPP:
            return super().solve(forbidden)
        product, budget = self._within(frozenset(self.preferences) - forbidden), self.problem.budget
        least_maximum = arpp(product, self.prices, budget, by_maximum=True)
        found = least_maximum if self.by_maximum else arpp(product, self.prices, budget)
        if found is None or least_maximum is None:
            return None
        # No sum is below the least maximum.
        return self.solution(found, max(self.prices[label] for label in least_maximum), True)

    def least_sum(self, allowed: Items) -> Bounds:
        product, budget = self._within(allowed), self.problem.budget
        budget.begin("running ARPP")
        bounds = Bounds(self.prices, arpp(product, self.prices, budget) or allowed)
        budget.begin("proving the optimum")
        with budget.optional(self._tuning.first_transition_steps):
            exact(product, bounds, budget)
        if not bounds.closed:
            bounds.at_least(self._bound_by_literals(product, bounds))
        if not bounds.closed:
            with budget.optional(
                self._tuning.transition_steps if self.method is Method.AUTO else math.inf
            ):
                exact(product, bounds, budget)
        return bounds

    def prove(self, allowed: Items, bounds: Bounds) -> None:
        exact(self._within(allowed), bounds, self.problem.budget)

    def goals_in(self, item: int) -> int:
        return int(self._relaxer.labels[item].literal.positive)

    def name(self, item: int) -> str:
        return self._text(self._relaxer.labels[item].literal)

    def words(self, item: int) -> str:
        return f"`{self.name(item)}`"

    def loss_of(self, item: int) -> int:
        # A literal that is written once is the same loss on whichever transition.
        numbers = self._written.get(self._relaxer.labels[item].literal, [])
        return -1 - numbers[0] if self.by_losses and len(numbers) == 1 else item

    def confirms(self, items: Items) -> bool:
        if self._quotient.is_exact:
            return True
        labels = [self._relaxer.labels[item] for item in items]
        revised = AutomatonMonitor(self._automaton.without(labels), self._abstract.alphabet)
        if self.problem.satisfiability.failing(
            [revised.resumed(self._abstract.history), *self._hard]
        ):
            self._learn()
            return False
        return True

    def realise(self, items: Items) -> Choice | None:
        if not self.works(items):
            return None  # found on a quotient that has been refined since
        labels = {self._relaxer.labels[item]: item for item in items}
        whole = AutomatonMonitor(self._automaton, self._abstract.alphabet, labels)
        revised = whole.resumed(self._abstract.history)
        self.problem.budget.begin("planning")
        run = self._planned_by_clauses(revised, {label.literal for label in labels})
        if not run or not run.shortest:
            run = plan(self._workspace, [revised, *self._hard], known=run) or run
        if run is None:
            self._learn()
            return None
        steps = self._steps(whole, run, items)
        used = {label: (self.preferences[item], steps[item]) for label, item in labels.items()}
        run = run.at(self._abstract.places)
        return Choice(self.cost(items), run, labels=used, automaton=self._automaton)

    def _planned_by_clauses(self, revised: Monitor, literals: set[Literal]) -> Run | None:
        """The automaton awaits goals in one order, which hides that a patrol may take any.

        The clauses, with every occurrence of the literals excused, allow all that it does. So their
        best plan is its best, if it accepts that.
        """
        problem, bound = self.problem, self.problem.bound
        if not bound.clauses or any(counts_steps(clause.normal) for clause in bound.clauses):
            return None
        excused = frozenset(
            number
            for number, occurrence in enumerate(bound.occurrences)
            if occurrence.literal in literals and not problem.clause_of(number).hard
        )
        run = None
        with problem.budget.optional(), suppress(SizeLimitError):
            run = plan(
                problem.workspace, [problem.monitor(p, excused, True) for p in problem.parts]
            )
        return run if run and revised.accepts(self._abstract.symbols(run), run.loop_start) else None

    def _learn(self) -> None:
        if self._abstract.quotient is self._quotient:
            self._abstract.refine()
        self._build()

    def _build(self) -> None:
        self.problem.budget.begin("building the product")
        self._quotient = self._abstract.quotient
        self.product = self._relaxer.build(self._most_edges)
        self.product_size = len(self.product.edges) - 1, self.product.size
        labels = self._relaxer.labels
        items = self.product.labels().union(self.preferences)
        self.set_preferences({item: self._preference(labels[item]) for item in items})

    def _preference(self, label: Label) -> Fraction | None:
        """None if it is hard."""
        # Only a mission that gives its automaton can price single transitions.
        on = (label.source, label.target) if self.problem.bound.mission.automaton else None
        return self._price_of(label.literal, on)

    def _within(self, allowed: Items) -> RelaxedProduct:
        return (
            self.product
            if len(allowed) == len(self.preferences)
            else self.product.opened_by(allowed).live()
        )

    def _bound_by_literals(self, product: RelaxedProduct, bounds: Bounds) -> int:
        """Paying for each literal once, on however many transitions, costs no more."""
        cheapest: dict[Literal, int] = {}
        for item in sorted(product.labels(), key=lambda item: (self.prices[item], item)):
            cheapest.setdefault(self._relaxer.labels[item].literal, item)

        def merged(items: Items) -> Items:
            return frozenset(cheapest[self._relaxer.labels[item].literal] for item in items)

        relaxed = Bounds(self.prices, merged(bounds.best))
        with self.problem.budget.optional(2 * self._tuning.first_transition_steps):
            exact(product.relabelled(merged), relaxed, self.problem.budget)
        return relaxed.lower

    def _steps(self, revised: Monitor, run: Run, items: Items) -> dict[int, list[int]]:
        """The steps at which each label is used. The past's are negative, and count backwards."""
        abstract, steps = self._abstract, defaultdict(list)
        history, first_excused = abstract.history, abstract.alphabet.unexcused
        taken = history.symbols[:-1] + first_excused if history else np.zeros(0, int)
        symbols = np.append(taken, abstract.symbols(run))
        state = self._automaton.initial
        for position, after in revised.run_on(symbols, len(taken) + run.loop_start) or ():
            if symbols[position] >= first_excused:
                options = self._relaxer.options(state, int(symbols[position]) - first_excused)
                for item in min(
                    (need for to, need in options if to == after and need <= items), key=len
                ):
                    steps[item].append(position - len(taken))
            state = after
        return steps
