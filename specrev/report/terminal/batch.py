"""The table at the end of a batch."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from specrev.report.terminal.console import Lines, columns, heading, indented, text
from specrev.text.names import counted

FAILURES = ("error", "timeout")
_STATUSES = ("satisfiable", "revised", "impossible", *FAILURES)
_MOST_ROWS = 40
_MOST_REMARKS = 20


def summary(rows: Sequence[Mapping[str, Any]], kept: int, verbose: bool = False) -> Lines:
    if len(rows) <= _MOST_ROWS:
        more = ["level"] if verbose else []
        titles = "scenario", "status", "cost", "optimal", "seconds", *more
        table = [[text(title, "bold") for title in titles]]
        for row in rows:
            solved = row["status"] == "revised"
            optimal = "yes" if str(row.get("optimal")).lower() == "true" else "no"
            cells = [
                row["scenario"],
                row["status"],
                row["cost"] if solved else "",
                optimal * solved,
            ]
            cells += [f"{float(row['seconds']):.2f}", *(row[key] for key in more)]
            table.append([text(str(cell)) for cell in cells])
        yield columns(table, by=0)
    earlier = f", {kept:,} of them kept from an earlier run" if kept else ""
    yield from heading(f"{counted(len(rows), 'scenario')}{earlier}")
    counts = Counter(row["status"] for row in rows)
    yield columns(
        (text(status), text(f"{counts[status]:,}")) for status in _STATUSES if counts[status]
    )
    failures = [(row, row["reason"]) for row in rows if row["status"] in FAILURES]
    warnings = [(row, warning) for row in rows for warning in row["warnings"] or ()]
    # A satisfiable mission with a misspelt name is the one most easily missed.
    warnings.sort(key=lambda pair: pair[0]["status"] != "satisfiable")
    for title, remarks in (("Failed", failures), ("Warnings", warnings)):
        if remarks:
            yield from heading(title)
        for row, remark in remarks[:_MOST_REMARKS]:
            yield indented(text(f"{row['scenario']}: {remark}"))
        if remarks[_MOST_REMARKS:]:
            yield indented(
                text(f"... and {len(remarks) - _MOST_REMARKS:,} more, in the rows", "dim")
            )
