"""Wording that the terminal and the page share. All of it is plain text."""

from __future__ import annotations

import math
import re
from itertools import groupby
from typing import NamedTuple

import numpy as np

from specrev.explanation.answer import Answer, Arrival, Item, Number, Plan, Revision
from specrev.explanation.remedies.changes import Remedy
from specrev.explanation.wording import PLACE, duration, moment, moved_bounds, verbs_of_text
from specrev.ltl.formula import Op
from specrev.ltl.printing import mission_text
from specrev.maps.roadmap import RoadMap
from specrev.mission.binding import BoundMission
from specrev.mission.titles import clause_text, clause_title, is_name, titles
from specrev.past.model import past_of
from specrev.text.names import counted, listing, mission_name
from specrev.text.numbers import length_text

_TELLING_EXCESS = 25  # percent: a bound that is further off says more of itself than of the plan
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
    is_file = re.match(r"\S*\.\w+:", text)
    return (text if is_file else text[:1].upper() + text[1:]) + (
        "" if text.endswith((".", "?")) else "."
    )


def headline(answer: Answer) -> str:
    if answer.status == "satisfiable":
        return f"Satisfiable: the mission can {'still ' if answer.past else ''}be met as written."
    if answer.best is None:
        return "Impossible: there is no plan, whatever may be given up."
    return f"Revised: the robot {answer.best.summary.loss or 'keeps to a weaker mission'}."


def story(answer: Answer, revision: Revision) -> str:
    """What the robot does, without what the headline has said."""
    said = revision.summary.in_loss if revision is answer.best else ()
    return " ".join(line for line in revision.summary.behaviour if line not in said)


def details(answer: Answer) -> list[str]:
    """Why nothing helps, or what the loss costs; and, for those who ask, how that was found."""
    if answer.best is None:
        return [sentence(answer.reason or "")]
    lines = []
    if answer.status == "revised":
        cost, meaning = figure(answer.best.cost), _OBJECTIVES[answer.objective]
        lower = figure(answer.lower_bound or 0)
        lines.append(
            f"That is the least loss, at cost {cost} (proved optimal): {meaning}."
            if answer.optimal
            else f"That is the least loss found, at cost {cost} (not proved optimal): {meaning}. "
            f"The lower bound is {lower}."
        )
    if answer.verbose:
        why = f", since {answer.level_reason}" if answer.level_reason else ""
        lines.append(f"It was solved at the {answer.level} level{why}.")
    return lines


def planners(answer: Answer, plan: Plan) -> str:
    if not answer.verbose:
        return ""
    proof = "the proof" if plan.shortest or plan.shortest_at_rest else "the bound"
    given = (("the plan", plan.planner), (proof, plan.bound_by))
    parts = [f"{what} is from the planner `{name}`" for what, name in given if name]
    return sentence(", and ".join(parts)) if parts else ""


def remedies_heading(answer: Answer) -> str:
    heading = "Or keep the whole mission" if answer.best else "To make it possible"
    return f"{heading}, in one of these ways" if answer.remedies[1:] else heading


def remedy_phrase(answer: Answer, remedy: Remedy) -> str:
    return sentence(remedy.words(answer.road_map))


def unknown_names(answer: Answer) -> list[str]:
    lines = []
    if unknown := answer.bound.unknown:
        names = listing([f"`{mission_name(name)}`" for name, _ in unknown])
        guesses = listing([f"`{mission_name(close)}`" for _, close in unknown if close])
        holds = "hold nowhere" if unknown[1:] else "holds nowhere"
        lead = "But" if answer.status == "satisfiable" else "Note that"
        lines.append(
            f"{lead} {names} {holds} on this map: it can be neither reached nor avoided."
            + f" Did you mean {guesses}?" * bool(guesses)
        )
    return lines


def remarks(answer: Answer) -> list[str]:
    """The notes that the line of detail has not made already."""
    said = answer.level_reason
    return [sentence(note) for note in answer.notes if not (said and note.endswith(said))]


def tie_phrase(answer: Answer) -> str:
    return (
        f"A tie: it costs no more to give up {listing(answer.rival)} instead."
        if answer.rival
        else ""
    )


def no_alternatives(answer: Answer) -> str:
    if answer.status != "revised" or not answer.no_more_alternatives:
        return ""
    other = "no other alternative" if answer.alternatives else "no alternative"
    before = "one of these does" if answer.alternatives else "this one does"
    return f"There is {other}: any other plan gives up all that {before}."


