"""Tasks and `on` statements, with their names given their meaning in the mission and on a map."""

from __future__ import annotations

import graphlib
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from specrev.errors import MOST_PROBLEMS, InputError, SpecrevError, raise_together
from specrev.graphs.digraph import Array
from specrev.mission.comparisons import no_such_counter
from specrev.mission.model import Mission, Site, Word, WrittenEffect, WrittenTask, WrittenTrigger
from specrev.mission.tasks import Effect, Task, Trigger
from specrev.mission.words import did_you_mean
from specrev.text.names import mission_name, nearest
from specrev.text.source import Span


def check_declarations(mission: Mission) -> None:
    """Raise the errors that these statements would have on every map."""
    raise_together(list(islice(_errors(mission), MOST_PROBLEMS)))
    needs = {name: [need.text for need in task.needs] for name, task in mission.tasks.items()}
    try:
        graphlib.TopologicalSorter(needs).prepare()
    except graphlib.CycleError as error:
        circle = error.args[1][::-1]
        span = next(need.span for need in mission.tasks[circle[0]].needs if need.text == circle[1])
        shown = circle if len(circle) < 10 else [*circle[:7], "...", circle[-1]]
        message = f"these tasks wait for each other in a circle: {' needs '.join(shown)}"
        raise mission.source.error(span, message, "Remove one `needs`.") from None


def _errors(mission: Mission) -> Iterator[InputError]:
    source = mission.source
    for kind, name, span in _names(mission):
        other = mission.lets.get(name) or (mission.counters.get(name) if kind == "task" else None)
        if other:
            what = "`let`" if name in mission.lets else "counter"
            message = f"this {kind} is named like the {what} on line "
            message += str(source.line_of(other.span.start))
            yield source.error(span, message, "Rename one of the two.")
    effects = [effect for trigger in mission.triggers for effect in trigger.effects]
    for task in mission.tasks.values():
        effects += task.effects
        for name, span in task.needs:
            if name not in mission.tasks:
                hint = did_you_mean(
                    nearest(name, (t for t in mission.tasks if t != task.name.text))
                )
                hint = hint or f"Declare it: `task {mission_name(name)} at PLACE`."
                yield source.error(span, f"the mission has no task `{name}`", hint)
    for name, span in (effect.counter for effect in effects):
        if name not in mission.counters:
            yield no_such_counter(source, span, name, mission.counters)


def _names(mission: Mission) -> Iterator[tuple[str, str, Span]]:
    yield from (("counter", one.name, one.span) for one in mission.counters.values())
    yield from (("task", *one.name) for one in mission.tasks.values())


class Declared:
    """`check_declarations` has passed."""

    def __init__(self, mission: Mission, site: Site) -> None:
        self.tasks: list[Task] = []
        self.triggers: list[Trigger] = []
        self.warnings: list[str] = []
        self._mission, self._site = mission, site
        self._counters = {name: number for number, name in enumerate(mission.counters)}
        self._tasks = {name: number for number, name in enumerate(mission.tasks)}
        errors: list[SpecrevError] = [
            mission.source.error(
                span,
                f"this {kind} is named like a place or label of the map",
                f"Give it a name of its own, such as `{mission_name(f'{kind}_{name}')}`.",
            )
            for kind, name, span in _names(mission)
            if site.defines(name)
        ]
        both: list[WrittenTask | WrittenTrigger] = [
            *mission.tasks.values(),
            *mission.triggers,
        ]
        for written in both:
            try:
                if isinstance(written, WrittenTask):
                    self.tasks.append(self._task(written))
                else:
                    label, effects = self._on_map(written.label), self._effects(written.effects)
                    self.triggers.append(Trigger(label, effects, written.label.span))
            except SpecrevError as error:
                errors.append(error)
                if len(errors) >= MOST_PROBLEMS:
                    break
        raise_together(errors)

    def _task(self, task: WrittenTask) -> Task:
        needs = tuple(dict.fromkeys(self._tasks[need.text] for need in task.needs))
        places, effects = self._places(task), self._effects(task.effects)
        name, span = task.name
        return Task(name, places, task.at.text, task.once, needs, task.takes, effects, span)

    def _effects(self, effects: Iterable[WrittenEffect]) -> tuple[Effect, ...]:
        return tuple(Effect(self._counters[name.text], op, amount) for name, op, amount in effects)

    def _places(self, task: WrittenTask) -> Array:
        source, (text, span) = self._mission.source, task.at
        if task.at_point:
            place, doubts = self._site.place_at(text, source.locate(span))
            self.warnings += [source.warning(span, doubt) for doubt in doubts]
            return np.array([place], np.int32)
        name = self._on_map(task.at)
        places = self._site.where(name)
        if not len(places) and name in self._site.road_labels:
            message = f"`{name}` is a label of roads, and a task is done at a place"
            raise source.error(span, message, "Name a place, or a label of places.")
        return np.asarray(places, np.int32)

    def _on_map(self, word: Word) -> str:
        mission, (name, span) = self._mission, word
        if self._site.defines(name):
            return name
        if len(others := set(self._site.other_cases(name))) == 1:
            message = f"`{name}` is read as `{min(others)}`, which differs in letter case"
            self.warnings.append(mission.source.warning(span, message))
            return min(others)
        hint = did_you_mean(self._site.nearest(name)) or "Name a place or a label of the map."
        if name in mission.lets:
            hint = f"A `let` will not do here: make `{name}` a label in the road file."
        elif name in mission.tasks:
            hint = f"`{name}` is a task. Its own statement takes its place and its effects."
        raise mission.source.error(span, f"no place has the name or label `{name}`", hint)
