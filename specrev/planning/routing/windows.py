"""The visits that a clause with `by` or `after` asks for."""

from __future__ import annotations

from collections.abc import Iterator

from specrev.ltl.formula import Formula, Op
from specrev.planning.routing.job import Due, Errand
from specrev.product.monitor import Monitor, goal_of


def windowed_visits(monitor: Monitor, formula: Formula) -> Iterator[Errand]:
    """One for each link of a chain such as `F(a & F(b & FG c))`, in order."""
    ltl, alphabet = monitor.ltl, monitor.alphabet
    node: Formula | None = formula
    while ltl and node and node.window:
        goal, (after, by) = goal_of(node), node.window
        letters = alphabet.letters(ltl.symbols(goal))
        parts = goal.args if goal.op is Op.AND else (goal,)
        lasting = [p.args[0] for p in parts if p.op is Op.ALWAYS and not p.bounds]
        stays = any(alphabet.letters(ltl.symbols(part)) == letters for part in lasting)
        if letters != alphabet.letters(alphabet.every):
            dues = (Due(by, monitor),) if by else ()
            yield Errand(letters, (monitor,), dues, float(after), stays)
        node = next((part for part in parts if part.window), None)
