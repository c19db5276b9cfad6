"""Short ways to ask specrev things. In these texts, `; ` stands for a new line."""

import os
import time
from pathlib import Path

import psutil

from specrev import load_map, load_mission, parse_map, parse_mission, revise
from tests.planning.tunings import tuned

SCENARIOS = Path(__file__).parent.parent / "scenarios"


def lines(text):
    return text.replace("; ", "\n")


def solve(mission, roads, tuning=None, **options):
    if tuning:
        return tuned(tuning, lines(mission), lines(roads), **options)
    return revise(parse_mission(lines(mission)), parse_map(lines(roads)), **options)


def gathering(name="mission.ltl", **options):
    folder = SCENARIOS / "gathering"
    return revise(load_mission(folder / name), load_map(folder / "roads.txt"), **options)


def literals(revision):
    return sorted(item.literal for item in revision.revision)


def blamed(revision):
    return {source.clause for item in revision.revision for source in item.sources}


def roads_of(road_map):
    name, graph = road_map.places.name, road_map.roads
    ends = zip(graph.sources(), graph.targets, graph.weights, strict=True)
    return {(name(a), name(b)): round(float(length), 9) for a, b, length in ends}


def describe(road_map):
    name = road_map.places.name
    return {
        "places": set(road_map.places),
        "roads": roads_of(road_map),
        "labels": {label: set(map(name, found)) for label, found in road_map.labels.items()},
        "starts": set(map(name, road_map.starts)),
    }


def seeds(count):
    """SPECREV_SEEDS=20 runs twenty times as many."""
    return range(count * int(os.environ.get("SPECREV_SEEDS", "1")))


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return value


def running(processes):
    alive = []
    for process in processes:
        try:
            alive += [process] * (process.status() != psutil.STATUS_ZOMBIE)
        except psutil.NoSuchProcess:
            continue
    return alive
