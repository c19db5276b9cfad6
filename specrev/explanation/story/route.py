"""The robot's stops and tasks, in their order and with their repeats."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from specrev.explanation.story.scene import Scene
from specrev.explanation.trace import step_list
from specrev.explanation.wording import MOST_NAMED, PLACE, TASK, quoted, task_place, verbs
from specrev.text.names import listing

MOST_STOPS = 14  # in one list


class _Stop(NamedTuple):
    words: str
    verb: str = PLACE.goes_to


def route(scene: Scene) -> str:
    plan, robot = scene.plan, "From there it" if scene.so_far else "The robot"
    if scene.stands_still and not any(plan.tasks or ()):
        if scene.so_far:
            return "It stays there."
        return f"The robot stands still at {scene.place(0)}: it never leaves its start."
    once, again = _stops(scene)
    here = once.pop(0, None)
    start = [f"starts at {here.words}"] if here and not scene.so_far else []
    lap = list(again.values())
    works = any(stop.verb == TASK.goes_to for stop in lap)
    if len(plan.loop) == 1 and not plan.loop_length and not works:
        going = f"{_in_order(_to_rest(scene, once, again))}, where it stays"
        return f"{robot} {', and '.join([*start, going])}."
    names = [stop.words for stop in _abridged(lap)]
    if works:
        ending = f"{_in_order(lap)}, over and over"
    elif len(set(lap)) == 1:
        ending = f"keeps coming back to {names[0]}"
    else:
        ending = f"goes round {listing(names, MOST_STOPS) or 'a loop'} for ever"
    first = [*start, _in_order(list(once.values()), ", then ")] if once else start
    if first and works:
        return f"{robot} {', and '.join(first)}. From then on it {ending}."
    return f"{robot} {', '.join([*first, f'and then {ending}']) if first else ending}."


def loads(scene: Scene) -> Iterator[str]:
    """How far each counter that changes goes."""
    counters = scene.plan.counters or {}
    changing = [one for one in scene.bound.counters if len(set(counters[one.name])) > 1]
    for counter in changing[:MOST_NAMED]:
        values = counters[counter.name]
        low, high, lap = min(values), max(values), set(values[len(scene.plan.prefix) :])
        reach = f"goes up to {high:,}" if high > values[0] else f"goes down to {low:,}"
        if low < values[0] < high:
            reach = f"goes from {low:,} to {high:,}"
        settles = len(lap) == 1 and values[-1] != (high if high > values[0] else low)
        ending = f", and ends at {values[-1]:,}" if settles else ""
        yield f"{quoted(counter.name)} {reach} of {counter.limit:,}{ending}."


def _to_rest(scene: Scene, once: dict[int, _Stop], again: dict[int, _Stop]) -> list[_Stop]:
    places, last = scene.plan.places, len(scene.plan.places) - 1
    stops = [stop for step, stop in once.items() if step < last]
    if own := once.get(last) or again.get(last):
        return [*stops, own]
    is_there = stops and stops[-1].verb == TASK.goes_to and places[max(once)] == places[last]
    return stops if is_there else [*stops, _Stop(f"`{scene.place(last)}`")]


def _stops(scene: Scene) -> tuple[dict[int, _Stop], dict[int, _Stop]]:
    """Each step that has a task, or at which a goal begins to hold: on the way in, and on a lap."""
    word, first = scene.word, scene.word.loop_start
    substitutes = (atom for one in scene.bound.substitutes for atom in one.normal.atoms())
    once: dict[int, list[str]] = defaultdict(list)
    again: dict[int, list[str]] = defaultdict(list)
    for goal in dict.fromkeys([*scene.goals.values(), *substitutes]):
        holds = word.truth(goal) if verbs(scene.bound, goal) is PLACE else 0
        lap = holds >> first
        on_each_lap = (lap & ~(lap << 1 | holds >> word.length - 1)) << first
        on_the_way = holds & ~(holds << 1) & ~on_each_lap & (2 << first) - 1
        for stops, steps in ((once, on_the_way), (again, on_each_lap)):
            for step in step_list(steps):
                stops[scene.written.position(step)].append(goal)
    split, end = len(scene.plan.prefix), len(scene.plan.places)
    return _worded(scene, once, range(split)), _worded(scene, again, range(split, end))


def _worded(scene: Scene, goals: dict[int, list[str]], steps: range) -> dict[int, _Stop]:
    stops = {step: _Stop(_stop(scene, step, names)) for step, names in goals.items()}
    tasks = {task.name: task for task in scene.bound.tasks}
    for step, name in enumerate(scene.plan.tasks or ()):
        if name and step in steps:
            where = task_place(tasks[name], scene.problem.map, scene.plan.places[step])
            stops[step] = _Stop(f"{quoted(name)} at {where}", TASK.goes_to)
            if step > 1 and stops.get(step - 1) == _Stop(f"`{where}`"):
                del stops[step - 1]  # the task says that it goes there
    return dict(sorted(stops.items()))


def _stop(scene: Scene, step: int, goals: list[str]) -> str:
    """One stop, however many of the mission's names hold there."""
    road_map = scene.problem.map
    place = road_map.places.name(scene.plan.places[step])
    main = place if place in goals else goals[0]
    if goals[1:]:
        main = min(goals, key=lambda goal: (goal != place, len(road_map.where(goal))))
    others = [quoted(goal) for goal in goals if goal != main]
    # On a grid a label is one region, and elsewhere a kind of place.
    if main != place and not road_map.places.grid and len(road_map.labels.get(main, ())) > 1:
        others.insert(0, place)
    return quoted(main) + (f" ({listing(others, MOST_NAMED)})" if others else "")


def _in_order(stops: Sequence[_Stop], last: str = ", and then ") -> str:
    """A verb is said again only where it changes."""
    shown = _abridged(stops)
    *earlier, final = (
        stop.words if before and before.verb == stop.verb else f"{stop.verb} {stop.words}"
        for before, stop in zip([None, *shown], shown, strict=False)
    )
    return ", then ".join(earlier) + last + final if earlier else final


def _abridged(stops: Sequence[_Stop]) -> Sequence[_Stop]:
    if len(stops) <= MOST_STOPS:
        return stops
    shown = MOST_STOPS // 2
    left_out = stops[shown:-1]
    if all(stop.verb == TASK.goes_to for stop in left_out):
        return [*stops[:shown], _Stop(f"{len(left_out):,} more tasks", TASK.goes_to), stops[-1]]
    verb = "makes" if any(stop.verb == TASK.goes_to for stop in stops) else PLACE.goes_to
    return [*stops[:shown], _Stop(f"{len(left_out):,} more stops", verb), stops[-1]]
