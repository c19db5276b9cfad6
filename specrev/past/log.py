"""A log's lines: a place, a point or a task with its time, or the rows of a table."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from specrev import limits
from specrev.errors import InputError, SizeLimitError
from specrev.text.names import QUOTED, before_comment, unquote
from specrev.text.numbers import DECIMAL
from specrev.text.source import Source, Span, canonical, straight_quotes

_NUMBER = rf"[-+−]?{DECIMAL}"
_SEPARATORS = " \t,;"
_SEPARATOR = re.compile(f"[{_SEPARATORS}]+")
_FIELD = re.compile(rf"{QUOTED}|\([^()]*\)|[^{_SEPARATORS}]+")
_BARE_POINT = re.compile(rf"({_NUMBER})(?:\s*[,;]\s*|\s+)({_NUMBER})(?![^{_SEPARATORS}])")
_POINT = re.compile(rf"(?<![^,\s])\(\s*{_NUMBER}\s*,\s*{_NUMBER}\s*\)(?=\s*(?:,|$))")
_WAYPOINT = re.compile(rf"(?:{_NUMBER},){{3}}.*?,(?:prefix|loop)(?=\s*(?:[,#]|$))")
_USUAL = re.compile(r"(\w+)(?:[ \t,]+([0-9.]+s|[0-9]+:[0-9:.]+))? ?", re.A)
_CELL_ERROR = re.compile(r"#(?:N/A|[A-Z/0]+[!?])[,;\t]")  # a spreadsheet's, and no comment
_GUARDED = re.compile(r"'\s*[-=+@'＝＋－＠]")
_HEADINGS = {
    "place": "place|places|name|location|node|where|pose|position|point|waypoint|step|event",
    "x": "x|pos(?:e|ition)?[ _.]x|lon|longitude",
    "y": "y|pos(?:e|ition)?[ _.]y|lat|latitude",
    "task": "task|action",
    "time": r"(?:time|t|when|clock|seconds|elapsed|(?:time ?)?stamp)(?:[ _]?[(\[]?s(?:ec)?[)\]]?)?",
    "labels": "labels",
}
_MOST_WORDS = 12  # in a name that is written without quotes


class Entry(NamedTuple):
    """One line. `name` is a place, a label, a task, or in brackets a point; or else empty."""

    line: int
    name: str
    time: str = ""
    task: str = ""  # done at `name`
    labels: str | None = None  # that held there
    in_seconds: bool = False  # a bare number is a time too, as it is in a column of times
    known: bool = False  # `name` is a name, even if it looks like a point


class _Table(NamedTuple):
    delimiter: str  # empty for white space
    width: int
    columns: dict[str, int]


class Log:
    """`is_name` tells what the map and the mission have."""

    def __init__(self, source: Source, is_name: Callable[[str], bool]) -> None:
        self.source, self._is_name = source, is_name
        self._lines = straight_quotes(source.text).split("\n")

    def entries(self) -> Iterator[Entry]:
        if sum(map(bool, map(str.strip, self._lines))) > limits.PAST_STEPS:
            raise SizeLimitError(
                f"{self.source.name} passes the limit of {limits.PAST_STEPS:,} lines for a past",
                hint="Leave out the lines that repeat a pose.",
            )
        table = None
        for number, line in enumerate(self._lines, 1):
            usual = None if table else _USUAL.fullmatch(line)
            if usual and self._is_name(usual[1]):
                yield Entry(number, usual[1], usual[2] or "")
                continue
            waypoint = _WAYPOINT.match(line.strip()) if "," in line else None
            if "#" in line and not _CELL_ERROR.match(line):
                kept = waypoint.end() if waypoint else 0  # a place's name may have a `#`
                line = line.strip()[:kept] + before_comment(line.strip()[kept:])
            if not line.strip(_SEPARATORS) or (number == 1 and line.startswith("sep=")):
                continue
            if table and (entry := self._row(number, line, table)):
                yield entry
            elif waypoint:
                yield self._waypoint(number, line)
            elif entry := self._named(number, line):
                yield entry
            elif header := self._header(line):
                table = header
            else:
                yield self._other(number, line, bare_points=table is None)

    def span(self, line: int, text: str = "") -> Span:
        """Of some text in a line, or else of the whole line."""
        start = sum(map(len, self._lines[: line - 1])) + line - 1
        whole = self._lines[line - 1]
        text = text if text and text in whole else whole.strip()
        word = re.search(rf"(?<![\w.]){re.escape(text)}(?![\w.])", whole)
        start += word.start() if word else whole.index(text)
        return Span(start, start + len(text))

    def error(self, line: int, text: str, message: str, hint: str | None = None) -> InputError:
        return self.source.error(self.span(line, text), message, hint)

    def _named(self, number: int, line: str) -> Entry | None:
        """The longest name that the line begins with, and the rest as its time."""
        line = line.strip(_SEPARATORS)
        if line[0] == "(" and (point := _FIELD.match(line)) and not self._is_name(line):
            return Entry(number, point[0], line[point.end() :].strip(_SEPARATORS + '"'))
        ends = [len(line), *(gap.start() for gap in _SEPARATOR.finditer(line))][:_MOST_WORDS]
        for end in sorted(ends, reverse=True):
            if self._is_name(name := canonical(line[:end])):
                time = line[end:].strip(_SEPARATORS + '"')
                is_header = time[:1].isalpha() and self._header(line)
                return None if is_header else Entry(number, name, time, known=True)
        return None

    def _other(self, number: int, line: str, bare_points: bool) -> Entry:
        line = line.strip(_SEPARATORS)
        if bare_points and (point := _BARE_POINT.match(line)):
            return Entry(
                number, f"({point[1]}, {point[2]})", line[point.end() :].strip(_SEPARATORS)
            )
        first = _FIELD.match(line)
        assert first
        name = unquote(first[0]) if re.fullmatch(QUOTED, first[0]) else canonical(first[0])
        time = line[first.end() :].strip(_SEPARATORS + '"')
        return Entry(number, name, time, known=self._is_name(name))

    def _header(self, line: str) -> _Table | None:
        delimiter = next((mark for mark in "\t;," if mark in line), "")
        fields = _fields(line, delimiter)
        columns = {}
        for column, headings in _HEADINGS.items():
            # The likeliest heading wins: beside `place`, a `step` is a number.
            for heading in reversed(headings.split("|") if column == "place" else [headings]):
                for position, field in enumerate(fields):
                    if re.fullmatch(rf"(?:{heading})(?: ?[(\[]m[)\]])?", field, re.I):
                        columns[column] = position
        has_points = "x" in columns and "y" in columns
        if has_points and "place" in columns and fields[columns["place"]].lower() != "place":
            del columns["place"]
        if not has_points:
            columns = {name: at for name, at in columns.items() if name not in ("x", "y")}
        if has_points or "place" in columns:
            return _Table(delimiter, len(fields), columns)
        return None

    def _row(self, number: int, line: str, table: _Table) -> Entry | None:
        """None if the line is no row of that table, as in a log that was added to by hand."""
        fields = _fields(line, table.delimiter)
        if len(fields) != table.width:
            return None
        row = {column: fields[position] for column, position in table.columns.items()}
        name, time = _text(row.get("place", "")), row.get("time", "")
        is_name = self._is_name(name)
        if not name and (row.get("x") or row.get("y")):
            name = f"({_dotted(row['x'], table)}, {_dotted(row['y'], table)})"
            if row["x"][:1].isalpha() and self._header(line):
                return None
        elif not is_name and not name.startswith("(") and (table.width == 1 or self._header(line)):
            return None
        task = _text(row.get("task", ""))
        return Entry(number, name, _dotted(time, table), task, row.get("labels"), True, is_name)

    def _waypoint(self, number: int, line: str) -> Entry:
        """A row that specrev wrote, without its header."""
        fields = _fields(line, ",")
        if not 6 <= len(fields) <= 8:
            hint = "A row of waypoints has x, y, yaw, place, labels and part, then task and time."
            raise self.error(number, "", f"this row has {len(fields)} columns", hint)
        task, time = [*map(_text, fields[6:]), "", ""][:2]
        if len(fields) == 7 and not self._is_name(task):
            task, time = "", task
        return Entry(number, _text(fields[3]), time, task, fields[4], True, True)


def _fields(line: str, delimiter: str) -> list[str]:
    if not delimiter:
        return [unquote(one) if one[1:] else one for one in _FIELD.findall(line)]
    if delimiter == "," and "(" in line and '"' not in line:
        line = _POINT.sub(r'"\g<0>"', line)  # its comma parts no columns
    if '"' in line and len(line) < csv.field_size_limit():
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        return [field.strip() for field in fields]
    return [field.strip() for field in line.split(delimiter)]


def _text(field: str) -> str:
    """Without the mark that keeps a spreadsheet from running it."""
    return canonical(field[1:] if _GUARDED.match(field) else field)


def _dotted(number: str, table: _Table) -> str:
    """A spreadsheet that parts its columns with `;` writes a comma for decimals."""
    return number.replace(",", ".") if table.delimiter == ";" else number
