"""A plan on an occupancy grid: its stops and the distances between them, and not its cells."""

from __future__ import annotations

import math

from specrev.explanation.answer import Answer, Revision
from specrev.report import phrases
from specrev.report.terminal.console import Lines, columns, indented, text
from specrev.text.names import road_name
from specrev.text.numbers import length_text

_MOST_STOPS = 60


def plan_in_metres(answer: Answer, revision: Revision) -> Lines:
    plan, split = revision.plan, len(revision.plan.prefix)
    holding, marked = phrases.holding(answer, plan), phrases.exception_steps(revision)

    def row(step: int, since: int, end: int) -> list[str]:
        labels = ", ".join(map(road_name, holding.get(step, [])[:4])) + "*" * (step in marked)
        driven = f"{length_text(math.fsum(plan.lengths[since:end]))} m to" * (end > since)
        return [driven or "from", answer.road_map.describe(plan.places[step]), labels]

    for title, first, end, length in (
        ("prefix", 0, split, plan.prefix_length),
        ("loop", split, len(plan.places), plan.loop_length),
    ):
        if first == end:
            yield indented(text(f"prefix  none: the loop begins {phrases.beginning(answer)}"))
        elif title == "loop" and not length:
            yield indented(text("loop    it stays there"))
        else:
            stops = [
                step
                for step in range(first + 1, end)
                if set(holding.get(step, ())) - set(holding.get(step - 1, ()))
                or (step in marked and step - 1 not in marked)
            ]
            shown = [first, *stops[:_MOST_STOPS]]
            rows = [row(b, a, b) for a, b in zip([first, *shown], shown, strict=False)]
            rows.append(row(split, shown[-1], end))
            yield indented(text(f"{title:8}{length_text(length)} m"))
            yield columns(([text(cell) for cell in cells] for cells in rows), by=10)
    legend = "* relies on an exception. " * bool(marked) + "--waypoints writes the poses to drive."
    yield indented(text(legend, "dim"))
