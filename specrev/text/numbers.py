"""Numbers as people type them."""

from __future__ import annotations

import re
from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Context, Decimal, localcontext
from fractions import Fraction

from specrev.errors import InputError
from specrev.text.source import Source, Span

DECIMAL = r"(?:[0-9]{1,40}(?:\.[0-9]{0,40})?|\.[0-9]{1,40})(?:[eE][-+]?[0-9]{1,2})?"
_NUMBER = re.compile(rf"[-+]?(?:{DECIMAL}|[0-9]{{1,9}}/[1-9][0-9]{{0,8}})")


def read_number(source: Source, span: Span, what: str, signed: bool = False) -> Fraction:
    """The exact value of the text at `span`. `what` is its name in an error: "a length"."""
    text = source.text[span.start : span.end].strip().replace("−", "-")
    if _NUMBER.fullmatch(text) and (signed or Fraction(text) >= 0):
        return Fraction(text)
    raise _not_a_number(source, span, text, what, signed)


def _not_a_number(source: Source, span: Span, text: str, what: str, signed: bool) -> InputError:
    if parts := re.fullmatch(r"(-?[0-9]+),([0-9]+)", text):
        return source.error(
            span,
            f"`{text}` is ambiguous: the comma may mark decimals, thousands or a list",
            f"Write one number, with a point for decimals: {parts[1]}.{parts[2]} "
            f"or {parts[1]}{parts[2]}.",
        )
    kind = "a finite number" if signed else "a finite number, 0 or more"
    return source.error(
        span, f"{what} must be {kind}, not `{text[:40]}`", "Write it like 3, 2.5 or 1e3."
    )


def plain(number: Fraction | float) -> int | float:
    """For JSON and reports: whole numbers have no point."""
    return int(number) if number == int(number) else float(number)


def number_text(number: Fraction | float) -> str:
    """As `read_number` reads it back: exactly, if it is a float or was typed."""
    shown = repr(plain(number))
    return shown if Fraction(shown) == number or isinstance(number, float) else _exactly(number)


def _exactly(number: Fraction) -> str:
    with localcontext(Context(prec=80)):
        decimal = Decimal(number.numerator) / number.denominator
    return f"{decimal:f}" if decimal == number else str(number)


def length_text(length: Fraction | float, up: bool = False) -> str:
    """For people: to two decimals, or below 10 to four digits.

    With `up` it is never less than the length, so that it serves as a bound.
    """
    exact = Decimal(f"{float(length):.13g}" if length % 1 else int(length))
    last = Decimal(1).scaleb(min(-2, exact.adjusted() - 3))
    rounded = exact.quantize(last, ROUND_CEILING if up else ROUND_HALF_EVEN, Context(prec=80))
    return f"{rounded:f}".rstrip("0").rstrip(".")
