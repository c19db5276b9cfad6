"""What a mission's words mean on a map."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import islice

from specrev import limits
from specrev.errors import MOST_PROBLEMS, InputError, Location, SizeLimitError
from specrev.ltl.formula import ComparisonName, Formula, Op
from specrev.mission.comparisons import as_comparison, named, no_such_counter
from specrev.mission.model import Mission, Vocabulary
from specrev.mission.parsing.formulas import OPERATORS, too_deep
from specrev.mission.quoted import check_quoted
from specrev.mission.tasks import Comparison
from specrev.text.names import mission_name, nearest, quote
from specrev.text.source import Span

_LEADING_OPERATORS = re.compile("[FGX]{0,20}")
_STRAY = re.compile(r"[;,+*/'‘’`]|\.$")
_LAST_ON_ITS_LINE = re.compile(r"X[ \t]*[#\n]")
_CONSTANTS = ("true", "false")
_MOST_SUGGESTIONS = 10


def did_you_mean(name: str | None) -> str:
    return f"Did you mean `{mission_name(name)}`?" if name else ""


class Resolver:
    def __init__(self, mission: Mission, vocabulary: Vocabulary) -> None:
        self.warnings: list[str] = []
        self.unknown: dict[str, str | None] = {}  # names that hold nowhere, and the nearest
        self.comparisons: dict[str, Comparison] = {}
        self.compared_at: dict[str, Span] = {}  # each spelling of one, and its first use
        self._first_use: dict[str, Span | None] = {}
        self._mission = mission
        self._vocabulary = vocabulary
        self._bodies: dict[str, Formula] = {}
        self._expanding: list[str] = []
        self._warned: set[str] = set()
        self._wholes = {clause.formula for clause in mission.clauses}
        self._wholes.update(c.formula.args[0] for c in mission.clauses if c.formula.window)
        self._wholes.update(let.formula for let in mission.lets.values())

    def resolve(self, node: Formula, depth: int = 1) -> Formula:
        """The formula with each word replaced by its meaning."""
        span = node.span or Span(0, 0)
        if depth > limits.NESTING:
            raise too_deep(self._mission.source, span)
        if node.op is Op.ATOM:
            result = self._word(node, span, depth)
        else:
            if node.name and self._vocabulary.defines(node.name):
                meaning = f"`{node.name}` is the constant {node.op.value}"
                self._warn(
                    node.name, span, f'{meaning}; for the place or label write "{node.name}"'
                )
            if node.op is Op.NEXT and self._defined("X"):
                self._check_line_end(span)
            args = tuple(self.resolve(arg, depth + 1) for arg in node.args)
            result = replace(node, args=args, name="", span=span)
        if result.depth > limits.NESTING:
            raise too_deep(self._mission.source, span)
        self.check_size(result.size, span)
        return result

    def check_size(self, size: int, span: Span) -> None:
        if size > limits.FORMULA_NODES:
            raise SizeLimitError(
                f"with `let`, `<->` and `xor` expanded, the mission passes the limit of "
                f"{limits.FORMULA_NODES:,} operators and names",
                self._mission.source.locate(span),
                "Make a large set of places one label in the road file.",
            )

    def body(self, name: str, used_at: Span, depth: int = 1) -> Formula:
        if name in self._expanding:
            cycle = " -> ".join([*self._expanding[self._expanding.index(name) :], name])
            raise self._mission.source.error(
                used_at,
                f"`{name}` is defined in terms of itself: {cycle}",
                "A `let` hides a place or label of the same name: choose another name.",
            )
        if name not in self._bodies:
            self._expanding.append(name)
            try:
                self._bodies[name] = self.resolve(self._mission.lets[name].formula, depth + 1)
            finally:
                self._expanding.pop()
        return self._bodies[name]

    def proposition(self, word: str, span: Span | None) -> str:
        """The defined name that a word stands for, else the word: it is false everywhere."""
        if (name := self.defined_name(word, span)) is not None:
            return name
        if word not in self.unknown:
            close = self.suggestion(word) if len(self.unknown) < _MOST_SUGGESTIONS else None
            self.unknown[word], self._first_use[word] = close, span
            message = f"no place has the name or label `{word}`, so it is false everywhere"
            if word.lower() in ("by", "after"):
                close = None
                message += f'. If `{word}` ends the clause, put names like "R" in double quotes'
            self._warn(word, span, f"{message}. {did_you_mean(close)}" if close else message)
        return word

    def unknown_errors(self) -> list[InputError]:
        """What `--strict` makes of the names that hold nowhere."""
        return [
            InputError(
                f"no place has the name or label `{word}`",
                self._place_of(word),
                did_you_mean(close) or "Label the places where it holds, or leave --strict out.",
            )
            for word, close in islice(self.unknown.items(), MOST_PROBLEMS)
        ]

    def _place_of(self, word: str) -> Location:
        if span := self._first_use[word]:
            return self._mission.source.locate(span)
        source = self._mission.automaton or self._mission.source
        spellings = (re.escape(quote(word)), rf"(?<=[(!&|]) *{re.escape(word)}\b")
        found = next(filter(None, (re.search(one, source.text) for one in spellings)), None)
        return source.locate(Span(*found.span())) if found else source.at(1)

    def defined_name(self, word: str, span: Span | None) -> str | None:
        """The word, or else the one defined name that differs from it in letter case."""
        if comparison := self.comparison(word, span or Span(0, 0)):
            return comparison
        if word in self._mission.counters:
            example = mission_name(word)
            raise self._mission.source.error(
                span or Span(0, 0),
                f"`{word}` is a counter, which is no proposition until it is compared",
                f"Write it like `{example} > 0` or `{example} == 0`.",
            )
        if self._defined(word):
            return word
        folded = word.casefold()
        others = {name for name in self._own_names() if name.casefold() == folded}
        others.update(self._vocabulary.other_cases(word))
        if len(others) == 1:
            (name,) = others
            self._warn(word, span, f"`{word}` is read as `{name}`, which differs in letter case")
            return name
        return None

    def comparison(self, word: str, span: Span) -> ComparisonName | None:
        """The name of the comparison that a word spells, if it does."""
        written = as_comparison(word)
        if not written or written.counter not in self._mission.counters:
            return None
        name, self.comparisons[name] = named(self._mission, written, span)
        for spelling in (word, name):
            self.compared_at.setdefault(spelling, span)
        return name

    def _word(self, node: Formula, span: Span, depth: int) -> Formula:
        word = node.name
        leading = None if node.quoted else _LEADING_OPERATORS.match(word)
        splits = range(1 + (leading.end() if leading else 0))
        operators = next((n for n in splits if self._means_something(word, n)), 0)
        name, here = word[operators:], Span(span.start + operators, span.end)
        if operators and name.lower() in _CONSTANTS and not self._defined(name):
            result = Formula(Op(name.lower()), span=here)
        elif (name := self._checked(node, name, span)) in self._mission.lets:
            body = self.body(name, here, depth)
            result = Formula(Op.LET, (body,), name, span=here, quoted=node.quoted)
        else:
            quoted = node.quoted and name not in self.comparisons
            result = Formula(Op.ATOM, name=name, span=here, quoted=quoted)
        for position in reversed(range(operators)):
            here = Span(span.start + position, span.end)
            result = Formula(OPERATORS[word[position]], (result,), span=here)
        return result

    def _means_something(self, word: str, operators: int) -> bool:
        rest = word[operators:]
        return self._defined(rest) or (operators > 0 and rest.lower() in _CONSTANTS)

    def _checked(self, node: Formula, word: str, span: Span) -> str:
        """As `proposition`, but an unknown word that is surely a slip is an error."""
        if not node.quoted and not self._defined(word):
            self._check_punctuation(word, span)
            if self._mission.counters and (written := as_comparison(word)):
                source, counters = self._mission.source, self._mission.counters
                raise no_such_counter(source, span, written.counter, counters)
        elif node.quoted and self.defined_name(word, span) is None:
            check_quoted(self._mission.source, node, node in self._wholes, self._defined)
        return self.proposition(word, span)

    def _check_line_end(self, span: Span) -> None:
        """`F X` and the line after it are one formula, even on a map with a place `X`."""
        if _LAST_ON_ITS_LINE.match(self._mission.source.text, span.start):
            message = '`X` is read as "next", of the line that follows; for the place write "X"'
            self._warn("X", span, message)

    def _check_punctuation(self, word: str, span: Span) -> None:
        """`G !fire;` parses as prefix notation, where it would forbid nothing."""
        pieces = _STRAY.split(word)
        meant = next((piece for piece in pieces if self._defined(piece)), None)
        if meant and pieces[1:]:
            raise self._mission.source.error(
                span,
                f"`{word}` is no place or label, but `{meant}` is: is the punctuation a slip?",
                "Write one clause to a line, with & and | between names. Quotes are double.",
            )

    def _defined(self, name: str) -> bool:
        mission = self._mission
        if name in mission.lets or name in mission.tasks or name in mission.counters:
            return True
        written = as_comparison(name) if mission.counters else None
        return bool(written and written.counter in mission.counters) or self._vocabulary.defines(
            name
        )

    def _own_names(self) -> list[str]:
        return [*self._mission.lets, *self._mission.tasks]

    def suggestion(self, word: str) -> str | None:
        words = dict.fromkeys([word, word.lstrip("FGX") or word])
        own = [*self._own_names(), *self._mission.counters]
        for spelling in words:
            on_map = self._vocabulary.nearest(spelling)
            if close := nearest(spelling, [*own, on_map] if on_map else own) or on_map:
                return close
        return None

    def _warn(self, word: str, span: Span | None, message: str) -> None:
        if word not in self._warned:
            self._warned.add(word)
            self.warnings.append(self._mission.source.warning(span, message) if span else message)
