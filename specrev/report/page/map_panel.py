"""The words beside a map that has no mission: how to point at it, and a switch for each label."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from specrev.maps.roadmap import RoadMap
from specrev.report.page.map.drawing import COLOURS, FEW_PLACES, Drawing
from specrev.report.page.map.pointer import MOST_PLACES
from specrev.report.page.markup import Markup, prose, tag
from specrev.text.names import counted, road_name

_MOST_CAPTIONED = 60


def label_order(road_map: RoadMap) -> tuple[list[str], set[str]]:
    """The labels, those shown at first in front; and the rest, which would crowd the drawing."""
    sizes = _sizes(road_map)
    labels = sorted(sizes, key=lambda label: (-sum(sizes[label].values()), label))
    captioned = [label for label in labels if 0 < sizes[label].get("place", 0) <= FEW_PLACES]
    coloured = [label for label in labels if not 0 < sizes[label].get("place", 0) <= FEW_PLACES]
    shown = coloured[: len(labels) if road_map.places.grid else len(COLOURS)]
    shown += captioned[:_MOST_CAPTIONED]
    hidden = set(labels) - set(shown)
    return shown + [label for label in labels if label in hidden], hidden


def map_panel(drawing: Drawing) -> Iterator[Markup]:
    road_map = drawing.map
    yield tag("h2", "Finding a place")
    yield tag("p", "Point at a place to see it under the map. Click to copy it for a road file.")
    if road_map.places.grid:
        yield tag("p", "Shift and a second click copy the rectangle between the two.")
    yield tag("p", "The wheel zooms, and dragging moves the map.")
    if len(road_map.places.named) > MOST_PLACES:
        yield tag("p", f"At most {MOST_PLACES:,} of the places can be pointed at.", class_="quiet")
    if sizes := _sizes(road_map):
        yield tag("h2", "Labels")
        rows = [_switch(drawing, n, label, sizes[label]) for n, label in enumerate(drawing.colours)]
        if more := len(sizes) - len(rows):
            rows.append(tag("li", f"and {more:,} more", class_="quiet"))
        yield tag("ul", *rows, id="labels")
    for warning in road_map.warnings:
        yield tag("p", prose(f"Warning: {warning}."), class_="quiet")


def _switch(drawing: Drawing, number: int, label: str, size: dict[str, int]) -> Markup:
    state = {} if label in drawing.hidden else {"checked": ""}
    colour = f"accent-color: {drawing.colours[label]}"
    box = tag("input", type="checkbox", data_shows=number, style=colour, **state)
    words = ", ".join(counted(count, noun) for noun, count in size.items())
    name = tag("code", road_name(label))
    return tag("li", tag("label", box, name, " ", tag("span", words, class_="quiet")))


def _sizes(road_map: RoadMap) -> dict[str, dict[str, int]]:
    """For each label, how many places and how many roads have it."""
    sizes = {label: {"place": len(places)} for label, places in road_map.labels.items()}
    if table := road_map.labelled_roads:
        counts = np.bincount(table.kinds, minlength=len(table.label_sets))
        for label, kinds in table.names.items():
            sizes.setdefault(label, {})["road"] = int(counts[kinds].sum())
    return sizes
