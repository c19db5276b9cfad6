"""Where on the page each place goes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from specrev.graphs.digraph import Array, Digraph
from specrev.maps.frame import Frame
from specrev.maps.places import Grid
from specrev.maps.roadmap import RoadMap

WIDTH, HEIGHT = 900, 760
_MOST_LAID_OUT = 400
_LANDMARKS = 12


@dataclass(frozen=True)
class Layout:
    points: Array  # x and y on the page for each place; NaN where it is not drawn
    width: float
    height: float
    scale: float  # page units to one unit of the map, or to one cell
    origin: Array  # on a grid, where the top left corner of c0_0 goes

    @cached_property
    def drawn(self) -> Array:
        return np.asarray(~np.isnan(self.points[:, 0]))


def lay_out(road_map: RoadMap, planned: list[int], margin: float) -> Layout:
    """`planned` places are always drawn. Of a large map with no positions, little else is."""
    points = _positions(road_map)
    grid, missing = road_map.places.grid, np.isnan(points[:, 0])
    if missing.mean() > 0.5 and not road_map.places.cells:
        whole = len(points) > _MOST_LAID_OUT and not planned
        points = _by_landmarks(road_map.roads) if whole else _by_networkx(road_map, planned)
    elif missing.any():
        _beside_neighbours(road_map, points)
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    if grid:
        corner, opposite = _explored(grid)
        low, high = np.minimum(low - 0.5, corner), np.maximum(high + 0.5, opposite)
    extent = np.maximum(high - low, 1e-9)
    scale = float(((np.array([WIDTH, HEIGHT]) - 2 * margin) / extent).min())
    size = np.maximum(extent * scale + 2 * margin, [WIDTH * 0.6, 200])
    points -= (low + high) / 2
    points *= scale
    points += size / 2
    return Layout(points, size[0], size[1], scale, size / 2 - (low + high) / 2 * scale)


def cell_axes(frame: Frame) -> tuple[Array, Array]:
    """In metres: the top left corner of c0_0; and as rows, the steps of a column and of a row."""
    corner, *ends = np.column_stack(frame.to_metres([-0.5, 0.5, -0.5], [-0.5, -0.5, 0.5]))
    return corner, np.array(ends) - corner


def _positions(road_map: RoadMap) -> Array:
    """With y downwards. A grid is drawn as its image is, whatever its yaw, and in cells."""
    points: Array = np.full((len(road_map.places), 2), np.nan)
    if given := road_map.positions | road_map.drawn_at:
        found = np.array(list(given.values()), float)
        if road_map.frame:
            corner, axes = cell_axes(road_map.frame)
            found = (found - corner) @ np.linalg.inv(axes)
        elif road_map.places.grid:
            found += 0.5
        else:
            # A degree of longitude is shorter than one of latitude.
            found *= np.cos(np.radians(found[:, 1].mean())) if road_map.geographic else 1, -1
        points[list(given)] = found
    if grid := road_map.places.grid:
        points[: len(grid.xs), 0], points[: len(grid.xs), 1] = grid.xs + 0.5, grid.ys + 0.5
    return points


def _explored(grid: Grid) -> tuple[Array, Array]:
    """Two corners, in cells. A robot's map often has a wide border of one shade, left out here."""
    if grid.frame and (marked := grid.frame.image != grid.frame.image[0, 0]).any():
        columns, rows = (np.flatnonzero(marked.any(axis=axis)) for axis in (0, 1))
        box = np.array([[columns[0], rows[0]], [columns[-1] + 1, rows[-1] + 1]]) / grid.frame.pixels
        return box[0], box[1]
    return np.zeros(2), np.array([grid.width, grid.height])


def _beside_neighbours(road_map: RoadMap, points: Array) -> None:
    """A few places without positions go near the places that they have roads to."""
    known = points[~np.isnan(points[:, 0])]
    step = max(float(np.ptp(known, axis=0).max()), 1e-6) / max(4.0, len(known) ** 0.5)
    sources, targets = road_map.roads.sources(), road_map.roads.targets
    for _ in range(20):
        for near, far in ((sources, targets), (targets, sources)):
            fresh = ~np.isnan(points[near, 0]) & np.isnan(points[far, 0])
            angle = 2.4 * far[fresh]
            points[far[fresh]] = points[near[fresh]] + step * np.stack(
                [np.cos(angle), np.sin(angle)], 1
            )
    rest = np.flatnonzero(np.isnan(points[:, 0]))
    points[rest] = known.max(axis=0) + step * np.stack(
        [np.ones(len(rest)), np.linspace(0, -2, len(rest))], 1
    )


def _by_networkx(road_map: RoadMap, planned: list[int]) -> Array:
    import networkx  # slow to import

    roads = road_map.roads
    points = np.full((roads.size, 2), np.nan)
    chosen = dict.fromkeys(planned if roads.size > _MOST_LAID_OUT else range(roads.size))
    order = list(chosen)
    for place in order:
        for target in roads.targets[roads.row(place)].tolist():
            if target not in chosen and len(order) < _MOST_LAID_OUT:
                chosen[target] = None
                order.append(target)
    graph = networkx.Graph()
    graph.add_nodes_from(order)
    graph.add_edges_from(
        (place, target)
        for place in order
        for target in roads.targets[roads.row(place)].tolist()
        if target in chosen
    )
    if len(order) > _MOST_LAID_OUT:
        found = networkx.spiral_layout(graph, equidistant=True)
    else:
        # Parts with no road between them would be pushed off the page.
        parts = [min(part) for part in networkx.connected_components(graph)]
        graph.add_edges_from(((parts[0], part) for part in parts[1:]), weight=2)
        # From its default start on a circle, it often leaves a ring twisted.
        rough = networkx.spectral_layout(graph)
        jitter = np.random.default_rng(0).normal(0, 0.02, (len(rough), 2))
        start = dict(zip(rough, np.array(list(rough.values())) + jitter, strict=True))
        found = networkx.kamada_kawai_layout(graph, pos=start)
    points[list(found)] = list(found.values())
    return points


def _by_landmarks(roads: Digraph) -> Array:
    """Each place's distances in steps from a few far-flung ones, on their two principal axes."""

    def two_way(sources: Array, targets: Array) -> Digraph:
        ends = np.concatenate([sources, targets]), np.concatenate([targets, sources])
        return Digraph.from_edges(roads.size, *ends, np.ones(len(ends[0])))

    sources, targets = roads.sources(), roads.targets
    # Parts with no road between them are tied to one place.
    parts = np.unique(two_way(sources, targets).components(), return_index=True)[1].astype(np.int32)
    graph = two_way(np.append(sources, parts), np.append(targets, np.full_like(parts, parts[0])))
    rows, nearest = [], np.full(roads.size, np.inf)
    for _ in range(_LANDMARKS):
        rows.append(graph.distances([int(nearest.argmax())])[0])
        nearest = np.minimum(nearest, rows[-1])
    steps = np.array(rows).T
    steps -= steps.mean(axis=0)
    axes = np.linalg.eigh(steps.T @ steps)[1][:, :-3:-1]
    return np.asarray(steps @ axes + np.random.default_rng(0).normal(0, 0.2, (roads.size, 2)))