def item_name(item: Item) -> str:
    name = item.literal or item.sources[0].subformula
    if not item.literal and is_name(item.sources[0].clause):
        name = f"clause {item.sources[0].clause}"
    return f"{item.substitute} for {name}" if item.substitute else name


def step_phrase(
    item: Item, plan: Plan, road_map: RoadMap | None = None, bound: BoundMission | None = None
) -> str:
    """With `road_map`, an occupancy grid's places are in metres. With `bound`, a task is "done"."""
    reached = (verbs_of_text(bound, item.literal or "") if bound else PLACE).reached
    past = past_of(bound)
    if not item.steps and not item.past_steps:
        return "the plan does not rely on it"
    if item.unvisited:
        return f"is never {reached}" if item.literal else "is not carried out"
    steps, when, places = item.steps, [], []
    if past:
        # The plan's first step has been taken.
        taken = [*item.past_steps, *(len(past) - 1 for step in steps[:1] if not step)]
        steps, places = [step for step in steps if step], past.places[taken].tolist()
        if lines := list(dict.fromkeys(past.lines[taken].tolist())):
            when.append(f"{_numbered('line', lines)} of {past.name}")
    if steps:
        when.append(f"{_numbered('step', steps)} of the plan")
    places = list(dict.fromkeys([*places, *(plan.places[step] for step in steps)]))
    described = list(dict.fromkeys(map(road_map.describe, places))) if road_map else item.places
    phrase = f"at {', and '.join(when)}: {listing(described, 4)}"
    if item.deadline:
        old, new = (length_text(item.deadline[key], up=True) for key in ("from", "to"))
        old, new = moved_bounds(bound, item) if bound else (old, new)
        return f"{reached} late {phrase}. Its bound moves from {old} to {new}."
    return phrase


def _numbered(noun: str, numbers: list[int]) -> str:
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0])]
    words = listing([f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs], 6)
    return f"{noun}{'s' if numbers[1:] else ''} {words}"


def item_groups(revision: Revision) -> list[tuple[str, list[Item]]]:
    """What the past has lost, and what is still to be, under their headings."""
    forced, every = revision.summary.already_lost, list(enumerate(revision.revision))
    groups = {
        "Already lost": [item for position, item in every if position in forced],
        "Give up": [item for position, item in every if position not in forced],
    }
    return [(heading, items) for heading, items in groups.items() if items]


def transition_phrase(answer: Answer, item: Item) -> str:
    if not (answer.verbose and item.transition):
        return ""
    phrase = "on the automaton's transition {} -> {}".format(*item.transition)
    if answer.bound.clauses and item.steps and not item.sources:
        phrase += ", which asks for it there though no clause does"
    return phrase


class Row(NamedTuple):
    """A clause's title, and either a formula or words about it."""

    title: str
    formula: str = ""
    words: str = ""


def revised_clauses(answer: Answer, revision: Revision) -> list[Row]:
    rows = []
    for clause, formula in revision.narrowed.items():
        title = clause_title(answer.bound, clause) + (":" if is_name(clause.name) else "  =>")
        breach = revision.summary.breaches.get(clause.name)
        if formula.op is not Op.TRUE:
            rows.append(Row(title, mission_text(formula)))
        elif breach and revision.automaton:
            rows.append(Row(title, words=f"broken {breach}; it holds elsewhere"))
        elif breach:
            rows.append(Row(title, words=f"dropped: the plan breaks it {breach}"))
        else:
            rows.append(Row(title, words="dropped: nothing of it is left"))
    return rows


def beginning(answer: Answer) -> str:
    return "where the robot is" if answer.past else "at the start"


def plan_quality(plan: Plan) -> str:
    total, bound = plan.loop_length + (0 if plan.by_lap else plan.prefix_length), plan.length_bound
    shortest = "the shortest lap" if plan.by_lap else "the shortest"
    if plan.shortest:
        return shortest if plan.loop_length or plan.by_lap else "the shortest that comes to rest"
    if plan.shortest_at_rest:
        return "the shortest that comes to rest"
    excess = 100 * (total / bound - 1) if bound else math.inf
    if excess > _TELLING_EXCESS:
        return "a shorter may exist"
    return f"within {math.ceil(excess * 10 - 1e-9) / 10:g}% of {shortest}"


def arrivals(answer: Answer, revision: Revision) -> list[Row]:
    by_name = {clause.name: clause for clause in answer.bound.clauses}
    return [
        Row(f"{clause_title(answer.bound, by_name[one.clause])}:", words=_arrival(answer, one))
        for one in revision.arrivals
    ]


