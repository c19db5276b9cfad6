"""From a mission's text to a `Mission`, with all of the file's errors reported together."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import cast

from lark import Token

from specrev.errors import MOST_PROBLEMS, Location, SizeLimitError, SpecrevError, raise_together
from specrev.ltl.formula import Formula, Op
from specrev.ltl.printing import mission_text
from specrev.mission.comparisons import without_comparisons
from specrev.mission.model import HARD, Clause, Let, Mission, Preference, Statement, Substitute
from specrev.mission.parsing import declarations, slips
from specrev.mission.parsing.formulas import FormulaBuilder, Node, name_of, node_span
from specrev.mission.parsing.grammar import Parsed, as_declaration, as_prefix, parse_statement
from specrev.mission.parsing.ltl2ba import reads_differently
from specrev.mission.parsing.readings import (
    LONGEST,
    Reading,
    lacks_letters,
    may_be_prefix,
    readings,
)
from specrev.mission.parsing.statements import statements, without_comments
from specrev.mission.parsing.windows import window_start, within
from specrev.text.names import NAME, unquote, unquote_path
from specrev.text.numbers import read_number
from specrev.text.source import Source, Span
from specrev.text.syntax import Failure, span_of

_HEAD = re.compile(rf"(?:(hard)(?=[\s:]))?\s*({NAME})?\s*:", re.I)


_MOST_LINES = 20  # a statement is parsed again at each line's end only while it is this short

ReadAutomaton = Callable[[str, Location], Source]


def parse(
    source: Source, read_automaton: ReadAutomaton, is_name: Callable[[str], bool] | None = None
) -> Mission:
    """`is_name` tells what the map has. It is needed only for a `provisional` mission."""
    code = without_comments(source)
    reader = _Reader(source, code, read_automaton, is_name)
    errors: list[SpecrevError] = []
    for text, offset, parsed in _statements(without_comparisons(code, reader.counters)):
        try:
            reader.read(text, offset, parsed)
        except SpecrevError as error:
            errors.append(error)
            past_a_limit = isinstance(error, SizeLimitError) and declarations.may_declare(text)
            if len(errors) == MOST_PROBLEMS or past_a_limit:
                break
    raise_together(errors)
    return reader.finished()


def settled(mission: Mission, defines: Callable[[str], bool]) -> Mission:
    """The mission as it reads on a map that `defines` these names."""
    if not mission.provisional:
        return mission
    # It has formulas, so it names no automaton.
    own = mission.lets.keys() | mission.tasks.keys()
    return parse(mission.source, lambda *_: mission.source, lambda w: w in own or defines(w))


def _statements(code: str) -> Iterator[tuple[str, int, Parsed | Failure]]:
    for start, end in statements(code, lambda line: isinstance(as_prefix(line), Parsed)):
        text = code[start:end]
        parsed = parse_statement(text)
        if isinstance(parsed, Parsed) or "\n" not in text:
            yield text, start, parsed
            continue
        # A place called `R` may have joined lines that stand alone.
        for span in statements(text, partial(_is_whole, prefix=True), _is_whole):
            part = text[span.start : span.end]
            yield part, start + span.start, parsed if part == text else parse_statement(part)


def _is_whole(text: str, prefix: bool = False) -> bool:
    if len(text) > LONGEST or text.count("\n") > _MOST_LINES:
        return prefix and isinstance(as_prefix(text), Parsed)
    if isinstance(as_prefix(text) if prefix else parse_statement(text), Parsed):
        return True
    if not prefix and isinstance(as_declaration(text), Parsed):
        return True
    return any(one.parsed.prefix or not prefix for one in readings(text, lambda _: True))


def _is_statement(text: str) -> bool:
    return isinstance(parse_statement(text), Parsed) or bool(readings(text, lambda _: True))


class _Reader:
    def __init__(
        self,
        source: Source,
        code: str,
        read_automaton: ReadAutomaton,
        is_name: Callable[[str], bool] | None,
    ) -> None:
        self._source = source
        self._read_automaton = read_automaton
        self._is_name = is_name
        self._code = code
        self.counters = declarations.counters_in(code)
        self._mission = Mission(source, begin=declarations.begin_in(source, code))
        self._clause_lines: dict[str, int] = {}

    def read(self, text: str, offset: int, parsed: Parsed | Failure) -> None:
        if isinstance(parsed, Failure) and self._declared(text, offset):
            return
        window = None
        start = window_start(text, _is_statement) if isinstance(parsed, Failure) else None
        if start and not readings(text, lambda _: True):
            window, text = Span(offset + start, offset + len(text)), text[:start].rstrip()
            parsed = parse_statement(text)
        if isinstance(parsed, Failure):
            parsed = self._with_operators_as_names(text, offset, parsed)
        elif not parsed.prefix and may_be_prefix(text):
            parsed = self._in_either_notation(text, offset, parsed)
        tree, prefix, text = parsed
        if window and tree.data != "clause":
            hint = "Write them after a formula that stands on its own: `F lab by 25min`."
            raise self._source.error(window, "`by` and `after` end a clause only", hint)
        match tree.data:
            case "clause":
                self._clause(tree, text, offset, prefix, window)
            case "definition":
                self._let(tree, text, offset, prefix)
            case "automaton":
                self._automaton(cast(Token, tree.children[0]), offset)
            case "substitute":
                self._substitute(tree, text, offset)
            case _:
                self._preference(tree, offset)

    def finished(self) -> Mission:
        mission = self._mission
        formulas: list[Clause | Let] = [*mission.clauses, *mission.lets.values()]
        if mission.automaton and formulas:
            raise self._source.error(
                formulas[0].span,
                "a mission that gives an automaton has no clauses and no `let`",
                "Keep either the automaton or the formulas.",
            )
        if mission.automaton and mission.substitutes:
            raise self._source.error(
                mission.substitutes[0].span,
                "`allow` needs a formula: an automaton has the transition level only",
                "Remove this line, or write the mission as a formula.",
            )
        if mission.automaton and (declared := mission.first_declaration()):
            raise self._source.error(
                declared,
                "tasks and counters need a formula, and this mission gives an automaton",
                "Write the mission as a formula, or remove them.",
            )
        if not mission.automaton and not mission.clauses:
            hint = "Write one formula to a line, such as `F goal`."
            raise self._source.error(Span(0, 0), "the mission is empty: it has no clause", hint)
        return mission

    def _declared(self, text: str, offset: int) -> bool:
        """Read a statement that is no formula as a declaration, if it is one."""
        if not declarations.may_declare(text):
            return False
        text = self._code[offset : offset + len(text)]
        parsed = as_declaration(text)
        if isinstance(parsed, Parsed):
            declarations.Declaration(self._mission, offset).add(parsed.tree)
        elif error := declarations.mistake(self._source, text, offset, parsed):
            raise error
        return isinstance(parsed, Parsed)

    def _with_operators_as_names(self, text: str, offset: int, failure: Failure) -> Parsed:
        found = [] if slips.is_latex(text) else readings(text, self._is_name or (lambda _: True))
        if not found:
            text = self._code[offset : offset + len(text)]
            failure = replace(failure, found=text[failure.at : failure.at + len(failure.found)])
            raise slips.explain(self._source, text, offset, failure, self.counters)
        return self._only(found, text, offset)

    def _in_either_notation(self, text: str, offset: int, infix: Parsed) -> Parsed:
        is_name = self._is_name
        if is_name is None:
            self._mission.provisional |= bool(readings(text, lambda _: True))
            return infix
        found = readings(text, is_name) if lacks_letters(text, is_name) else []
        found = [one for one in found if all(is_name(text[a:b]) for a, b in one.names)]
        return self._only(found, text, offset) if found else infix

    def _only(self, found: list[Reading], text: str, offset: int) -> Parsed:
        if len(found) > 1 and self._is_name:
            span = min(set(found[0].names) ^ set(found[1].names))
            word = text[slice(*span)]
            text = self._code[offset : offset + len(text)]
            first, second = (one.quoted(text)[:200] for one in found[:2])
            raise self._source.error(
                Span(offset + span.start, offset + span.end),
                f"`{word}` may be an operator or a name here, so this has several readings",
                f"Put the names in double quotes: `{first}` or `{second}`.",
            )
        self._mission.provisional = self._is_name is None
        return found[0].parsed

    def _clause(
        self, tree: Node, text: str, offset: int, prefix: bool, window: Span | None
    ) -> None:
        head, body = cast(Token | None, tree.children[0]), cast(Node, tree.children[1])
        formula = self._formula(body, text, offset, prefix)
        statement = Statement(node_span(body, offset), prefix)
        if window:
            statement = Statement(Span(statement.span.start, window.end), prefix)
            formula = within(self._mission, formula, self._code[slice(*window)], window.start)
            formula = replace(formula, span=statement.span)
        parts = _HEAD.fullmatch(head) if head else None
        hard, named = (bool(parts[1]), parts[2]) if parts else (False, None)
        name = unquote(named) if named else f"line {self._source.line_of(offset)}"
        clauses = {name: formula}
        if not named and formula.op is Op.AND:
            clauses = {f"{name}.{i}": part for i, part in enumerate(formula.args, 1)}
        for name, part in clauses.items():
            span = part.span or statement.span
            if name in self._clause_lines:
                raise self._source.error(
                    span_of(head, offset) if head else span,
                    f"line {self._clause_lines[name]} already has a clause named `{name}`",
                    "Give each clause a name of its own.",
                )
            self._clause_lines[name] = self._source.line_of(offset)
            self._mission.clauses.append(Clause(name, part, hard, span, statement))

    def _let(self, tree: Node, text: str, offset: int, prefix: bool) -> None:
        token, body = cast(Token, tree.children[0]), cast(Node, tree.children[1])
        name, span = unquote(str(token)), span_of(token, offset)
        if earlier := self._mission.lets.get(name):
            line = self._source.line_of(earlier.span.start)
            message = f"`{name}` is already defined on line {line}"
            raise self._source.error(span, message, "Remove or rename one of the two.")
        self._mission.lets[name] = Let(self._formula(body, text, offset, prefix), span)

    def _formula(self, body: Node, text: str, offset: int, prefix: bool) -> Formula:
        formula = FormulaBuilder(self._source, offset).build(body)
        if not prefix and reads_differently(text[body.meta.start_pos :]):
            message = (
                f"read as `{mission_text(formula)}`, as Spot does. ltl2ba groups binary operators "
                "from the left, and would read it differently: add parentheses to be sure."
            )
            self._mission.warnings.append(self._source.warning(node_span(body, offset), message))
        return formula

    def _automaton(self, token: Token, offset: int) -> None:
        span = span_of(token, offset)
        if self._mission.automaton:
            raise self._source.error(span, "a mission has one automaton at most", "Remove one.")
        path = unquote_path(str(token))
        self._mission.automaton = self._read_automaton(path, self._source.locate(span))

    def _substitute(self, tree: Node, text: str, offset: int) -> None:
        name, goal, value = cast(tuple[Token, Token, Token | None], tree.children)
        price = Fraction(1)
        if value is not None:
            price = read_number(self._source, span_of(value, offset), "the price of a stand-in")
        spans = Span(offset, offset + len(text)), span_of(name, offset), span_of(goal, offset)
        names = name_of(self._source, name, offset), name_of(self._source, goal, offset)
        self._mission.substitutes.append(Substitute(*names, price, *spans))

    def _preference(self, tree: Node, offset: int) -> None:
        value = cast(Token, tree.children[-1])
        price = (
            HARD
            if value.strip().lower() == "hard"
            else read_number(self._source, span_of(value, offset), "a preference other than `hard`")
        )
        transition = None
        for node in tree.find_data("transition"):
            transition = int(str(node.children[0])), int(str(node.children[2]))
        for target in tree.children:
            if isinstance(target, Token) or target is None or target.data == "transition":
                continue
            token = cast(Token, target.children[-1])
            name = name_of(self._source, token, offset)
            name = " ".join(name.lower().split()) if token.type == "LINE" else name
            self._mission.preferences.append(
                Preference(
                    None if token.type == "STAR" else name,
                    price,
                    node_span(target, offset),
                    negated=target.data == "target" and target.children[0] is not None,
                    transition=transition,
                    of_clause=tree.data == "clause_preference",
                    of_deadline=tree.data == "deadline_preference",
                )
            )
