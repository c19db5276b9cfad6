"""One self-contained HTML page: a map with the plan and the mission beside it, or a map alone."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from string import Template

from specrev.explanation.answer import Answer, Revision
from specrev.explanation.wording import duration, moment
from specrev.maps.roadmap import RoadMap
from specrev.report import phrases
from specrev.report.page.map.diagram import Diagram
from specrev.report.page.map.drawing import Drawing, lost_steps
from specrev.report.page.map.overview import Overview
from specrev.report.page.map.pointer import pointer_data
from specrev.report.page.map_panel import label_order, map_panel
from specrev.report.page.markup import Markup, joined, prose, tag
from specrev.report.page.panel import panel
from specrev.report.page.timeline import timeline
from specrev.text.names import counted

_ASSETS = Path(__file__).parent / "assets"
_DIAGRAM_PLACES = 90
_MOST_KEYS = 16


def page(answer: Answer) -> str:
    revisions = [answer.best, *answer.alternatives] if answer.best else []
    road_map, bound = answer.road_map, answer.bound
    drawing = _style(road_map)(
        road_map,
        bound.atoms,
        revisions,
        remedies=answer.remedies,
        tasks=bound.tasks,
        past=answer.past,
    )
    timelines = (
        tag("div", *timeline(answer, revision), data_revision=number)
        for number, revision in enumerate(revisions)
    )
    return _filled(
        drawing,
        [_steps(answer, drawing, revision) for revision in revisions],
        title=[f"specrev: {Path(answer.bound.mission.source.name).name}"],
        kind=[answer.status],
        headline=[prose(phrases.headline(answer))],
        detail=[prose(" ".join(phrases.details(answer)))],
        legend=[*_legend(drawing, revisions), *_label_keys(drawing)],
        controls=[Markup(_asset("controls.html")), *_gauges(answer), *timelines],
        words=panel(answer, revisions),
    )


def map_page(road_map: RoadMap) -> str:
    """For finding the places and points to put in a road file."""
    labels, hidden = label_order(road_map)
    drawing = _style(road_map)(road_map, labels, hidden=hidden)
    name = Path(road_map.name).name
    detail = f"{road_map.format}, {counted(len(road_map.places), 'place')}"
    if road_map.frame:
        detail += f", in cells of {road_map.frame.resolution:g} m"
    return _filled(
        drawing,
        [],
        title=[f"specrev: {name}"],
        kind=["map-only"],
        headline=[name],
        detail=[phrases.sentence(detail)],
        legend=_legend(drawing, []),
        controls=[],
        words=map_panel(drawing),
    )


def notebook_frame(answer: Answer) -> str:
    """A frame keeps the page's styles and keys apart from the notebook's."""
    document = page(answer).replace("&", "&amp;").replace('"', "&quot;").replace("<", "&lt;")
    looks = 'title="specrev" style="width: 100%; height: 720px; border: 0"'
    return f'<iframe {looks} sandbox="allow-scripts" srcdoc="{document}"></iframe>'


def _style(road_map: RoadMap) -> type[Diagram | Overview]:
    small = len(road_map.places) <= _DIAGRAM_PLACES and not road_map.places.grid
    return Diagram if small else Overview


def _filled(drawing: Drawing, plans: list[dict[str, object]], **parts: Iterable[str]) -> str:
    data = json.dumps({"plans": plans, "pointer": pointer_data(drawing)}, separators=(",", ":"))
    return Template(_asset("page.html")).substitute(
        {name: joined(part) for name, part in parts.items()},
        style=_asset("page.css"),
        script="".join(map(_asset, ("map.js", "timeline.js", "plan.js") if plans else ["map.js"])),
        drawing=drawing.svg(),
        data=data.replace("<", "\\u003c"),
    )


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _steps(answer: Answer, drawing: Drawing, revision: Revision) -> dict[str, object]:
    plan = revision.plan
    exceptions: dict[int, list[str]] = {}
    for item in revision.revision:
        for step in () if item.unvisited else item.steps:
            loss = "late for" if item.deadline else "giving up"
            exceptions.setdefault(step, []).append(f"{loss} {phrases.item_name(item)}")
    return {
        "names": list(map(answer.road_map.describe, plan.places)),
        "loopStart": len(plan.prefix),
        "points": drawing.points[plan.places].round(2).tolist(),
        "holding": phrases.holding(answer, plan),
        "exceptions": exceptions,
        "tasks": {step: task for step, task in enumerate(plan.tasks or ()) if task is not None},
        "counters": list((plan.counters or {}).values()),
        "times": plan.times,
        "moments": [moment(answer.bound, time) for time in plan.times or ()],
        "pauses": {step: duration(pause) for step, pause in enumerate(plan.pauses) if pause},
    }


def _gauges(answer: Answer) -> Iterator[Markup]:
    """The page's script sets each to its value at the current step."""
    gauges = [
        tag(
            "li",
            tag("code", counter.name),
            tag("meter", max=counter.limit, aria_label=counter.name),
            tag("output"),
            f" of {counter.limit:,}",
        )
        for counter in answer.bound.counters
    ]
    if gauges and answer.best:
        yield tag("ul", *gauges, id="counters")


def _legend(drawing: Drawing, revisions: list[Revision]) -> Iterator[Markup]:
    keys = {"prefix": "prefix", "loop": "loop", "robot": "robot"} if revisions else {}
    if drawing.past:
        keys = {"past": "past"} | keys
    if drawing.past and drawing.past.skipped.any():
        keys = {"past": "past", "past skipped": "past, by a way not logged"} | keys
    if any(map(lost_steps, revisions)):
        keys["exception before"] = "exception in the past"
    if any(map(phrases.exception_steps, revisions)):
        keys["exception"] = "relies on an exception"
    if drawing.done_before:
        keys["task before"] = "task already done"
    if any(any(revision.plan.tasks or ()) for revision in revisions):
        keys["task"] = "task to do"
    if drawing.leaves_a_task():
        keys["task undone"] = "task not done here" if revisions else "task"
    if drawing.remedies:
        keys["remedy"] = "what a remedy opens"
    if drawing.map.frame:
        keys["kept-off"] = "not entered"
    for kind, words in keys.items():
        yield tag("li", tag("i", class_=kind), words)


def _label_keys(drawing: Drawing) -> Iterator[Markup]:
    """Regions and roads come first: a label of few places has its name written on the map."""
    roads_first = sorted(drawing.layers, key=lambda label: label not in drawing.map.road_labels)
    for label in roads_first[:_MOST_KEYS]:
        shape = "label road" if label in drawing.map.road_labels else "label"
        yield tag(
            "li", tag("i", class_=shape, style=f"background: {drawing.colours[label]}"), label
        )
