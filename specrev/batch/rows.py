"""A row of results, and its line in a JSON Lines or a CSV file."""

from __future__ import annotations

import csv
import io
import json
import sys
from collections.abc import Mapping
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
    empty: Row = {key: [] for key in ("revision", "conflicts", "alternatives", "warnings")}
    data = {"status": status, **options, "optimal": False, **nothing, **empty, "reason": reason}
    return make_row(job, data, seconds)


def crash(job: Job, reason: str, seconds: float) -> Row:
    return failure(job, "error", reason, seconds) | {"fingerprint": CRASHED}


class Codec(Protocol):
    """A row is one line, so that a line cut short is the only damage that a crash can do."""

    header: str

    def line(self, row: Row) -> str: ...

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
    _PLAN = ("prefix", "loop", "prefix_length", "loop_length", "shortest")
    _COLUMNS = (
        *("format", "scenario", "status", "cost", "optimal", "lower_bound", "objective", "level"),
        *("method", "seconds", "given_up", "revised_mission", *_PLAN, "revision", "conflicts"),
        *("alternatives", "warnings", "reason", "fingerprint"),
    )
    header = ",".join(_COLUMNS)

    def line(self, row: Row) -> str:
        given_up = (item["literal"] or item["sources"][0]["clause"] for item in row["revision"])
        flat = row | (row["plan"] or {}) | {"given_up": " ".join(given_up)}
        buffer = io.StringIO()
        csv.writer(buffer).writerow(self._cell(flat.get(column)) for column in self._COLUMNS)
        return buffer.getvalue().removesuffix("\r\n")

    def row(self, line: str) -> Row | None:
        csv.field_size_limit(sys.maxsize)
        try:
            cells = next(csv.reader([line], strict=True))
        except csv.Error:
            return None
        whole = len(cells) == len(self._COLUMNS) and (len(cells[-1]) == 32 or cells[-1] == CRASHED)
        if not whole or cells[0] != str(FORMAT):
            return None
        row = dict(zip(self._COLUMNS, (cell.removeprefix("'") for cell in cells), strict=True))
        try:
            return row | {"warnings": json.loads(row["warnings"])}
        except ValueError:
            return None

    def is_cut_short(self, line: str) -> bool:
        return _begins_like(line, f"{FORMAT},")

    @staticmethod
    def _cell(value: object) -> str:
        if value is None:
            return ""
        return spreadsheet_text(value) if isinstance(value, str) else json.dumps(value)
