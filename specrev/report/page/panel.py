"""The words beside the drawing: the mission, what is given up, the plan, and why."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from specrev.explanation.answer import Answer, Plan, Revision
from specrev.maps.roadmap import RoadMap
from specrev.report import phrases, timetable
from specrev.report.page.markup import Markup, prose, tag
from specrev.report.phrases import figure
from specrev.text.names import before_comment, counted

_MOST_LISTED = 30
_MOST_EVENTS = 1000
_MOST_SHOWN = 100_000  # characters of the mission


def panel(answer: Answer, revisions: list[Revision]) -> Iterator[Markup]:
    """The page's script shows the `data-revision` that is chosen."""
    yield from (_said(line, "summary") for line in phrases.unknown_names(answer))
    yield tag("nav", *_choices(revisions), aria_label="Revisions")
    for number, revision in enumerate(revisions):
        yield tag("div", _said(phrases.story(answer, revision), "summary"), data_revision=number)
    yield from (_said(line) for line in phrases.remarks(answer))
    if answer.remedies:
        yield tag("h2", phrases.remedies_heading(answer))
        lines = (prose(phrases.remedy_phrase(answer, remedy)) for remedy in answer.remedies)
        yield tag("ol", *(tag("li", line) for line in lines), id="remedies")
    for number, revision in enumerate(revisions):
        yield tag("div", *_revision(answer, revision), data_revision=number)
    if not revisions:
        yield from _mission(answer, None)
    yield from _why(answer)
    if last := phrases.no_alternatives(answer):
        yield _said(last)
    yield from (_said(phrases.sentence(one), "quiet") for one in answer.input_warnings)


def _said(sentence: str, kind: str = "") -> Markup:
    return tag("p", prose(sentence), class_=kind)


def _rows(rows: list[phrases.Row]) -> Markup:
    lines = (
        tag("li", tag("code", f"{row.title} {row.formula}"), prose(row.words))
        for row in rows[:_MOST_LISTED]
    )
    more = [tag("li", f"and {len(rows) - _MOST_LISTED:,} more")] if rows[_MOST_LISTED:] else []
    return tag("ul", *lines, *more)


def _choices(revisions: list[Revision]) -> Iterator[Markup]:
    for number, revision in enumerate(revisions if revisions[1:] else []):
        name = f"Alternative {number}" if number else "Best"
        yield tag(
            "button", f"{name}: cost {figure(revision.cost)}", type="button", data_choice=number
        )


def _revision(answer: Answer, revision: Revision) -> Iterator[Markup]:
    plan = revision.plan
    yield from _mission(answer, revision)
    for heading, group in phrases.item_groups(revision):
        yield tag("h2", heading)
        items = (
            tag(
                "li",
                tag("code", phrases.item_name(item), class_="literal"),
                f" (preference {figure(item.preference)}) ",
                phrases.step_phrase(item, plan, answer.road_map, answer.bound),
                " ",
                tag("span", phrases.transition_phrase(answer, item), class_="quiet"),
            )
            for item in group
        )
        yield tag("ul", *items)
    if revision is answer.best and answer.rival:
        yield _said(phrases.tie_phrase(answer), "quiet")
    if revision.narrowed:
        yield tag("h2", "Revised clauses")
        yield _rows(phrases.revised_clauses(answer, revision))
    yield from map(_said, revision.summary.consequences[:_MOST_LISTED])
    yield tag("h2", f"Plan (checked; {phrases.plan_quality(plan)})")
    unit = " m" * bool(answer.road_map.frame)
    for title, steps, length in (
        ("Prefix", range(len(plan.prefix)), plan.prefix_length),
        ("Loop", range(len(plan.prefix), len(plan.places)), plan.loop_length),
    ):
        if steps:
            words = _route(answer.road_map, plan, steps)
            yield tag("p", f"{title}, of length {phrases.distance(length)}{unit}: ", *words)
    if planners := phrases.planners(answer, plan):
        yield _said(planners, "quiet")
    yield from _timetable(answer, revision)
    if revision.arrivals:
        yield tag("h2", "Deadlines and ranges")
        yield _rows(phrases.arrivals(answer, revision))


def _timetable(answer: Answer, revision: Revision) -> Iterator[Markup]:
    """The page's script goes to the step of a row that is clicked."""
    plan, events = revision.plan, list(timetable.events(answer, revision))
    rows = [
        tag("tr", *(tag("td", cell) for cell in event[1:]), data_step=event.step)
        for event in events[:_MOST_EVENTS]
    ]
    if more := len(events) - len(rows):
        rows.append(tag("tr", tag("td", f"and {more:,} more", colspan=5)))
    if rows:
        yield tag("h2", timetable.title(plan))
        yield tag("div", tag("table", *rows), class_="timetable")
    if lap := timetable.lap_phrase(answer, plan):
        yield _said(lap)


def _route(road_map: RoadMap, plan: Plan, steps: range) -> list[str]:
    def name(step: int) -> str:
        task = plan.tasks[step] if plan.tasks else None
        return road_map.describe(plan.places[step]) if task is None else f"[{task}]"

    if len(steps) <= _MOST_LISTED:
        return [tag("code", " ".join(map(name, steps)))]
    first = road_map.describe(plan.places[steps[0]])
    return [f"{counted(len(steps), 'step')} from ", tag("code", first)]


def _mission(answer: Answer, revision: Revision | None) -> Iterator[Markup]:
    """The file with its line numbers, and what is revised marked."""
    source = answer.bound.mission.source
    text = source.text[:_MOST_SHOWN]
    origins = [
        origin for item in (revision.revision if revision else []) for origin in item.sources
    ]
    kinds = bytearray(len(text))
    for level, spans in ((1, [o.context for o in origins]), (2, [o.span for o in origins])):
        for start, end in spans:
            kinds[start:end] = bytes([level]) * len(kinds[start:end])
    lines, offset = [], 0
    for line in text.rstrip().split("\n"):
        code = before_comment(line)
        own = kinds[offset : offset + len(code)]
        cuts = [i for i in range(len(own)) if not i or own[i] != own[i - 1]]
        pieces = [_marked(code[a:b], own[a]) for a, b in pairwise([*cuts, len(own)])]
        if comment := line[len(code) :]:
            pieces.append(tag("span", comment, class_="comment"))
        lines.append(tag("span", *pieces, data_line=source.line_of(offset)))
        offset += len(line) + 1
    yield tag("h2", "Mission")
    yield tag("pre", *lines)


def _marked(text: str, level: int) -> str:
    return tag("mark", text, class_="literal" if level == 2 else "subformula") if level else text


def _why(answer: Answer) -> Iterator[Markup]:
    if answer.found_conflicts or answer.new_causes:
        yield tag("h2", "Why")
    if answer.found_conflicts:
        yield tag("p", phrases.conflicts_heading(answer))
    several, rows = phrases.conflict_phrases(answer), phrases.conflicting_clauses(answer)
    if several:
        yield tag("ul", *(tag("li", prose(line)) for line in several))
    if several and rows:
        yield tag("p", "where")
    if rows:
        yield _rows(rows)
    yield from (_said(phrases.sentence(cause)) for cause in answer.new_causes)
