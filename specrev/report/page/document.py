"""One self-contained HTML page: the map, the plan, and the mission beside them."""

from __future__ import annotations

import json
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from string import Template

from specrev.explanation.answer import Answer, Revision
from specrev.report import phrases
from specrev.report.page.diagram import Diagram
from specrev.report.page.drawing import Drawing
from specrev.report.page.markup import Markup, joined, tag
from specrev.report.page.overview import Overview
from specrev.report.phrases import figure
from specrev.text.names import counted

_ASSETS = Path(__file__).parent / "assets"
_DIAGRAM_PLACES = 90
_MOST_LISTED = 30
_MOST_SHOWN = 100_000  # characters of the mission


def page(answer: Answer) -> str:
    revisions = [answer.best, *answer.alternatives] if answer.best else []
    places = answer.road_map.places
    style = Diagram if len(places) <= _DIAGRAM_PLACES and not places.grid else Overview
    drawing = style(answer, revisions)
    headline, detail = phrases.verdict(answer)
    panels = [tag("div", *_panel(answer, r), data_revision=i) for i, r in enumerate(revisions)]
    data = json.dumps([_steps(answer, drawing, r) for r in revisions], separators=(",", ":"))
    return Template(_asset("page.html")).substitute(
        title=joined([f"specrev: {Path(answer.bound.mission.source.name).name}"]),
        style=_asset("page.css"),
        script=_asset("page.js"),
        status=answer.status,
        headline=joined([headline]),
        detail=joined([detail]),
        drawing=drawing.svg(),
        legend=joined(_legend(drawing, revisions)),
        choices=joined(_choices(revisions)),
        panels=joined(panels or _mission(answer, None)),
        why=joined(_why(answer)),
        data=data.replace("<", "\\u003c"),
    )


def notebook_frame(answer: Answer) -> str:
    """A frame keeps the page's styles and keys apart from the notebook's."""
    document = page(answer).replace("&", "&amp;").replace('"', "&quot;").replace("<", "&lt;")
    looks = 'title="specrev" style="width: 100%; height: 720px; border: 0"'
    return f'<iframe {looks} sandbox="allow-scripts" srcdoc="{document}"></iframe>'


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _steps(answer: Answer, drawing: Drawing, revision: Revision) -> dict[str, object]:
    plan = revision.plan
    exceptions: dict[int, list[str]] = {}
    for item in revision.revision:
        for step in item.steps:
            exceptions.setdefault(step, []).append(phrases.item_name(item))
    return {
        "names": plan.prefix + plan.loop,
        "loopStart": len(plan.prefix),
        "points": drawing.points[plan.places].round(1).tolist(),
        "holding": phrases.holding(answer, plan),
        "exceptions": exceptions,
    }


def _legend(drawing: Drawing, revisions: list[Revision]) -> Iterator[Markup]:
    keys = {"prefix": "prefix", "loop": "loop", "robot": "robot"} if revisions else {}
    if any(revision.revision for revision in revisions):
        keys["exception"] = "relies on an exception"
    for kind, words in keys.items():
        yield tag("li", tag("i", class_=kind), words)
    for label, colour in list(drawing.colours.items())[:16]:
        yield tag("li", tag("i", class_="label", style=f"background: {colour}"), label)


def _choices(revisions: list[Revision]) -> Iterator[Markup]:
    for number, revision in enumerate(revisions if revisions[1:] else []):
        name = f"Alternative {number}" if number else "Best"
        yield tag(
            "button", f"{name}: cost {figure(revision.cost)}", type="button", data_choice=number
        )


def _panel(answer: Answer, revision: Revision) -> Iterator[Markup]:
    plan = revision.plan
    yield from _mission(answer, revision)
    if revision.revision:
        yield tag("h2", "Give up")
        items = (
            tag(
                "li",
                tag("code", phrases.item_name(item), class_="literal"),
                f" (preference {figure(item.preference)}) {phrases.step_phrase(item, plan)}",
                " on transition {} -> {}".format(*item.transition)
                if item.transition and not item.sources
                else "",
            )
            for item in revision.revision
        )
        yield tag("ul", *items)
    if revision.clauses:
        yield tag("h2", "Revised clauses")
        rows = (
            tag("li", tag("code", f"{name}: {new or ''}"), "" if new else tag("em", "dropped"))
            for name, new in phrases.revised_clauses(revision)
        )
        yield tag("ul", *rows)
    yield tag("h2", "Plan")
    for title, names, length in (
        ("Prefix", plan.prefix, plan.prefix_length),
        ("Loop", plan.loop, plan.loop_length),
    ):
        listed = len(names) <= _MOST_LISTED
        words = tag("code", " ".join(names)) if listed else counted(len(names), "step")
        if names:
            yield tag("p", f"{title}, of length {phrases.distance(length)}: ", words)


def _mission(answer: Answer, revision: Revision | None) -> Iterator[Markup]:
    """The statements with their line numbers, and what is revised marked."""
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
    for line in text.split("\n"):
        if line.strip() and not line.lstrip().startswith("#"):
            own = kinds[offset : offset + len(line)]
            cuts = [0, *(i for i in range(1, len(own)) if own[i] != own[i - 1]), len(own)]
            pieces = (_marked(line[a:b], own[a]) for a, b in pairwise(cuts))
            lines.append(tag("span", *pieces, data_line=source.line_of(offset)))
        offset += len(line) + 1
    yield tag("h2", "Mission")
    yield tag("pre", *lines)


def _marked(text: str, level: int) -> str:
    return tag("mark", text, class_="literal" if level == 2 else "subformula") if level else text


def _why(answer: Answer) -> Iterator[Markup]:
    if answer.found_conflicts:
        yield tag("h2", "Why")
        yield tag("p", phrases.conflicts_heading(answer))
        yield tag("ul", *(tag("li", phrases.conflict_phrase(c)) for c in answer.found_conflicts))
    for warning in answer.warnings:
        yield tag(
            "p", phrases.sentence(warning), class_="" if warning in answer.causes else "quiet"
        )
