"""`load <= 2` is one proposition, if the mission declares the counter."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from specrev import limits
from specrev.errors import InputError, SizeLimitError
from specrev.ltl.formula import ComparisonName
from specrev.mission.model import Mission
from specrev.mission.tasks import Comparison
from specrev.text.names import NAME, mission_name, nearest, unquote
from specrev.text.numbers import read_number
from specrev.text.source import Source, Span

_SIGNS = {"≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!="}
_TAIL = r"[ \t]*([<>=!]=|[<>≤⩽≥⩾≠])[ \t]*([-+−]?\.?[0-9][\w.]*)"
_WHOLE = re.compile(f"({NAME}){_TAIL}")
_ANY_NAME = re.compile(f"({NAME})(?:{_TAIL})?")


class Written(NamedTuple):
    counter: str
    op: str
    number: str


def as_comparison(word: str) -> Written | None:
    """Its parts, whether or not there is such a counter."""
    found = _WHOLE.fullmatch(word)
    return found and Written(unquote(found[1]), _SIGNS.get(found[2], found[2]), found[3])


def without_comparisons(text: str, counters: Collection[str]) -> str:
    """The text at the same offsets, with a plain word for each comparison of these counters."""

    def masked(found: re.Match[str]) -> str:
        name = unquote(found[1])
        operators = len(name) - len(name.lstrip("FGX"))  # as in `FGload == 0`
        is_counter = any(name[skip:] in counters for skip in range(min(operators, 20) + 1))
        return "q" * len(found[0]) if found[2] and is_counter else found[0]

    return _ANY_NAME.sub(masked, text) if counters else text


def named(mission: Mission, written: Written, span: Span) -> tuple[ComparisonName, Comparison]:
    """A comparison of a declared counter, with the one name that all its spellings share."""
    where = Span(max(span.start, span.end - len(written.number)), span.end)
    value = whole_number(mission.source, where, written.number)
    name = ComparisonName(f"{mission_name(written.counter)} {written.op} {value}")
    return name, Comparison(list(mission.counters).index(written.counter), written.op, value)


def whole_number(source: Source, span: Span, text: str) -> int:
    """`text` is what stands at `span`."""
    if re.fullmatch(r"[0-9]+,[0-9]+", text):
        hint = f"Write {text.replace(',', '')}, without the comma. Commas part effects."
        raise source.error(span, f"`{text[:40]}` is not a whole number", hint)
    try:
        value = read_number(Source(text, ""), Span(0, len(text)), "a count")
    except InputError:
        value = None
    if value is None or value.denominator > 1 or text.startswith("+"):
        hint = "Write it like `load += 1`, `load -= 1`, `load = 0` or `load <= 2`."
        hint = "For parts of a unit, count in a smaller one." if value and value % 1 else hint
        message = f"a counter takes whole numbers from 0 up, not `{text[:40]}`"
        raise source.error(span, message, hint)
    if value > limits.COUNT:
        message = f"a counter takes numbers up to {limits.COUNT:,}"
        raise source.error(span, message, "Count in a larger unit.")
    return int(value)


def no_such_counter(source: Source, span: Span, name: str, counters: Collection[str]) -> InputError:
    hint = f"Declare it: `counter {mission_name(name[:40])} up to 2`."
    if close := nearest(name, counters, cutoff=0.4):
        hint = f"Did you mean `{mission_name(close)}`?"
    return source.error(span, f"the mission has no counter `{name[:40]}`", hint)


def check_combinations(mission: Mission, comparisons: Mapping[str, Comparison]) -> None:
    """Each combination of values that the comparisons tell apart is a kind of step to plan for."""
    combinations = 1
    for number, counter in enumerate(mission.counters.values()):
        own = [c for c in comparisons.values() if c.counter == number and c.value <= counter.limit]
        combinations *= _classes(own, counter.limit)
        if combinations > limits.COUNTER_CLASSES:
            raise SizeLimitError(
                "the comparisons tell apart more combinations of the counters' values than the "
                f"limit of {limits.COUNTER_CLASSES}",
                mission.source.locate(counter.span),
                "Compare fewer counters, or with fewer numbers. A counter's range needs no clause.",
            )


def _classes(comparisons: Collection[Comparison], limit: int) -> int:
    """How many sets of values they tell apart; past the limit, a lower bound."""
    numbers = {one.value for one in comparisons}
    if len(numbers) > 2 * limits.COUNTER_CLASSES + 2:
        return len(numbers) // 2
    values = {0} | numbers | {min(number + 1, limit) for number in numbers}
    return len({tuple(one.holds(value) for one in comparisons) for value in values})
