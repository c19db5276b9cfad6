"""A row of results, and its line in a JSON Lines or a CSV file."""

from __future__ import annotations

import csv
import io
import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol

from specrev.batch.job import Job
from specrev.report.data import FORMAT
from specrev.text.spreadsheets import spreadsheet_text

Row = dict[str, Any]
CRASHED = "crashed"  # no job's fingerprint: a crash may be bad luck, so the scenario is run again
WAYPOINTS = "waypoints"  # the text of the file, in a row on its way from the worker


def make_row(job: Job, data: Mapping[str, Any], seconds: float) -> Row:
    head = {"format": FORMAT, "scenario": job.scenario.name}
    return {**head, **data, "seconds": round(seconds, 3), "fingerprint": job.fingerprint()}


def failure(job: Job, status: str, reason: str, seconds: float) -> Row:
    options = {key: getattr(job.options, key).value for key in ("objective", "level", "method")}
    nothing = dict.fromkeys(("cost", "lower_bound", "plan", "revised_mission"))
    empty: Row = {
        key: [] for key in ("revision", "conflicts", "alternatives", "remedies", "warnings")
    }
    data = {"status": status, **options, "optimal": False, **nothing, **empty, "reason": reason}
    return make_row(job, data, seconds)


def crash(job: Job, reason: str, seconds: float) -> Row:
    return failure(job, "error", reason, seconds) | {"fingerprint": CRASHED}


class Codec(Protocol):
    """A row is one line, so that a line cut short is the only damage that a crash can do."""

    header: str

    def line(self, row: Row) -> str: ...

    def reader(self, header: str) -> Codec | None:
        """For a file with this header, which may be an earlier release's. None if it is not."""

    def current(self, line: str) -> str:
        """A whole row, as this release's header has it."""

    def row(self, line: str) -> Row | None:
        """None if the line is not a whole row."""

    def is_cut_short(self, line: str) -> bool:
        """For a line that is not a whole row: whether it is the beginning of one."""


def _begins_like(line: str, opening: str) -> bool:
    return opening.startswith(line[: len(opening)])


class JsonLines:
    header = ""

    def line(self, row: Row) -> str:
        return json.dumps(row)

    def reader(self, header: str) -> Codec | None:
        return self

    def current(self, line: str) -> str:
        return line

    def row(self, line: str) -> Row | None:
        try:
            row = json.loads(line)
        except (ValueError, RecursionError):
            return None
        needed = {"scenario", "status", "cost", "seconds", "fingerprint"}
        ours = isinstance(row, dict) and row.get("format") == FORMAT and needed <= row.keys()
        return row if ours else None

    def is_cut_short(self, line: str) -> bool:
        try:
            json.loads(line)
        except (ValueError, RecursionError):
            return _begins_like(line, f'{{"format": {FORMAT}, "scenario": ')
        return False


class Csv:
    """Later columns stand before the fingerprint, which shows that a line is whole."""

    _PLAN = ("prefix", "loop", "prefix_length", "loop_length", "shortest")
    _FIRST = (
        *("format", "scenario", "status", "cost", "optimal", "lower_bound", "objective", "level"),
        *("method", "seconds", "given_up", "revised_mission", *_PLAN, "revision", "conflicts"),
        *("alternatives", "warnings", "reason"),
    )
    _LATER = (
        *("narrowed_mission", "tied", "summary", "all_conflicts", "remedies", "level_reason"),
        *("length_bound", "shortest_at_rest", "planner", "bound_by", "positions", "via"),
        *("tasks", "counters", "times"),
    )
    _COLUMNS = (*_FIRST, *_LATER, "fingerprint")
    header = ",".join(_COLUMNS)

    def __init__(self, columns: Sequence[str] = _COLUMNS) -> None:
        """`columns` are those of the file that is read."""
        self._columns = columns

    def line(self, row: Row) -> str:
        given_up = (item["literal"] or item["sources"][0]["clause"] for item in row["revision"])
        flat = row | (row["plan"] or {}) | {"given_up": " ".join(given_up)}
        return self._joined(self._cell(flat.get(column)) for column in self._COLUMNS)

    def reader(self, header: str) -> Codec | None:
        *columns, last = header.split(",")
        ours = len(columns) >= len(self._FIRST) and tuple(columns) == self._COLUMNS[: len(columns)]
        return Csv([*columns, last]) if ours and last == "fingerprint" else None

    def current(self, line: str) -> str:
        cells = self._cells(line)
        return self._joined(cells.get(column, "") for column in self._COLUMNS)

    def row(self, line: str) -> Row | None:
        row = {column: cell.removeprefix("'") for column, cell in self._cells(line).items()}
        mark = row.get("fingerprint", "")
        if not (len(mark) == 32 or mark == CRASHED) or row["format"] != str(FORMAT):
            return None
        try:
            return row | {"warnings": json.loads(row["warnings"])}
        except ValueError:
            return None

    def _cells(self, line: str) -> dict[str, str]:
        """By their columns. Empty unless there is one for each."""
        csv.field_size_limit(sys.maxsize)
        try:
            return dict(zip(self._columns, next(csv.reader([line], strict=True)), strict=True))
        except (csv.Error, ValueError):
            return {}

    @staticmethod
    def _joined(cells: Iterable[str]) -> str:
        buffer = io.StringIO()
        csv.writer(buffer).writerow(cells)
        return buffer.getvalue().removesuffix("\r\n")

    def is_cut_short(self, line: str) -> bool:
        return _begins_like(line, f"{FORMAT},")

    @staticmethod
    def _cell(value: object) -> str:
        if value is None:
            return ""
        return spreadsheet_text(value) if isinstance(value, str) else json.dumps(value)
