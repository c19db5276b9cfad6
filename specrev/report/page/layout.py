"""Where on the page each place goes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from specrev.graphs.digraph import Array
from specrev.maps.roadmap import RoadMap

WIDTH, HEIGHT = 900, 760
_MOST_LAID_OUT = 400


@dataclass(frozen=True)
class Layout:
    points: Array  # x and y on the page for each place; NaN where it is not drawn
    width: float
    height: float
    scale: float  # page units to one unit of the map

    @property
    def drawn(self) -> Array:
        return np.asarray(~np.isnan(self.points[:, 0]))


def lay_out(road_map: RoadMap, planned: list[int], margin: float) -> Layout:
    """`planned` places are always drawn. Of a large map with no positions, little else is."""
    points: Array = np.full((len(road_map.places), 2), np.nan)
    grid = road_map.places.grid
    if grid:
        points[: len(grid.xs)] = np.stack([grid.xs, grid.ys], axis=1)
    for place, (x, y) in (road_map.positions | road_map.drawn_at).items():
        if place >= road_map.places.cells:
            points[place] = x, y if grid else -y
    missing = np.isnan(points[:, 0])
    if road_map.geographic and not missing.all():
        # A degree of longitude is shorter than one of latitude.
        points[:, 0] *= np.cos(np.radians(np.nanmean(points[:, 1])))
    if missing.mean() > 0.5:
        points = _by_networkx(road_map, planned)
    elif missing.any():
        _beside_neighbours(road_map, points)
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    if grid:
        low, high = np.minimum(low, -0.5), np.maximum(high, [grid.width - 0.5, grid.height - 0.5])
    extent = np.maximum(high - low, 1e-9)
    scale = float(((np.array([WIDTH, HEIGHT]) - 2 * margin) / extent).min())
    size = np.maximum(extent * scale + 2 * margin, [WIDTH * 0.6, 200])
    return Layout((points - (low + high) / 2) * scale + size / 2, size[0], size[1], scale)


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
    chosen = (
        dict.fromkeys(planned or road_map.starts)
        if roads.size > _MOST_LAID_OUT
        else dict.fromkeys(range(roads.size))
    )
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
