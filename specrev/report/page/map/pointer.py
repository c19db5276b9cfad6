"""What the page's script needs to name the place under the pointer."""

from __future__ import annotations

import base64
import zlib
from collections import defaultdict

import numpy as np

from specrev.graphs.digraph import Array
from specrev.maps.frame import point_text
from specrev.maps.places import Grid
from specrev.report.page.map.drawing import Drawing
from specrev.report.page.map.layout import cell_axes
from specrev.text.names import road_name

MOST_PLACES = 50_000  # with names of their own; of more, an even sample is taken
_MOST_KINDS = 1 << 16
_MOST_ROAD_LABELS = 6


def pointer_data(drawing: Drawing) -> dict[str, object]:
    """A place's kind is an index into `labelSets`. Kind 0 is a blocked cell."""
    road_map = drawing.map
    kinds, label_sets = _kinds(drawing)
    named = np.flatnonzero(drawing.layout.drawn[road_map.places.cells :]) + road_map.places.cells
    named = named[:: (len(named) - 1) // MOST_PLACES + 1 or 1]
    numbers = {tuple(labels): kind for kind, labels in enumerate(label_sets)}
    on_roads, places = _road_labels(drawing, named), []
    points, positions = drawing.points[named].round(2), road_map.coordinates(named)
    for place, point, (x, y) in zip(named.tolist(), points.tolist(), positions, strict=True):
        kind = int(kinds[place])
        if place in on_roads:
            labels = [*label_sets[kind], "roads: " + ", ".join(on_roads[place])]
            if (kind := numbers.setdefault(tuple(labels), len(label_sets))) == len(label_sets):
                label_sets.append(labels)
        position = "" if np.isnan(x) else point_text(x, y, 7 if road_map.geographic else 4)
        places.append([*point, road_name(road_map.places.name(place)), position, kind])
    grid = road_map.places.grid
    return {
        "grid": grid and _grid(grid, drawing, kinds[: len(grid.xs)]),
        "places": places,
        "labelSets": label_sets,
        "radius": drawing.radius,
    }


def _grid(grid: Grid, drawing: Drawing, kinds: Array) -> dict[str, object]:
    cells = np.zeros(grid.free.shape, "<u2")
    cells[grid.free] = kinds
    layout, frame = drawing.layout, grid.frame
    data: dict[str, object] = {
        "width": grid.width,
        "height": grid.height,
        "origin": layout.origin.tolist(),
        "scale": layout.scale,
        "pixel": layout.scale / (frame.pixels if frame else 1),
        "cells": base64.b64encode(zlib.compress(cells.tobytes())).decode(),
    }
    if frame:
        corner, axes = cell_axes(frame)
        data |= {"corner": corner.tolist(), "axes": axes.tolist(), "decimals": frame.decimals}
    return data


def _kinds(drawing: Drawing) -> tuple[Array, list[list[str]]]:
    kinds = np.ones(len(drawing.points), np.int32)
    label_sets: list[list[str]] = [[], []]
    for label, places in drawing.map.labels.items():
        before, index = np.unique(kinds[places], return_inverse=True)
        if len(label_sets) + len(before) <= _MOST_KINDS:
            kinds[places] = len(label_sets) + index
            label_sets += [[*label_sets[kind], road_name(label)] for kind in before]
    return kinds, label_sets


def _road_labels(drawing: Drawing, places: Array) -> dict[int, list[str]]:
    """Of the roads into and out of each place."""
    found: dict[int, set[str]] = defaultdict(set)
    if table := drawing.map.labelled_roads:
        for ends in (table.sources, table.targets):
            chosen = (table.kinds > 0) & np.isin(ends, places)
            for place, kind in zip(
                ends[chosen].tolist(), table.kinds[chosen].tolist(), strict=True
            ):
                found[place].update(map(road_name, table.label_sets[kind]))
    return {place: sorted(labels)[:_MOST_ROAD_LABELS] for place, labels in found.items()}
