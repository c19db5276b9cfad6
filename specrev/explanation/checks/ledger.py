"""A plan's tasks and counters, replayed from their definitions and without the searches."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from specrev.errors import InternalError
from specrev.ltl.evaluate import flags_of
from specrev.mission.binding import BoundMission


def replay(
    bound: BoundMission,
    tasks: Sequence[int | None],
    truth: Callable[[str], int],
    loop_start: int,
    past: int = 0,
) -> list[list[int]]:
    """For each counter, its value at each step. Raises `InternalError` if a rule is broken.

    `truth` gives the steps at which the label of an `on` holds. The first `past` steps have been
    taken: there an `on` that would take a counter out of its range leaves it at the limit.
    """
    _check_order(bound, tasks, loop_start)
    holds = [flags_of(truth(one.label), len(tasks)).tolist() for one in bound.triggers]
    values = [counter.initial for counter in bound.counters]

    def take(step: int, before: int, is_past: bool) -> list[int]:
        task = tasks[step]
        effects = [] if task is None else list(bound.tasks[task].effects)
        for trigger, flags in zip(bound.triggers, holds, strict=True):
            if flags[step] and not flags[before]:
                effects += trigger.effects
        for number, op, amount in effects:
            changed = {"+=": values[number] + amount, "-=": values[number] - amount, "=": amount}
            values[number] = changed[op]
        for number, _, _ in effects:
            counter = bound.counters[number]
            held = min(max(values[number], 0), counter.limit)
            if held != values[number] and not (is_past and task is None):
                raise _broken(f"takes `{counter.name}` to {values[number]} at step {step}")
            values[number] = held
        return list(values)

    rows = [take(step, max(step - 1, 0), step < past) for step in range(len(tasks))]
    again = take(loop_start, len(tasks) - 1, False)
    for counter, first, second in zip(bound.counters, rows[loop_start], again, strict=True):
        if first != second:
            raise _broken(f"has a loop that takes `{counter.name}` from {first} to {second}")
    return [list(column) for column in zip(*rows, strict=True)]


def check_places(
    bound: BoundMission, tasks: Sequence[int | None], places: Sequence[int], loop_start: int
) -> None:
    """A task is a step of its own, at one of its places. They are those of the mission's map."""
    for step, number in enumerate(tasks):
        if number is not None:
            task, here = bound.tasks[number], places[step]
            stays = step > 0 and places[step - 1] == here
            if not stays or here not in task.places or (step == loop_start and places[-1] != here):
                raise _broken(f"does `{task.name}` at step {step}, without standing at {task.at}")


def _check_order(bound: BoundMission, tasks: Sequence[int | None], loop_start: int) -> None:
    done: set[int] = set()
    for step, number in enumerate(tasks):
        if number is None:
            continue
        task = bound.tasks[number]
        if task.once and (number in done or step >= loop_start):
            raise _broken(f"does `{task.name}` more than once")
        for need in task.needs:
            if need not in done:
                raise _broken(f"does `{task.name}` before `{bound.tasks[need].name}`")
        done.add(number)


def _broken(what: str) -> InternalError:
    return InternalError(f"the plan that was found {what}")
