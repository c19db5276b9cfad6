"""Times in a mission: a clause's `by` and `after`, `begin at`, and `takes`."""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction

from specrev.ltl.formula import Deadline, Formula, Notation, Op, Window
from specrev.mission.model import Mission
from specrev.mission.parsing.statements import without_quotes
from specrev.text.names import LETTER
from specrev.text.source import Source, Span
from specrev.text.times import CLOCK, DAY, DOTTED_CLOCK, Amount, clock_text, read_amount

_KEYWORD = re.compile(rf"(?<!{LETTER})(by|after)(?!{LETTER})", re.I)
_MORE_FORMULA = re.compile(r"[&|∧∨→]|->|\s[FGUWR]+\s")
_JOINT = re.compile(r"(?:\s*,|\s+and)?\s*\Z", re.I)
_MOST_TRIED = 4  # two keywords, and a name or two like them


def window_start(text: str, is_statement: Callable[[str], bool]) -> int | None:
    """Where `by` or `after` follows a whole statement."""
    starts = [found.start() for found in _KEYWORD.finditer(without_quotes(text)) if found.start()]
    return next((at for at in starts[-_MOST_TRIED:] if is_statement(text[:at].rstrip())), None)


def within(mission: Mission, formula: Formula, text: str, offset: int) -> Formula:
    """The formula with the limits that `text` gives, which stands at `offset`."""
    source, spans = mission.source, _parts(mission.source, text, offset)
    found = {keyword: _moment(mission, keyword, span) for keyword, span in spans.items()}
    after, by = found.get("after"), found.get("by")
    if after and by and by.unit and after.value > by.value:
        hint = "Swap the two." + (" The next morning is 26:00." if by.unit == CLOCK else "")
        raise source.error(spans["after"], "`after` is later than `by`, so no time will do", hint)
    if by and by.value < 0:
        mission.warnings.append(source.warning(spans["by"], _passed(mission, by.value)))
    window = Window(
        max(after.value, Fraction(0)) if after else Fraction(0),
        by and Deadline(by.value, seconds=bool(by.unit)),
    )
    notation = Notation(by.unit if by else "", after.unit if after else "", mission.begin)
    return Formula(Op.WITHIN, (formula,), window=window, notation=notation)


def _parts(source: Source, text: str, offset: int) -> dict[str, Span]:
    """For each keyword, what follows it."""
    if more := _MORE_FORMULA.search(text):
        raise source.error(
            Span(offset + more.start(), offset + more.end()),
            "`by` and `after` end a clause, and this one goes on",
            "Write one clause to a line, or put the limits last: `F a & F b by 20min`.",
        )
    keywords, parts = list(_KEYWORD.finditer(text)), {}
    for keyword, following in zip(keywords, [*keywords[1:], None], strict=True):
        word, where = keyword[1].lower(), Span(offset + keyword.start(), offset + keyword.end())
        rest = text[keyword.end() : following.start() if following else None]
        value = _JOINT.sub("", rest[:200]) if following else rest
        if word in parts:
            raise source.error(where, f"a clause has one `{word}`", "Remove one.")
        if not value.strip():
            raise source.error(where, f"`{word}` has no time", f"Write `{word} 20min`.")
        parts[word] = Span(where.end + len(value) - len(value.lstrip()), where.end + len(value))
    return parts


def _moment(mission: Mission, keyword: str, span: Span) -> Amount:
    """From the mission's start."""
    source, begin = mission.source, mission.begin
    amount, text = read_amount(source, span, f"`{keyword}`"), source.text[slice(*span)]
    if amount.unit == CLOCK:
        if begin is None:
            hint = "Add a line like `begin at 9:00`. A time from the start is written like 25min."
            raise source.error(
                span, "a clock time needs the time at which the mission begins", hint
            )
        return Amount(amount.value - begin, CLOCK)
    dotted = DOTTED_CLOCK.fullmatch(text)
    clock = text.replace(".", ":")
    if not amount.unit and keyword == "after":
        hint = f"Write `after {text}min` or `after {text}s`."
        hint = f"Write `after {clock}` by the clock, or `after {text}min`." if dotted else hint
        raise source.error(span, "`after` takes a time, and a bare number is a length", hint)
    if dotted and begin is not None:
        hint = f"Write `by {clock}` for the time, or `by {text}00` for the length."
        raise source.error(span, f"`{text}` may be a clock time or a length", hint)
    if dotted and text.endswith("0"):
        message = f"`{text}` is a length. For a clock time, write `by {clock}`, with `begin at`"
        mission.warnings.append(source.warning(span, message))
    return amount


def _passed(mission: Mission, by: Fraction) -> str:
    begin = mission.begin or 0
    clock = begin + by
    message = f"{clock_text(clock)} has passed when the mission begins, at {clock_text(begin)}. "
    if begin <= clock + DAY // 2 < DAY:
        message += f"For later that day, write {clock_text(clock + DAY // 2)}. "
    return f"{message}For the next day, write {clock_text(clock + DAY)}"


def read_begin(source: Source, span: Span) -> Fraction:
    amount, text = read_amount(source, span, "`begin at`"), source.text[slice(*span)].strip()
    if amount.unit != CLOCK or amount.value >= DAY:
        example = text.replace(".", ":") if DOTTED_CLOCK.fullmatch(text) else "9:30"
        message = "`begin at` takes a clock time, from 0:00 to 23:59:59"
        raise source.error(span, message, f"Write `begin at {example}`.")
    return amount.value


def read_duration(source: Source, span: Span) -> Fraction:
    amount, text = read_amount(source, span, "`takes`"), source.text[slice(*span)].strip()
    if amount.unit in ("", CLOCK):
        number = "5" if amount.unit else text
        hint = f"Write `takes {number}s` or `takes {number}min`."
        raise source.error(span, "`takes` needs a time with a unit: s, min or h", hint)
    return amount.value
