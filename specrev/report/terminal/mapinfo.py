"""What a user needs to know of a map before writing a mission for it."""

from __future__ import annotations

from typing import Any

import numpy as np

from specrev.graphs.digraph import Array
from specrev.maps.roadmap import RoadMap
from specrev.maps.survey import Survey
from specrev.report.data import FORMAT
from specrev.report.terminal.console import Lines, columns, heading, indented, text
from specrev.text.names import counted, listing, road_name

_EXAMPLES = 6
_ALL_NAMES = 60
_MOST_LABELS = 25


def map_data(road_map: RoadMap) -> dict[str, Any]:
    survey, places, roads = Survey(road_map), road_map.places, road_map.roads

    def some(chosen: Array, most: int = _EXAMPLES) -> dict[str, Any]:
        spread = np.linspace(0, len(chosen) - 1, min(most, len(chosen))).round().astype(int)
        return {"count": len(chosen), "examples": [places.name(p) for p in chosen[spread]]}

    waits = int(((roads.sources() == roads.targets) & (roads.weights == 0)).sum())
    largest = survey.components == np.bincount(survey.components).argmax()
    return {
        "format": FORMAT,
        "kind": road_map.format,
        "grid": places.grid and [places.grid.width, places.grid.height],
        "places": some(np.arange(len(places)), _ALL_NAMES if len(places) <= _ALL_NAMES else 12),
        "roads": len(roads.targets) - waits,
        "waits": waits,
        "starts": [places.name(start) for start in road_map.starts],
        "labels": {name: some(road_map.labels[name], 3) for name in sorted(road_map.labels)},
        "largest_component": some(np.flatnonzero(largest)),
        "unreachable": some(np.flatnonzero(~survey.reachable)) if road_map.starts else None,
        "dead_ends": some(np.flatnonzero(survey.dead_end)),
        "warnings": list(road_map.warnings),
    }


def map_report(name: str, data: dict[str, Any]) -> Lines:
    total = data["places"]["count"]

    def share(found: dict[str, Any]) -> str:
        if not found["count"]:
            return "none"
        return f"{counted(found['count'], 'place')} ({found['count'] / total:.1%}): {_names(found)}"

    grid = " of {} x {} cells".format(*data["grid"]) if data["grid"] else ""
    waits = {0: "nowhere (--wait allows it)", total: "everywhere"}
    starts = listing(list(map(road_name, data["starts"]))) or "none: give one with --start"
    connected = counted(data["largest_component"]["count"], "place")
    unreachable = data["unreachable"]
    rows = {
        "size": f"{counted(total, 'place')}, {counted(data['roads'], 'one-way road')}",
        "starts": starts,
        "waiting": waits.get(data["waits"], f"at {counted(data['waits'], 'place')}"),
        "places": _names(data["places"]),
        "connected": f"{connected} in the largest strongly connected part",
        "unreachable": share(unreachable) if unreachable else "not known without a start",
        "dead ends": share(data["dead_ends"]),
    }
    yield text(f"{name}: {data['kind']}{grid}", "bold")
    yield columns((text(key), text(value)) for key, value in rows.items())
    yield from heading("Labels")
    labels = sorted(data["labels"].items(), key=lambda pair: -pair[1]["count"])
    if labels:
        yield columns(
            (text(road_name(label)), text(counted(found["count"], "place")), text(_names(found)))
            for label, found in labels[:_MOST_LABELS]
        )
    if len(labels) > _MOST_LABELS:
        yield indented(text(f"... and {len(labels) - _MOST_LABELS:,} more, in --json", "dim"))
    yield indented(text("A place's own name holds there" + (" too." if labels else "."), "dim"))


def _names(found: dict[str, Any]) -> str:
    more = found["count"] > len(found["examples"])
    return " ".join([*map(road_name, found["examples"]), *["..."] * more])
