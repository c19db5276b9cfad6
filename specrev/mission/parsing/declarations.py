"""The statements `counter`, `task`, `on` and `begin at`."""

from __future__ import annotations

import re
from collections.abc import Sized
from contextlib import suppress
from fractions import Fraction
from typing import cast

from lark import Token

from specrev import limits
from specrev.errors import InputError, SizeLimitError
from specrev.mission.comparisons import whole_number
from specrev.mission.model import Mission, Word, WrittenEffect, WrittenTask, WrittenTrigger
from specrev.mission.parsing.formulas import Node
from specrev.mission.parsing.windows import read_begin, read_duration
from specrev.mission.tasks import Change, Counter
from specrev.text.names import NAME, unquote
from specrev.text.source import Source, Span
from specrev.text.syntax import Failure, span_of

_OPENING = re.compile(r"(counter|task|on|begin)\b\s*(?=\S)", re.I)
_SURELY = re.compile(r"\w+(?:\s*\"|\s+(?![UWRVM]\b|xor\b|by\b|after\b)\w)")
_COUNTER = re.compile(rf"^[ \t]*(?i:counter)\b\s*(?![UWRVM]\s+(?!(?i:up)\b)|xor\s)({NAME})", re.M)
_BEGIN = re.compile(r"^[ \t]*begin\s+at\b\s*(\S.*)", re.I | re.M)

_FORMS = {
    "counter": "Write `counter load up to 2`, or `counter tank up to 6 from 6`.",
    "task": "Write `task scan at shelf`, or `task drop at lab once needs pick takes 30s: "
    "load -= 1`. For several places, give them one label.",
    "on": "Write `on hot: dose += 2`, with one place or label.",
    "begin": "Write `begin at 9:30`.",
}
_WORDING = {
    "ANY_NAME": "a name",
    "POINT": "a point",
    "_UP_TO": "`up to`",
    "_FROM": "`from`",
    "_AT": "`at`",
    "ONCE": "`once`",
    "_NEEDS": "`needs`",
    "_TAKES": "`takes`",
    "COLON": "`:`",
    "COMMA": "`,`",
    "CHANGE": "one of `+=`, `-=`, `=`",
    "COUNT": "a number",
    "AMOUNT": "a number",
    "DURATION": "a time",
    "VALUE": "a clock time",
}


def may_declare(text: str) -> bool:
    return bool(_OPENING.match(text))


def mistake(source: Source, text: str, offset: int, failure: Failure) -> InputError | None:
    """The error in a statement that `may_declare`, unless it is more like a formula."""
    opening = _OPENING.match(text)
    if not opening or not _SURELY.match(text):
        return None
    return source.error(failure.span(offset), failure.message(_WORDING), _FORMS[opening[1].lower()])


def counters_in(code: str) -> set[str]:
    """Found ahead of the reading, since a clause may come before the counter that it compares."""
    return set(map(unquote, _COUNTER.findall(code)))


def begin_in(source: Source, code: str) -> Fraction | None:
    """Found ahead of the reading, too. A mistake in it is reported in its turn."""
    found = _BEGIN.search(code)
    if not found:
        return None
    with suppress(InputError):
        return read_begin(source, Span(*found.span(1)))
    return Fraction(0)


class Declaration:
    """One statement, which begins at `offset` in the mission's source."""

    def __init__(self, mission: Mission, offset: int) -> None:
        self._mission, self._source, self._offset = mission, mission.source, offset

    def add(self, tree: Node) -> None:
        first = cast(Token, tree.children[0])
        match tree.data:
            case "counter":
                self._counter(*cast(list[Token], tree.children))
            case "task":
                self._task(tree, *cast(list[Token], tree.children[:2]))
            case "trigger":
                label = self._word(first)
                self._check_room(self._mission.triggers, limits.TASKS, "`on` statements", label)
                self._mission.triggers.append(WrittenTrigger(label, self._effects(tree)))
            case _:
                span = span_of(first, self._offset)
                if read_begin(self._source, span) != self._mission.begin:
                    hint = "Keep one `begin at`."
                    raise self._source.error(span, "the mission begins at one time only", hint)

    def _counter(self, token: Token, most: Token, first: Token | None) -> None:
        name, counters = self._word(token), self._mission.counters
        self._check_room(counters, limits.COUNTERS, "counters", name)
        if name.text in counters:
            raise self._repeated(name, counters[name.text].span)
        limit, initial = self._number(most), self._number(first) if first else 0
        if first and initial > limit:
            message = f"`{name.text}` cannot start at {initial}, above its limit of {limit}"
            hint = "Raise the limit, or start lower."
            raise self._source.error(span_of(first, self._offset), message, hint)
        counters[name.text] = Counter(name.text, limit, initial, name.span)

    def _task(self, tree: Node, token: Token, at: Token) -> None:
        name, tasks = self._word(token), self._mission.tasks
        self._check_room(tasks, limits.TASKS, "tasks", name)
        if name.text in tasks:
            raise self._repeated(name, tasks[name.text].name.span)
        durations = [span_of(one, self._offset) for one in _tokens(tree, "takes")]
        if durations[1:]:
            raise self._source.error(durations[1], "a task has one `takes`", "Remove one.")
        tasks[name.text] = WrittenTask(
            name,
            self._word(at),
            at_point=at.type == "POINT",
            once=bool(_tokens(tree, "once")),
            needs=tuple(map(self._word, _tokens(tree, "needs"))),
            takes=read_duration(self._source, durations[0]) if durations else Fraction(0),
            takes_span=durations[0] if durations else None,
            effects=self._effects(tree),
        )

    def _effects(self, tree: Node) -> tuple[WrittenEffect, ...]:
        tokens = _tokens(tree, "effect")
        return tuple(
            WrittenEffect(
                self._word(name), cast(Change, op.replace("−", "-")), self._number(amount)
            )
            for name, op, amount in zip(tokens[::3], tokens[1::3], tokens[2::3], strict=True)
        )

    def _word(self, token: Token) -> Word:
        return Word(unquote(str(token)), span_of(token, self._offset))

    def _number(self, token: Token) -> int:
        return whole_number(self._source, span_of(token, self._offset), token.strip())

    def _repeated(self, name: Word, earlier: Span) -> InputError:
        message = f"`{name.text}` is already declared on line {self._source.line_of(earlier.start)}"
        return self._source.error(name.span, message, "Remove or rename one of the two.")

    def _check_room(self, earlier: Sized, limit: int, what: str, name: Word) -> None:
        if len(earlier) >= limit:
            message = f"the mission passes the limit of {limit:,} {what}"
            raise SizeLimitError(message, self._source.locate(name.span), "Split the mission.")


def _tokens(tree: Node, kind: str) -> list[Token]:
    parts = [part for part in tree.children if getattr(part, "data", None) == kind]
    return [cast(Token, token) for part in parts for token in cast(Node, part).children]
