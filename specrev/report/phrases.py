"""Wording that the terminal and the page share. All of it is plain text."""

from __future__ import annotations

from itertools import groupby

import numpy as np

from specrev.explanation.answer import Answer, Conflict, Item, Number, Plan, Revision
from specrev.ltl.formula import Op
from specrev.ltl.printing import mission_text
from specrev.text.names import listing

_OBJECTIVES = {
    "sum": "the sum of the preferences given up",
    "max": "the highest preference given up",
    "count": "the number of things given up",
}


def figure(number: Number) -> str:
    return f"{number:,}" if isinstance(number, int) else f"{number:,.10g}"


def distance(length: Number) -> str:
    return figure(round(length, 2) if length >= 1 else length)


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?")) else ".")


def verdict(answer: Answer) -> tuple[str, str]:
    """The headline, and a line of detail."""
    if answer.status == "satisfiable":
        return "Satisfiable: the mission can be met as written.", ""
    if answer.cost is None:
        return "Impossible: no revision helps.", sentence(answer.reason or "")
    proof = "proved optimal" if answer.optimal else "not proved optimal"
    detail = f"The cost is {_OBJECTIVES[answer.objective]}, at the {answer.level} level."
    if not answer.optimal:
        detail += f" The lower bound is {figure(answer.lower_bound or 0)}."
    return f"Revised: the mission can be met at cost {figure(answer.cost)} ({proof}).", detail


def item_name(item: Item) -> str:
    return item.literal or f"clause {item.sources[0].clause}"


def step_phrase(item: Item, plan: Plan) -> str:
    if not item.steps:
        return "the plan does not rely on it"
    runs = [[s for _, s in run] for _, run in groupby(enumerate(item.steps), lambda p: p[1] - p[0])]
    steps = listing([f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs], 6)
    names = plan.prefix + plan.loop
    places = listing(list(dict.fromkeys(names[step] for step in item.steps)), 4)
    return f"at step{'s' * (len(item.steps) > 1)} {steps} of the plan: {places}"


def revised_clauses(revision: Revision) -> list[tuple[str, str | None]]:
    """Each one's name and new text; None where nothing is left of it."""
    return [
        (clause.name, None if formula.op is Op.TRUE else mission_text(formula))
        for clause, formula in revision.clauses.items()
    ]


def conflict_phrase(conflict: Conflict) -> str:
    return ", ".join(conflict.clauses) + (" (on any map)" if conflict.on_any_map else "")


def conflicts_heading(answer: Answer) -> str:
    count = len(answer.found_conflicts)
    if count > 1:
        heading = f"Each of these {count} sets of clauses cannot hold together on this map"
    elif answer.found_conflicts[0].clauses[1:]:
        heading = "These clauses cannot hold together on this map"
    else:
        heading = "This clause cannot hold on this map"
    return heading + (":" if answer.all_conflicts else " (there may be more conflicts):")


def holding(answer: Answer, plan: Plan) -> dict[int, list[str]]:
    """For the steps where any do, the mission's propositions that hold."""
    found: dict[int, list[str]] = {}
    places = np.array(plan.places)
    for atom in dict.fromkeys(answer.bound.atoms):
        for step in np.flatnonzero(np.isin(places, answer.road_map.where(atom))).tolist():
            found.setdefault(step, []).append(atom)
    return found


def exception_steps(revision: Revision) -> set[int]:
    return {step for item in revision.revision for step in item.steps}
