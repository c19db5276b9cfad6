"""Spotting a formula that ltl2ba would read differently.

ltl2ba puts `&&`, `||`, `->` and `<->` on one level, and groups them and `U` to the left.
"""

from __future__ import annotations

import random
import re
from collections.abc import Callable
from functools import reduce

from specrev.mission.parsing.statements import without_quotes

_ITS_SPELLING = re.compile(r"\[\]|<>|&&|\|\|")
_CONNECTIVE = re.compile(r"(<->|->|&&?|\|\|?|/\\|\\/)")
_UNTIL = re.compile(r"\b[UVR]\b")
_SAMPLES = 4096
_ALL = (1 << _SAMPLES) - 1


def reads_differently(formula: str) -> bool:
    text = without_quotes(formula)
    if not _ITS_SPELLING.search(text):
        return False
    levels = [""]
    for number, piece in enumerate(re.findall(r"[()]|[^()]+", text + ")")):
        if piece == "(":
            levels.append("")
        elif piece != ")":
            levels[-1] += piece
        elif _chain_differs(levels.pop()):
            return True
        elif levels:
            levels[-1] += f" group{number} "
    return False


def _chain_differs(chain: str) -> bool:
    """For a formula without parentheses."""
    pieces = _CONNECTIVE.split(chain)
    operands = [piece.strip() for piece in pieces[::2]]
    if any(len(_UNTIL.findall(operand)) > 1 for operand in operands):
        return True
    signs = [{"/": "&", "\\": "|"}.get(sign[0], sign[0]) for sign in pieces[1::2]]
    if len(set(signs)) < 2 and signs.count("-") < 2:
        return False
    # The groupings may differ and still agree (`a -> b || c`), so compare truth tables. Sparse
    # and dense rows are there for long runs of one connective.
    draw = random.Random(0).getrandbits
    third = _SAMPLES // 3

    def column() -> int:
        sparse = reduce(int.__and__, (draw(third) for _ in range(len(operands).bit_length())))
        dense = reduce(int.__or__, (draw(third) for _ in range(len(operands).bit_length())))
        return draw(third) | sparse << third | dense << 2 * third

    table = {operand: column() for operand in dict.fromkeys(operands)}
    values = [table[operand] for operand in operands]
    theirs = values[0]
    for sign, value in zip(signs, values[1:], strict=True):
        theirs = _APPLY[sign](theirs, value)
    return theirs != _ours(values, signs)


_APPLY: dict[str, Callable[[int, int], int]] = {
    "&": lambda a, b: a & b,
    "|": lambda a, b: a | b,
    "-": lambda a, b: _ALL ^ a | b,
    "<": lambda a, b: _ALL ^ a ^ b,
}


def _ours(values: list[int], signs: list[str]) -> int:
    for tight in "&|":
        merged, rest = values[:1], []
        for sign, value in zip(signs, values[1:], strict=True):
            if sign == tight:
                merged[-1] = _APPLY[sign](merged[-1], value)
            else:
                merged.append(value)
                rest.append(sign)
        values, signs = merged, rest
    result = values[-1]
    for sign, value in zip(reversed(signs), reversed(values[:-1]), strict=True):
        result = _APPLY[sign](value, result)
    return result
