"""Choices of leaves that make formulas of "and" and "or" true, by a SAT solver."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import count
from typing import NamedTuple


class Gate(NamedTuple):
    every: bool  # "and", else "or"
    inputs: tuple[Gate | int, ...]  # a leaf is a number from 1


def some_choice(
    formulas: Sequence[Gate | int], excluded: Iterable[frozenset[int]], leaves: int
) -> frozenset[int] | None:
    """A minimal set of leaves that makes every formula true, and contains no excluded set."""
    from pysat.solvers import Solver  # most missions never get this far

    fresh = count(leaves + 1)
    clauses = [[-leaf for leaf in sorted(one)] for one in excluded]

    def variable(formula: Gate | int) -> int:
        if not isinstance(formula, Gate):
            return formula
        own, inputs = next(fresh), list(map(variable, formula.inputs))
        clauses.extend([[-own, one] for one in inputs] if formula.every else [[-own, *inputs]])
        return own

    clauses += [[variable(formula)] for formula in formulas]
    with Solver("g3", bootstrap_with=clauses) as solver:
        if not solver.solve():
            return None
        chosen = frozenset(literal for literal in solver.get_model() if 0 < literal <= leaves)
    for leaf in sorted(chosen):
        if all(_holds(formula, chosen - {leaf}) for formula in formulas):
            chosen -= {leaf}
    return chosen


def _holds(formula: Gate | int, chosen: frozenset[int]) -> bool:
    if not isinstance(formula, Gate):
        return formula in chosen
    return (all if formula.every else any)(_holds(one, chosen) for one in formula.inputs)
