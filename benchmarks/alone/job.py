"""A scenario whose clauses each name one stop, as a routing job."""

import math
from typing import NamedTuple

import numpy as np

from specrev import load_map, load_mission
from specrev.ltl.formula import Op
from specrev.mission.binding import bind


class Stop(NamedTuple):
    """Times are lengths: seconds times the speed."""

    place: int
    after: float = 0
    by: float = math.inf
    takes: float = 0
    price: float = 0
    load: int = 0
    needs: int | None = None  # another stop's number


class Job(NamedTuple):
    """Stop 0 is the start. Its row of `table` leads from the start, and its column to the end."""

    stops: list[Stop]
    table: np.ndarray
    capacity: int
    priced: bool  # or else every stop must be served


class Found(NamedTuple):
    cost: float
    length: float
    at: float | None = None  # by `time.perf_counter`, if the search went on after that


def read_job(folder):
    road_map, mission = load_map(folder / "roads.txt"), load_mission(folder / "mission.ltl")
    bound = bind(mission, road_map)
    goals = {clause.formula.atoms()[0]: clause for clause in bound.clauses}
    if all(clause.normal.op is Op.ALWAYS for clause in bound.clauses):
        reachable = road_map.roads.reachable(list(road_map.starts))
        stops = [Stop(p) for name in goals for p in road_map.where(name) if reachable[p]]
        return Job(stops, _table(road_map, stops, stops[0].place), 0, False)
    speed, tasks = float(road_map.speed or 1), {task.name: task for task in bound.tasks}
    prices = {one.name: float(one.price) for one in mission.preferences}
    (home,) = (name for name, clause in goals.items() if clause.hard)
    needed = [bound.tasks[need].name for task in bound.tasks for need in task.needs]
    names = list(dict.fromkeys([home, *needed, *goals]))

    def stop(name):
        clause, task = goals.get(name), tasks.get(name)
        found = Stop(int((task.places if task else road_map.where(name))[0]))
        if clause:
            found = found._replace(price=prices.get(name, 1))
        if clause and clause.window:
            after, by = clause.window
            latest = float(by.bound) * (speed if by.seconds else 1) if by else math.inf
            found = found._replace(after=float(after) * speed, by=latest)
        if task:
            found = found._replace(
                takes=float(task.takes) * speed,
                load=sum(effect.applied(0) for effect in task.effects),
                needs=names.index(bound.tasks[task.needs[0]].name) if task.needs else None,
            )
        return found

    end, *others = map(stop, names)
    stops = [end._replace(place=road_map.starts[0], price=0), *others]
    capacity = bound.counters[0].limit if bound.counters else 0
    return Job(stops, _table(road_map, stops, end.place), capacity, bool(prices))


def _table(road_map, stops, end):
    targets = [end, *(stop.place for stop in stops[1:])]
    table = np.array([road_map.roads.distances([stop.place])[0][targets] for stop in stops])
    np.fill_diagonal(table, 0)
    return table
