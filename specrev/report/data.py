"""The JSON result."""

from __future__ import annotations

from typing import Any

from specrev.explanation.answer import Answer, Item, Plan, Revision

FORMAT = 1


def result_data(answer: Answer) -> dict[str, Any]:
    data = {
        "format": FORMAT,
        "status": answer.status,
        "objective": answer.objective,
        "level": answer.level,
        "level_reason": answer.level_reason,
        "method": answer.method,
        "cost": answer.cost,
        "optimal": answer.optimal,
        "lower_bound": answer.lower_bound,
        "revision": list(map(_item, answer.revision)),
        "plan": answer.plan and _plan(answer.plan),
        "revised_mission": answer.revised_mission,
        "narrowed_mission": answer.narrowed_mission,
        "tied": answer.tied,
        "summary": answer.summary,
        "conflicts": answer.conflicts,
        "all_conflicts": answer.all_conflicts,
        "alternatives": list(map(_alternative, answer.alternatives)),
        "remedies": [
            {"changes": [change.data() for change in remedy.changes]} for remedy in answer.remedies
        ],
        "warnings": answer.warnings,
    }
    return data | {"reason": answer.reason} if answer.reason else data


def _alternative(revision: Revision) -> dict[str, Any]:
    return {
        "cost": revision.cost,
        "revision": list(map(_item, revision.revision)),
        "plan": _plan(revision.plan),
        "revised_mission": revision.revised_mission,
        "narrowed_mission": revision.narrowed_mission,
    }


def _item(item: Item) -> dict[str, Any]:
    extras = {"substitute": item.substitute, "deadline": item.deadline}
    return {
        "literal": item.literal,
        "preference": item.preference,
        "transition": item.transition and list(item.transition),
        "steps": list(item.steps),
        "places": list(item.places),
        **{key: value for key, value in extras.items() if value},
        "sources": [
            {"clause": s.clause, "line": s.line, "column": s.column, "subformula": s.subformula}
            for s in item.sources
        ],
    }


def _plan(plan: Plan) -> dict[str, Any]:
    return {
        "prefix": list(plan.prefix),
        "loop": list(plan.loop),
        "prefix_length": plan.prefix_length,
        "loop_length": plan.loop_length,
        "tasks": plan.tasks,
        "counters": plan.counters,
        "times": plan.times,
        "shortest": plan.shortest,
        "length_bound": plan.length_bound,
        "shortest_at_rest": plan.shortest_at_rest,
        "planner": plan.planner,
        "bound_by": plan.bound_by,
        "positions": plan.positions,
        "via": plan.via,
    }
