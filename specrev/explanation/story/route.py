"""The robot's stops, in their order and with their repeats."""

from __future__ import annotations

from collections import defaultdict

from specrev.explanation.story.scene import MOST_NAMED, Scene, quoted
from specrev.explanation.trace import step_list
from specrev.text.names import listing

MOST_STOPS = 14  # in one list


def route(scene: Scene) -> str:
    if scene.stands_still:
        return f"The robot stands still at {scene.place(0)}: it never leaves its start."
    once, again = _stops(scene)
    start = [f"starts at {once.pop(0)}"] if 0 in once else []
    if len(scene.plan.loop) == 1 and not scene.plan.loop_length:
        last = len(scene.plan.places) - 1
        stops = [stop for step, stop in once.items() if step < last]
        stops.append(once.get(last) or again.get(last) or f"`{scene.place(last)}`")
        going = f"goes to {_in_order(stops)}, where it stays"
        return f"The robot {', and '.join([*start, going])}."
    lap = list(again.values())
    ending = f"goes round {listing(_abridged(lap), MOST_STOPS) or 'a loop'} for ever"
    if len(set(lap)) == 1:
        ending = f"keeps coming back to {lap[0]}"
    first = [*start, f"goes to {_in_order(list(once.values()), ', then ')}"] if once else start
    return f"The robot {', '.join([*first, f'and then {ending}']) if first else ending}."


def _stops(scene: Scene) -> tuple[dict[int, str], dict[int, str]]:
    """The words for each step at which a goal begins to hold: on the way in, and on every lap."""
    word, first = scene.word, scene.word.loop_start
    substitutes = (atom for one in scene.bound.substitutes for atom in one.normal.atoms())
    once: dict[int, list[str]] = defaultdict(list)
    again: dict[int, list[str]] = defaultdict(list)
    for goal in dict.fromkeys([*scene.goals.values(), *substitutes]):
        holds = word.truth(goal)
        lap = holds >> first
        on_each_lap = (lap & ~(lap << 1 | holds >> word.length - 1)) << first
        on_the_way = holds & ~(holds << 1) & ~on_each_lap & (2 << first) - 1
        for stops, steps in ((once, on_the_way), (again, on_each_lap)):
            for step in step_list(steps):
                stops[scene.written.position(step)].append(goal)
    return _worded(scene, once), _worded(scene, again)


def _worded(scene: Scene, stops: dict[int, list[str]]) -> dict[int, str]:
    return {step: _stop(scene, step, stops[step]) for step in sorted(stops)}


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


def _in_order(stops: list[str], last: str = ", and then ") -> str:
    *earlier, final = _abridged(stops)
    return ", then ".join(earlier) + last + final if earlier else final


def _abridged(stops: list[str]) -> list[str]:
    if len(stops) <= MOST_STOPS:
        return stops
    shown = MOST_STOPS // 2
    return [*stops[:shown], f"{len(stops) - shown - 1:,} more stops", stops[-1]]
