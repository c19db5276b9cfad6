"""A cheapest hitting set, as weighted MaxSAT.

Each core is a hard clause over its items, and each item has the soft clause "not taken" with
its price as weight. PySAT's RC2 solves that exactly, in whole numbers.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence


def cheapest_hitting_set(
    cores: Collection[frozenset[int]], prices: Sequence[int]
) -> frozenset[int]:
    """No core is empty, and every price in one is above 0."""
    items = sorted(frozenset().union(*cores))
    if len(items) == sum(map(len, cores)):
        return frozenset(cheapest_of(core, prices) for core in cores)

    from pysat.examples.rc2 import RC2Stratified  # most missions never get this far
    from pysat.formula import WCNF

    variable = {item: number for number, item in enumerate(items, 1)}
    formula = WCNF()
    for core in cores:
        formula.append(sorted(variable[item] for item in core))
    for item in items:
        formula.append([-variable[item]], weight=prices[item])
    with RC2Stratified(formula, solver="g3", adapt=True, exhaust=True, minz=True) as solver:
        try:
            model = solver.compute()
        except Exception as error:
            if "keyboard interrupt" in str(error):  # PySAT's own way to report Ctrl-C
                raise KeyboardInterrupt from None
            raise
    return frozenset(items[literal - 1] for literal in model if 0 < literal <= len(items))


def cheapest_of(core: frozenset[int], prices: Sequence[int]) -> int:
    return min(core, key=lambda item: (prices[item], item))
