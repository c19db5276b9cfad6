"""Places that are named like operators, as the rooms `R` and `M` of some data sets are.

A statement that parses as it stands keeps that reading, unless it `may_be_prefix`.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from lark import Token

from specrev.mission.parsing.grammar import Parsed, as_infix, as_prefix, prefix_tokens
from specrev.mission.parsing.statements import without_quotes
from specrev.text.names import WORD, quote
from specrev.text.source import Span
from specrev.text.syntax import span_of

LONGEST = 5000  # characters in a statement whose words are tried as names

_INFIX_BINARY = {"U", "W", "R", "V", "M", "xor"}
_PREFIX_BINARY = _INFIX_BINARY | {"i", "e"}
_LETTER_PAIR = re.compile(r"(?<!\w)[ie]\s+(?:[UWRVM]|xor)(?!\w)")
_INFIX_TOKEN = re.compile(rf"({WORD})(\s*:)?|\S")
_OPERANDS = {"_AND": 2, "_OR": 2, "PREFIX_BINARY": 2, "PREFIX_NOT": 1, "PREFIX_TEMPORAL": 1}
_OPERANDS |= {"BOUNDS": 1, "LENGTH": 1, "PREFIX_CONSTANT": 0, "PREFIX_NAME": 0}


class Reading(NamedTuple):
    parsed: Parsed
    names: list[Span]  # the operator words that it takes as names

    def quoted(self, text: str) -> str:
        """The statement, written so that this is its only reading."""
        for start, end in reversed(self.names):
            text = text[:start] + quote(text[start:end]) + text[end:]
        return " ".join(text.split())


def may_be_prefix(text: str) -> bool:
    """`G i R F b` is infix too, with `i` as a name and `R` as release."""
    return len(text) <= LONGEST and bool(_LETTER_PAIR.search(without_quotes(text)))


def readings(text: str, is_name: Callable[[str], bool]) -> list[Reading]:
    """The ways to make a whole statement of it: all of them, or at least two.

    `is_name` tells what the map has. It decides among several readings, and a word that it
    denies is taken as a name only where prefix notation leaves no other way.
    """
    if len(text) > LONGEST:
        return []
    tokens = prefix_tokens(text)
    found = list(_in_prefix(text, tokens, is_name))
    if not (found and lacks_letters(text, is_name)):
        found = [*_in_infix(text, is_name), *found]
    found = found or list(_in_prefix(text, tokens, _PREFIX_BINARY.__contains__))
    # `G ! R` is the same in both notations.
    return [one for i, one in enumerate(found) if all(one.names != x.names for x in found[:i])]


def lacks_letters(text: str, is_name: Callable[[str], bool]) -> bool:
    """Whether it has an `i` or an `e` that is no name, which speaks against infix."""
    return not all(map(is_name, {"i", "e"}.intersection(re.findall(WORD, without_quotes(text)))))


def _in_infix(text: str, is_name: Callable[[str], bool]) -> Iterator[Reading]:
    """Here a binary operator is a name wherever an operand is due."""
    names, operand_is_due = [], True
    for token in _INFIX_TOKEN.finditer(without_quotes(text)):
        word = token[1]
        if not word or token[2]:
            operand_is_due = token[0] not in (")", "⊤", "⊥")
        elif word in _INFIX_BINARY:
            names += [Span(*token.span())] * operand_is_due
            operand_is_due = not operand_is_due
        else:
            operand_is_due = not word.strip("FGX")
    if names and all(is_name(text[start:end]) for start, end in names):
        parsed = as_infix(_masked(text, names))
        if isinstance(parsed, Parsed):
            yield Reading(parsed, names)


def _in_prefix(text: str, tokens: list[Token], is_name: Callable[[str], bool]) -> Iterator[Reading]:
    """A formula is whole when its count of operands still due first reaches 0 at its end."""
    tokens = [token for token in tokens if token.type in _OPERANDS]
    choices = []
    for token, following in zip(tokens, [*tokens[1:], None], strict=False):
        bounded = following is not None and following.type in ("BOUNDS", "LENGTH")
        either = (token in _PREFIX_BINARY or (token == "X" and not bounded)) and is_name(token)
        choices.append([_OPERANDS[token.type], 0] if either else [_OPERANDS[token.type]])
    # Bit n of viable[i]: with n operands due, the tokens from i on can supply exactly those.
    viable = [0] * len(tokens) + [1]
    for index in reversed(range(len(tokens))):
        for operands in choices[index]:
            viable[index] |= (viable[index + 1] << 1 >> operands) & ~1
    if not viable[0] & 2:
        return
    for first in (max, min):  # the readings at the two extremes are equal if there is only one
        names, due = [], 1
        for token, options, ahead in zip(tokens, choices, viable[1:], strict=True):
            operands = first(n for n in options if ahead >> (due - 1 + n) & 1)
            names += [span_of(token)] * (operands != options[0])
            due += operands - 1
        parsed = as_prefix(_masked(text, names))
        if names and isinstance(parsed, Parsed):
            yield Reading(parsed, names)


def _masked(text: str, names: list[Span]) -> str:
    letters = list(text)
    for start, end in names:
        letters[start:end] = "q" * (end - start)
    return "".join(letters)
