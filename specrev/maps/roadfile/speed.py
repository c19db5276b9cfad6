"""The `speed` statement."""

from __future__ import annotations

import re
from fractions import Fraction

from specrev import limits
from specrev.text.numbers import number_text, read_number
from specrev.text.source import Source, Span

_SECONDS = {
    **dict.fromkeys(("s", "sec", "second"), 1),
    **dict.fromkeys(("min", "minute"), 60),
    **dict.fromkeys(("h", "hr", "hour"), 3600),
}
_METRES = {"m": "1", "km": "1000", "cm": "0.01", "mm": "0.001", "ft": "0.3048", "mi": "1609.344"}
_SPELT_OUT = {"mps": "m/s", "kph": "km/h", "kmh": "km/h", "mph": "mi/h", "m": "m/s"}
_PARTS = re.compile(r"([-+−]?[0-9.,]+(?:[eE][-+]?[0-9]+|/[0-9]+)?)\s*(.*)")
_UNIT = re.compile(r"([a-z]*?)\s*(?:/|\bper\b)\s*([a-z]+)")
FORM = "Write it like `speed 1.2`, in length a second, or `speed 60 per min` or `speed 5 per h`."


def read_speed(source: Source, span: Span) -> Fraction:
    """In length a second. `span` is what follows the keyword."""
    parts = _PARTS.fullmatch(source.text[span.start : span.end].rstrip())
    if not parts:
        raise source.error(span, "a speed begins with a number", FORM)
    number = read_number(source, Span(span.start, span.start + parts.end(1)), "a speed")
    written, at = parts[2].lower() or "/s", Span(span.start + parts.start(2), span.end)
    unit = _UNIT.fullmatch(_SPELT_OUT.get(written, written))
    if not unit or unit[2] not in _SECONDS:
        raise source.error(at, f"`{parts[2][:40]}` is not `per s`, `per min` or `per h`", FORM)
    if unit[1]:
        hint = FORM
        if unit[1] in _METRES:
            per = {1: "", 60: " per min", 3600: " per h"}[_SECONDS[unit[2]]]
            metres = number_text(number * Fraction(_METRES[unit[1]]))
            hint = f"If its lengths are metres, write `speed {metres}{per}`."
        raise source.error(
            at, "a speed is in the map's own lengths, and names no unit of them", hint
        )
    speed = number / _SECONDS[unit[2]]
    if not 1 / limits.LENGTH <= speed <= limits.LENGTH:
        bounds = f"from {1 / limits.LENGTH:g} to {limits.LENGTH:g} a second"
        message = f"a speed must be {bounds if speed else 'more than 0'}"
        raise source.error(span, message, FORM)
    return speed
