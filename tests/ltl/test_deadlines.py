"""Bounds on length, in the evaluator and in print."""

from fractions import Fraction

import numpy as np
import pytest

from specrev.ltl.evaluate import Lasso
from specrev.ltl.formula import Deadline, Formula, Op
from specrev.ltl.printing import mission_text, spot_text

GOAL = Formula(Op.ATOM, name="a")


def within(bound, every=False):
    formula = Formula(Op.EVENTUALLY, (GOAL,), deadline=Deadline(Fraction(bound), every))
    return Formula(Op.ALWAYS, (formula,)) if every else formula


@pytest.mark.parametrize(
    ("formula", "holds"),
    [
        (within("0.3"), True),
        (within("0.2999999"), False),
        (within("0.7", every=True), True),
        (within("0.6", every=True), False),
    ],
)
def test_decimals_add_as_people_expect(formula, holds):
    word = Lasso(5, 3, lambda name: 0b01000, np.array([0.1, 0.1, 0.1, 0.3, 0.4]))
    assert word.meets(formula) == holds


def test_whole_numbers_are_compared_exactly():
    word = Lasso(2, 1, lambda name: 0b10, np.array([1e14 + 1, 0]))
    assert not word.meets(within(10**14))


@pytest.mark.parametrize("bound", ["15", "0.3", "1/3", "0.30000000000000001"])
def test_printing(bound):
    assert mission_text(within(bound)) == f"F[<={bound}] a"
    assert mission_text(within(bound, every=True)) == f"GF[every {bound}] a"
    assert spot_text(within(bound, every=True)) == "GF a"
