"""What the robot has done so far."""

from __future__ import annotations

import math
from collections.abc import Iterator

from specrev.explanation.story.scene import Scene
from specrev.explanation.wording import MOST_NAMED, PLACE, moment, named, quoted, verbs
from specrev.mission.titles import titles
from specrev.text.names import listing
from specrev.text.numbers import length_text


def progress(scene: Scene) -> Iterator[str]:
    so_far, bound = scene.so_far, scene.bound
    if not so_far:
        return
    past = so_far.past

    def held(names: list[str]) -> list[str]:
        """In the order in which they first did."""
        truths = {name: so_far.truth(name) for name in names}
        return sorted(filter(truths.get, truths), key=lambda name: truths[name] & -truths[name])

    unit = " m" if scene.problem.map.frame else ""
    deeds = [f"driven {length_text(math.fsum(past.lengths)) or 0}{unit}"]
    if goals := held([name for name in scene.goals.values() if verbs(bound, name) is PLACE]):
        deeds.append(f"been to {named(goals)}")
    if tasks := held([task.name for task in bound.tasks]):
        deeds.append(f"done {named(tasks)}")
    *earlier, last = deeds
    yield f"So far the robot has {', '.join([*earlier, f'and {last}']) if earlier else last}."
    if met := [clause.name for clause in bound.clauses if so_far.has_met(clause.normal)]:
        yield f"That completes {titles(bound, met, MOST_NAMED)}."
    when = "It" if past.times is None else f"At {moment(bound, float(past.times[-1]))} it"
    values = zip(bound.counters, past.counters[:, -1].tolist(), strict=True)
    loads = listing([f"{quoted(one.name)} at {value:,}" for one, value in values], MOST_NAMED)
    yield f"{when} is at {scene.place(0)}{f', with {loads}' if loads else ''}."


def already_lost(scene: Scene) -> frozenset[int]:
    """The positions of the items that the past alone has made necessary."""
    so_far, found = scene.so_far, set()
    for position, item in enumerate(scene.revision.revision if so_far else ()):
        is_behind = item.past_steps or item.steps[:1] == [0] or item.deadline or item.unvisited
        parts = scene.parts_of(item) if is_behind else ()
        if so_far and any(so_far.has_broken(part.normal) for part in parts):
            found.add(position)
    return frozenset(found)
