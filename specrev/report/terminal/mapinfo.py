"""What a user needs to know of a map before writing a mission for it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from specrev.graphs.digraph import Array
from specrev.maps.frame import point_text
from specrev.maps.roadmap import RoadMap
from specrev.maps.survey import Survey
from specrev.report.data import FORMAT
from specrev.report.terminal.console import Lines, columns, heading, indented, text
from specrev.text.names import counted, listing, road_name
from specrev.text.numbers import plain

_EXAMPLES = 6
_ALL_NAMES = 60
_MOST_LABELS = 25


def map_data(road_map: RoadMap) -> dict[str, Any]:
    survey, places, roads = Survey(road_map), road_map.places, road_map.roads

    def points(chosen: Array | tuple[int, ...], key: str = "points") -> dict[str, list[str]]:
        """On an occupancy grid, the same places as a road file takes them."""
        shown = (
            road_map.describe(p) if p < places.cells else road_name(places.name(p)) for p in chosen
        )
        return {key: list(shown)} if road_map.frame else {}

    def some(chosen: Array, most: int = _EXAMPLES) -> dict[str, Any]:
        spread = np.linspace(0, len(chosen) - 1, min(most, len(chosen))).round().astype(int)
        return {
            "count": len(chosen),
            "examples": [places.name(p) for p in chosen[spread]],
        } | points(chosen[spread])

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
        **points(road_map.starts, "start_points"),
        "resolution": road_map.frame and round(road_map.frame.resolution, 9),
        "extent": _extent(road_map),
        "speed": road_map.speed and plain(road_map.speed),
        "road_labels": _road_labels(road_map),
        "labels": {name: some(road_map.labels[name], 3) for name in sorted(road_map.labels)},
        "largest_component": some(np.flatnonzero(largest)),
        "unreachable": some(np.flatnonzero(~survey.reachable)) if road_map.starts else None,
        "dead_ends": some(np.flatnonzero(survey.dead_end)),
        "warnings": list(road_map.warnings),
    }


def _extent(road_map: RoadMap) -> list[list[float]] | None:
    """The least x and y of any place, and the greatest."""
    points = road_map.coordinates(np.arange(len(road_map.places)))
    known = points[~np.isnan(points[:, 0])]
    return (
        [bound(known, axis=0).round(9).tolist() for bound in (np.min, np.max)]
        if len(known)
        else None
    )


def _road_labels(road_map: RoadMap) -> dict[str, Any]:
    table, name = road_map.labelled_roads, road_map.places.name
    if table is None:
        return {}
    labelled = np.flatnonzero(table.kinds)
    kinds, firsts, counts = np.unique(table.kinds[labelled], return_index=True, return_counts=True)
    found: dict[str, Any] = {label: {"count": 0, "example": None} for label in sorted(table.names)}
    for kind, road, count in zip(kinds, labelled[firsts], counts.tolist(), strict=True):
        for entry in map(found.__getitem__, table.label_sets[kind]):
            entry["count"] += count
            entry["example"] = entry["example"] or [
                name(table.sources[road]),
                name(table.targets[road]),
            ]
    return found


def map_report(name: str, data: dict[str, Any]) -> Lines:
    total = data["places"]["count"]

    def share(found: dict[str, Any]) -> str:
        if not found["count"]:
            return "none"
        return f"{counted(found['count'], 'place')} ({found['count'] / total:.1%}): {_names(found)}"

    grid = " of {} x {} cells".format(*data["grid"]) if data["grid"] else ""
    waits = {0: "nowhere (--wait allows it)", total: "everywhere"}
    starts = data.get("start_points") or list(map(road_name, data["starts"]))
    starts = listing(starts) or "none: give one with --start"
    connected = counted(data["largest_component"]["count"], "place")
    unreachable = data["unreachable"]
    rows = {
        "size": f"{counted(total, 'place')}, {counted(data['roads'], 'one-way road')}",
        **_extent_row(data),
        **({"speed": f"{data['speed']:g} a second"} if data["speed"] else {}),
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
    labels = data["labels"]
    yield from _label_table(labels, "place", _names)
    yield indented(text("A place's own name holds there" + (" too." if labels else "."), "dim"))
    if data["road_labels"]:
        yield from heading("Labels on roads")
        yield from _label_table(data["road_labels"], "road", _road)
        yield indented(text("Each holds at the step that its road leads to.", "dim"))


def _extent_row(data: dict[str, Any]) -> dict[str, str]:
    if not data["extent"] or (data["grid"] and not data["resolution"]):
        return {}
    corners = (point_text(x, y, 3 if data["resolution"] else 6) for x, y in data["extent"])
    cells = f", in cells of {data['resolution']:g} m" if data["resolution"] else ""
    return {"extent": "..".join(corners) + cells}


def _label_table(labels: dict[str, Any], noun: str, examples: Callable[[Any], str]) -> Lines:
    ordered = sorted(labels.items(), key=lambda pair: -pair[1]["count"])
    if ordered:
        yield columns(
            (text(road_name(label)), text(counted(found["count"], noun)), text(examples(found)))
            for label, found in ordered[:_MOST_LABELS]
        )
    if len(ordered) > _MOST_LABELS:
        yield indented(text(f"... and {len(ordered) - _MOST_LABELS:,} more, in --json", "dim"))


def _names(found: dict[str, Any]) -> str:
    shown = found["points"][:3] if "points" in found else list(map(road_name, found["examples"]))
    return " ".join([*shown, *["..."] * (found["count"] > len(shown))])


def _road(found: dict[str, Any]) -> str:
    road = " -> ".join(map(road_name, found["example"] or ()))
    return f"{road} ..." if found["count"] > 1 else road
