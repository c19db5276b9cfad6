"""A monitor for each formula, on one map.

Boolean parts are evaluated on the map first, so that `G(room0 -> F room10)` and
`G(a | b -> F c)` share one translation, and Spot never sees more than a few propositions.
"""

from __future__ import annotations

import operator
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import replace
from functools import reduce

from specrev.abstraction.alphabet import Alphabet
from specrev.abstraction.facts.history import History
from specrev.automata.automaton import Automaton
from specrev.automata.client import Spot
from specrev.automata.postfix import Postfix, postfix
from specrev.ltl.deadlines import needs_clock, window_of
from specrev.ltl.formula import TRUE, Formula, Op, constant
from specrev.ltl.measure import width
from specrev.ltl.weaken import is_waived, simplified
from specrev.product.monitor import AutomatonMonitor, MapFormula, Monitor, goal_of
from specrev.product.progression import progressed, survives
from specrev.product.tableau import TableauMonitor
from specrev.runtime.budget import Budget

_STRONG = {Op.WEAK_UNTIL: Op.UNTIL, Op.RELEASE: Op.STRONG_RELEASE}


class Translator:
    def __init__(
        self, alphabet: Alphabet, spot: Spot, budget: Budget, history: History | None
    ) -> None:
        self._alphabet, self._history = alphabet, history
        self._spot, self._budget = spot, budget
        self._automata: dict[Postfix, Automaton] = {}
        self._monitors: dict[object, Monitor] = {}

    def of(
        self,
        normal: Formula,
        waived: Mapping[int, Formula] | None = None,
        excused: bool = False,
        clocks: bool = True,
        sparing: bool = False,
    ) -> Monitor:
        """Each `waived` occurrence also holds where the Boolean formula given for it does: at any
        step or, if `excused`, at steps with an exception.

        Without `clocks`, every `F[0:n]` is counted down in the monitor's states. With `sparing`, a
        past's steps use an exception only if they must.
        """
        ltl = self._map_formula(normal, waived or {}, excused, clocks)
        if self._history:
            ltl = progressed(ltl, self._history, self._budget, sparing)
        return self._monitor(ltl)

    def broken_at(self, normal: Formula) -> int | None:
        """The step of the past after which no future could meet a formula, if there is one."""
        history, ltl = self._history, self._map_formula(normal, {}, False, True)
        if history is None:
            return None

        def broken(step: int) -> bool:
            return not survives(ltl, history, self._budget, step + 1)

        step = bisect_left(range(history.before + 1), True, key=broken)
        return step if step <= history.before else None

    def recurring(self, symbols: int) -> Monitor:
        """The monitor for `GF` of some symbols."""
        return self._of_symbols(Op.ALWAYS, Op.EVENTUALLY, symbols)

    def lasting(self, symbols: int) -> Monitor:
        """The monitor for `FG` of some symbols."""
        return self._of_symbols(Op.EVENTUALLY, Op.ALWAYS, symbols)

    def _of_symbols(self, outer: Op, inner: Op, symbols: int) -> Monitor:
        formula = Formula(outer, (Formula(inner, (Formula(Op.ATOM, name="p0"),)),))
        return self._monitor(MapFormula(formula, self._alphabet.with_atoms({"p0": symbols})))

    def _monitor(self, ltl: MapFormula) -> Monitor:
        """Formulas that say the same on this map, in the same shape, get the same monitor."""
        deadlines = tuple((node.deadline, node.window) for node in ltl.formula.walk())
        shape = postfix(ltl.formula)
        key = shape, deadlines, tuple(ltl.alphabet.holds.values()), ltl.delay
        if key not in self._monitors:
            if (
                any(one or other for one, other in deadlines)
                or width(ltl.formula) > self._budget.tuning.widest_for_spot
            ):
                self._monitors[key] = TableauMonitor(ltl, self._budget)
            else:
                if shape not in self._automata:
                    self._automata[shape] = self._spot.generalized(shape)
                automaton = self._automata[shape]
                self._monitors[key] = AutomatonMonitor(automaton, ltl.alphabet, (), ltl)
        return self._monitors[key]

    def _map_formula(
        self, normal: Formula, waived: Mapping[int, Formula], excused: bool, clocks: bool
    ) -> MapFormula:
        alphabet, every = self._alphabet, self._alphabet.every
        waiver = alphabet.exceptions if excused else every
        names: dict[int, str] = {}

        def symbols(node: Formula) -> int:
            if node.op in (Op.AND, Op.OR):
                return reduce(
                    operator.and_ if node.op is Op.AND else operator.or_, map(symbols, node.args)
                )
            if node.op is Op.NOT:
                found = every ^ alphabet.holds[node.args[0].name]
            else:
                found = (
                    alphabet.holds[node.name]
                    if node.op is Op.ATOM
                    else every * (node.op is Op.TRUE)
                )
            other = waived.get(node.occurrence)
            return found | waiver & symbols(other) if other else found

        def goal_kept(goal: Formula) -> Formula:
            """A goal that holds at every place must still be met in time, and in range."""
            inner, given_up = visit(goal), {n for n, other in waived.items() if other is TRUE}
            if inner.op is Op.TRUE and not is_waived(goal, given_up):
                return Formula(Op.ATOM, name=names.setdefault(every, f"p{len(names)}"))
            return inner

        def visit(node: Formula) -> Formula:
            if node.window and is_waived(goal_of(node), [n for n in waived if waived[n] is TRUE]):
                node = replace(node, window=None)  # a dropped goal takes its limits with it
            if node.due and (node.deadline or (clocks and needs_clock(node))):
                inner = (goal_kept if node.due.every or node.window else visit)(node.args[0])
                return simplified(replace(node, args=(inner,), bounds=None, deadline=node.due))
            if node.window:
                args = [goal_kept(arg) if arg is goal_of(node) else visit(arg) for arg in node.args]
                return simplified(node.with_args(args))
            if node.op in _STRONG and window_of(node):
                # Windows matter only while they can be met, so say whether any ever will be.
                always = Formula(Op.ALWAYS, (node.args[0 if node.op is Op.WEAK_UNTIL else 1],))
                return visit(Formula(Op.OR, (Formula(_STRONG[node.op], node.args), always)))
            if not node.boolean:
                args = list(node.args)
                if node.op in (Op.AND, Op.OR) and (plain := [a for a in args if a.boolean]):
                    args = [Formula(node.op, tuple(plain)), *(a for a in args if not a.boolean)]
                return simplified(node.with_args(list(map(visit, args))))
            mask = symbols(node)
            if mask in (0, every):
                return constant(mask == every)
            if every ^ mask in names:
                return Formula(Op.NOT, (Formula(Op.ATOM, name=names[every ^ mask]),))
            return Formula(Op.ATOM, name=names.setdefault(mask, f"p{len(names)}"))

        formula = visit(normal)
        # Folding constants can leave a Boolean part, such as `a | b` of `a | (true R b)`.
        while any(node.boolean and len(node.args) > 1 for node in formula.walk()):
            alphabet = alphabet.with_atoms({name: mask for mask, name in names.items()})
            names = {}
            formula = visit(formula)
        used = set(formula.atoms())
        holds = {name: mask for mask, name in names.items() if name in used}
        return MapFormula(formula, alphabet.with_atoms(holds))
