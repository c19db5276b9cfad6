"""Durations and clock times, as people type and read them."""

from __future__ import annotations

import math
import re
from fractions import Fraction
from typing import NamedTuple

from specrev import limits
from specrev.text.numbers import DECIMAL, length_text, number_text, read_number
from specrev.text.source import Source, Span

CLOCK = "clock"
UNITS = {"s": 1, "min": 60, "h": 3600}
DAY = 24 * 3600

_SPELLINGS = {"s": r"s|secs?|seconds?", "min": r"mins?|minutes?", "h": r"h|hrs?|hours?"}
_AMOUNT = rf"(?:[0-9]{{1,9}}/[1-9][0-9]{{0,8}}|{DECIMAL})"
_DURATION = re.compile(
    "".join(rf"(?:({_AMOUNT})\s*(?:{_SPELLINGS[unit]})\.?\s*)?" for unit in ("h", "min", "s")), re.I
)
_CLOCK = re.compile(
    r"([0-9]{1,6})(?::([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]{1,9})?))?)?\s*(?:([ap])\.?m\.?)?", re.I
)
DOTTED_CLOCK = re.compile(r"([01]?[0-9]|2[0-9])\.([0-5][0-9])")


class Amount(NamedTuple):
    """A length if it has no unit; else seconds, which on the clock count from midnight."""

    value: Fraction
    unit: str  # "", one of `UNITS`, or `CLOCK`


def read_amount(source: Source, span: Span, what: str) -> Amount:
    """A bare number, a duration or a clock time. `what` is its name in an error: "a bound"."""
    text = source.text[slice(*span)].strip()
    amount = _duration(text) or _clock(text)
    if amount is None:
        if mistake := _mistake(text):
            raise source.error(span, *mistake)
        amount = Amount(read_number(source, span, what), "")
    if amount.value > limits.LENGTH:
        raise source.error(span, f"{what} is {limits.LENGTH:g} at most", "Use a smaller one.")
    return amount


def _duration(text: str) -> Amount | None:
    found = _DURATION.fullmatch(text) if text else None
    if not found:
        return None
    parts = [pair for pair in zip(found.groups(), ("h", "min", "s"), strict=True) if pair[0]]
    seconds = sum((Fraction(number) * UNITS[unit] for number, unit in parts), Fraction(0))
    return Amount(seconds, parts[-1][1])


def _clock(text: str) -> Amount | None:
    found = _CLOCK.fullmatch(text)
    if not found or not (found[2] or found[4]):
        return None
    hours = int(found[1])
    if found[4]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + (12 if found[4] in "pP" else 0)
    return Amount(hours * 3600 + int(found[2] or 0) * 60 + Fraction(found[3] or 0), CLOCK)


def _mistake(text: str) -> tuple[str, str] | None:
    """The message and the hint for what was meant as a time."""
    shown = f"`{text[:40]}`"
    if found := re.fullmatch(rf"({_AMOUNT})\s*m", text, re.I):
        hint = f"Write {found[1]}min for a time. A length has no unit: {found[1]}."
        return f"{shown} may be minutes or metres", hint
    if found := re.fullmatch(r"([0-9]{1,6})\s*h\s*([0-5][0-9])\s*m?", text, re.I):
        hint = f"Write {found[1]}h{found[2]}min, or {found[1]}:{found[2]} by the clock."
        return f"{shown} may be a duration or a clock time", hint
    if found := re.fullmatch(r"([0-9]+),([0-9]+)\s*(s|min|h)", text):
        hint = f"Use a point for decimals: {found[1]}.{found[2]}{found[3]}, "
        hint += f"or {found[1]}{found[2]}{found[3]}."
        return f"{shown} is ambiguous: the comma may mark decimals or thousands", hint
    if re.match(r"[0-9]+:|[0-9.]+\s*[ap]\.?m\b|noon|midday|midnight", text, re.I):
        return f"{shown} is not a clock time", "Write it like 9:05, 14:30 or 14:30:15."
    if re.match(rf"-?{_AMOUNT}\s*(?![eE][-+]?[0-9])[^\W\d]", text):
        hint = "Write a time like 90s, 5min or 1.5h. A length has no unit."
        return f"{shown} is neither a time nor a length", hint
    return None


def amount_text(value: Fraction | float, unit: str) -> str:
    """As `read_amount` reads it back, exactly."""
    if unit == CLOCK:
        return clock_text(value, decimals=9)
    return number_text(Fraction(value) / UNITS[unit]) + unit if unit else number_text(value)


def rounded_up(seconds: Fraction, unit: str) -> Fraction:
    """The next time that is short to write in the unit. On the clock, a whole second."""
    if unit == CLOCK:
        return Fraction(math.ceil(Fraction(f"{float(seconds):.13g}")))
    return Fraction(length_text(seconds / UNITS[unit], up=True) or 0) * UNITS[unit]


def clock_text(seconds: Fraction | float, decimals: int = 0) -> str:
    """`9:05` or `9:05:30`, for seconds since midnight. The next morning is `26:00`."""
    minutes, rest = divmod(round(Fraction(seconds), decimals), 60)
    text = f"{minutes // 60}:{minutes % 60:02}"
    if not rest:
        return text
    return f"{text}:{float(rest):012.9f}".rstrip("0").rstrip(".")


def duration_text(seconds: Fraction | float) -> str:
    """For people: `45s`, `12min 30s` or `1h 5min`. From a minute up, in whole seconds."""
    if seconds < 60:
        return f"{length_text(seconds) or 0}s"
    minutes, rest = divmod(round(seconds), 60)
    parts = ((minutes // 60, "h"), (minutes % 60, "min"), (rest, "s"))
    return " ".join(f"{number}{unit}" for number, unit in parts if number)