def _arrival(answer: Answer, arrival: Arrival) -> str:
    def amount(length: Number) -> str:
        if arrival.steps:
            return counted(int(length), "step")
        if arrival.seconds:
            return duration(length) if arrival.after is None else moment(answer.bound, length)
        return length_text(length, up=True) + (" m" if answer.road_map.frame else "")

    verbs = verbs_of_text(answer.bound, arrival.goal)
    if arrival.after is not None:
        limits = [f"after {moment(answer.bound, arrival.after)}"] if arrival.after else []
        limits += [] if arrival.bound is None else [f"by {amount(arrival.bound)}"]
        # A clause without a name is called by its text, which has them.
        window = f" ({', '.join(limits)})" if limits and is_name(arrival.clause) else ""
        if arrival.needed is None:
            return f"the plan never has to {verbs.reach} `{arrival.goal}`{window}"
        return f"met {'at' if arrival.seconds else 'within'} {amount(arrival.needed)}{window}"
    bound = f"{'range' if arrival.every else 'deadline'} {amount(arrival.bound or 0)}"
    if arrival.needed is None:
        return f"the plan never has to {verbs.reach} `{arrival.goal}` ({bound})"
    needed = amount(arrival.needed)
    if arrival.every:
        leg = "time away from" if arrival.seconds else "leg to"
        return f"the longest {leg} `{arrival.goal}` is {needed} ({bound})"
    return f"`{arrival.goal}` is {verbs.reached} within {needed} ({bound})"


def _in_sets(answer: Answer) -> bool:
    """Whether a list of the clauses alone would not tell which of them clash."""
    return len(answer.conflicts) > 1 and any(conflict[1:] for conflict in answer.conflicts)


def conflict_phrases(answer: Answer) -> list[str]:
    """A line for each conflict, where one list of clauses will not do."""
    return [
        titles(answer.bound, one.clauses, 50) + (" (on any map)" if one.on_any_map else "")
        for one in (answer.found_conflicts if _in_sets(answer) else ())
    ]


def conflicting_clauses(answer: Answer) -> list[Row]:
    """The text of the clauses in conflicts, unless `conflict_phrases` has shown all of it."""
    bound, names = answer.bound, {name for conflict in answer.conflicts for name in conflict}
    rows = []
    for clause in (clause for clause in bound.clauses if clause.name in names):
        text, line = (
            clause_text(bound, clause),
            bound.mission.source.line_of(clause.written.span.start),
        )
        if not _in_sets(answer) or text != clause_title(bound, clause):
            rows.append(Row(f"{clause.name if is_name(clause.name) else f'line {line}'}:", text))
    return rows


def conflicts_heading(answer: Answer) -> str:
    count = len(answer.found_conflicts)
    if _in_sets(answer):
        heading = f"On this map, {count} sets of clauses cannot hold together"
    elif count > 1:
        heading = "None of these clauses can hold on this map"
    elif answer.found_conflicts[0].clauses[1:]:
        heading = "These clauses cannot hold together on this map"
    else:
        heading = "This clause cannot hold on this map"
    if answer.past:
        heading += ", after the steps so far"
    return heading + (":" if answer.all_conflicts else " (there may be more conflicts):")


def holding(answer: Answer, plan: Plan) -> dict[int, list[str]]:
    """For the steps where any do, the mission's propositions that hold."""
    found: dict[int, list[str]] = {}
    places = np.array(plan.places)
    for atom in dict.fromkeys(answer.bound.atoms):
        for step in np.flatnonzero(np.isin(places, answer.road_map.where(atom))).tolist():
            found.setdefault(step, []).append(atom)
    for step, task in enumerate(plan.tasks or ()):
        if task:
            found[step] = [task, *found.get(step, ())]
    for step, labels in enumerate(plan.via or (), 1):
        # A label on a road holds where it leads. The loop is shown as it is on its later laps.
        if step == len(plan.prefix):
            continue
        at = step if step < len(places) else len(plan.prefix)
        new = [one for one in labels if one in answer.bound.atoms and one not in found.get(at, ())]
        found |= {at: found.get(at, []) + new} if new else {}
    return {step: list(dict.fromkeys(map(str, atoms))) for step, atoms in found.items()}


def exception_steps(revision: Revision) -> set[int]:
    return {step for item in revision.revision if not item.unvisited for step in item.steps}
