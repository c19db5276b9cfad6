"""What the readers' property tests share: awkward names, and a map as plain data."""

import math
from collections import defaultdict

from tests.helpers import describe

NAMES = [
    *("G", "F", "X", "U", "R", "GF", "true", "false", "no", "null", "None", "0", "1", "010", "1e3"),
    *("start", "label", "length", "close", "hard", "a->b", "a & b", "!x", "<b>", "it's", "n0::n1"),
    *("café", "北門", "#1", "a: b", "[x]", "c1_2", 'say "go"'),
]


class Expected:
    """A map, as the test that writes it means it."""

    def __init__(self):
        self.places, self.starts, self.labels = set(), set(), defaultdict(set)
        self.roads, self.positions = {}, {}

    def place(self, name, labels=(), position=None):
        self.places.add(name)
        for label in labels:
            self.labels[label].add(name)
        if position:
            self.positions[name] = position

    def road(self, source, target, length=None, labels=(), both_ways=False):
        if length is None:
            length = math.dist(self.positions[source], self.positions[target])
        for ends in [(source, target), (target, source)][: 1 + both_ways]:
            key = (*ends, frozenset(labels))
            self.roads[key] = min(round(length, 9), self.roads.get(key, math.inf))

    def check(self, road_map):
        found, name = describe(road_map), road_map.places.name
        assert (found["places"], found["starts"]) == (self.places, self.starts)
        assert found["labels"] == self.labels
        assert labelled_roads(road_map) == self.roads
        assert {name(p): xy for p, xy in road_map.positions.items()} == self.positions


def labelled_roads(road_map):
    table, name = road_map.every_road(), road_map.places.name
    rows = zip(table.sources, table.targets, table.kinds, table.lengths, strict=True)
    return {
        (name(a), name(b), frozenset(table.label_sets[kind])): round(float(length), 9)
        for a, b, kind, length in rows
    }


def point(rng):
    return rng.randint(-40, 40) / 4, rng.randint(-40, 40) / 4
