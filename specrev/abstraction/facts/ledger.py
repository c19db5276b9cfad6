"""What the robot has done and what it carries, and the steps that those rule out.

Like the map, these are facts. They are carried beside a place, and never multiply the map.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from specrev.abstraction.alphabet import Alphabet
from specrev.abstraction.facts.valuations import Valuations
from specrev.mission.binding import BoundMission
from specrev.mission.tasks import Counter, Effect, Task, Trigger
from specrev.past.model import past_of

NO_TASK = -1
_NOT_BEGUN = -1


class Entry(NamedTuple):
    """The ledger after a step."""

    values: tuple[int, ...]  # of the counters
    done: int  # a bit for each task that has been, of those for which that matters
    holding: int  # a bit for each `on` whose label holds


class Change(NamedTuple):
    """All that some effects do to one counter."""

    amount: int
    sets: bool  # it is the new value, and is not added to the old


class Ledger:
    """Sets of tasks and of letters are integers, with a bit for each."""

    def __init__(self, alphabet: Alphabet, valuations: Valuations, bound: BoundMission | None):
        self.counters: Sequence[Counter] = bound.counters if bound else ()
        self.tasks: Sequence[Task] = bound.tasks if bound else ()
        self.triggers: Sequence[Trigger] = bound.triggers if bound else ()
        self.valuations, self.alphabet = valuations, alphabet
        self.task_letters = [alphabet.letters(alphabet.holds[task.name]) for task in self.tasks]
        self.trigger_letters = [alphabet.letters(alphabet.holds[on.label]) for on in self.triggers]
        self.task_at = np.full(alphabet.size, NO_TASK)
        for number, letters in enumerate(self.task_letters):
            self.task_at[alphabet.flags(letters)] = number
        self._task_at: list[int] = self.task_at.tolist()
        self._needs = [sum({1 << need for need in task.needs}) for task in self.tasks]
        self._recorded = sum(1 << number for number, task in enumerate(self.tasks) if task.once)
        for needs in self._needs:
            self._recorded |= needs
        self._holding = cache(self._triggers_at)
        values, done = [counter.initial for counter in self.counters], 0
        if past := past_of(bound):
            values = past.counters[:, -1].tolist()
            done = sum({1 << task for task in past.tasks.tolist() if task != NO_TASK})
        self.initial = Entry(tuple(values), done & self._recorded, _NOT_BEGUN)

    @property
    def binds(self) -> bool:
        """Whether it can rule out a step, or decide a proposition."""
        return bool(self.counters or self._recorded)

    @cached_property
    def noticed(self) -> int:
        """The letters at which it can change."""
        return _union([*self.task_letters, *self.trigger_letters])

    def after(self, entry: Entry, letter: int) -> Entry | None:
        """None if the step cannot be taken."""
        number, holding, done = self._task_at[letter], self._holding(letter), entry.done
        if entry.holding == _NOT_BEGUN:
            # The first step is a start, at which no `on` fires, or one that has been taken.
            return Entry(entry.values, done, holding)
        effects: list[Effect] = []
        if number != NO_TASK:
            task = self.tasks[number]
            if (task.once and done >> number & 1) or self._needs[number] & ~done:
                return None
            done |= 1 << number & self._recorded
            effects += task.effects
        if begun := holding & ~entry.holding:
            effects += (
                e for n, on in enumerate(self.triggers) if begun >> n & 1 for e in on.effects
            )
        if not effects:
            return Entry(entry.values, done, holding)
        values = list(entry.values)
        for effect in effects:
            values[effect.counter] = effect.applied(values[effect.counter])
        in_range = all(0 <= values[n] <= self.counters[n].limit for n, _, _ in effects)
        return Entry(tuple(values), done, holding) if in_range else None

    def along(self, letters: Iterable[int]) -> list[tuple[int, ...]] | None:
        """The counters' values at each step of a walk. None if one of them cannot be taken."""
        entry, values = self.initial, []
        for letter in letters:
            if (after := self.after(entry, letter)) is None:
                return None
            entry = after
            values.append(entry.values)
        return values

    def has_done(self, task: int) -> bool:
        """Whether the past has. That is known of the tasks that are `once`, or that one needs."""
        return bool(self.initial.done >> task & 1)

    def changes(self, counter: int) -> Iterator[tuple[int | None, int, Change]]:
        """Each task that changes a counter, and None for each `on`: with its letters, and how."""
        sources: list[tuple[int | None, int, Task | Trigger]] = [
            *zip(range(len(self.tasks)), self.task_letters, self.tasks, strict=True),
            *((None, *pair) for pair in zip(self.trigger_letters, self.triggers, strict=True)),
        ]
        for number, letters, source in sources:
            if number is not None and self.tasks[number].once and self.has_done(number):
                continue
            own = [effect for effect in source.effects if effect.counter == counter]
            amount = 0
            for effect in own:
                amount = effect.applied(amount)
            if (sets := any(effect.op == "=" for effect in own)) or amount:
                yield number, letters, Change(amount, sets)

    @cached_property
    def drops(self) -> list[dict[int, int] | None]:
        """For each counter that can never fall below 0: the pick that each drop takes off again.

        A drop is done once, and needs a pick of its own that added at least as much.
        """
        return list(map(self._drops_of, range(len(self.counters))))

    @cached_property
    def better(self) -> list[int]:
        """For each counter: -1 if a lower value allows all that a higher does, 1 if the reverse,
        and 0 if neither."""
        signs = []
        for number in range(len(self.counters)):
            steps = [change.amount for _, _, change in self.changes(number) if not change.sets]
            never_short = self.drops[number] is not None or min(steps, default=0) >= 0
            if never_short and self.valuations.favours(number, -1):
                signs.append(-1)
            else:
                signs.append(int(max(steps, default=0) <= 0 and self.valuations.favours(number, 1)))
        return signs

    def idle(self, noticed: int) -> int:
        """The letters of the tasks that are of no use to monitors which notice those letters."""
        useful = {n for n, letters in enumerate(self.task_letters) if letters & noticed}
        for counter, sign in enumerate(self.better):
            paired = self.drops[counter] or {} if sign else {}
            useful |= {
                number
                for number, _, change in self.changes(counter)
                if number is not None
                and number not in paired
                and (change.sets or change.amount * sign >= 0)
            }
        drops = [pair for own in self.drops for pair in (own or {}).items()]
        while True:
            more = {need for number in useful for need in self.tasks[number].needs}
            more |= {drop for drop, pick in drops if pick in useful or self.has_done(pick)}
            if more <= useful:
                return _union(one for n, one in enumerate(self.task_letters) if n not in useful)
            useful |= more

    def _drops_of(self, counter: int) -> dict[int, int] | None:
        changes = list(self.changes(counter))
        if any(change.sets for _, _, change in changes):
            return None
        spare = {
            n: change.amount for n, _, change in changes if n is not None and change.amount > 0
        }
        drops, on_board = {}, self.initial.values[counter]
        for done in filter(self.has_done, range(len(self.tasks))):
            spare[done] = self.counters[counter].limit  # what it added is part of the value now
        for number, _, (amount, _) in changes:
            if amount < 0:
                task = None if number is None else self.tasks[number]
                picks = [n for n in task.needs if spare.get(n, 0) >= -amount] if task else []
                if number is None or not task or not task.once or not picks:
                    return None
                drops[number] = picks[0]
                del spare[picks[0]]
                on_board += amount if self.has_done(picks[0]) else 0
        return drops if on_board >= 0 else None

    def _triggers_at(self, letter: int) -> int:
        return sum(
            1 << n for n, letters in enumerate(self.trigger_letters) if letters >> letter & 1
        )


def _union(sets: Iterable[int]) -> int:
    union = 0
    for one in sets:
        union |= one
    return union
