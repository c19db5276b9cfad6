"""What every plan must do: visit this, once or for ever; this before that; never that.

Whatever is not recognised is left out, so a job asks no more than the mission does. Its best tour
is therefore a bound on every plan, and is the best plan if the mission accepts it.

Sets of symbols and of letters are integers, as in `alphabet`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise, permutations
from typing import NamedTuple

from specrev.abstraction.abstract_map import AbstractMap
from specrev.ltl.formula import Op
from specrev.product.language import Language
from specrev.product.monitor import Monitor
from specrev.subsets.shrink import shrink

MOST_COMPARED = 12  # goals of one clause that are compared two by two, for their order


class Due(NamedTuple):
    length: float
    soft: bool
    owner: Monitor


class Before(NamedTuple):
    earlier: int
    later: int
    owner: Monitor
    # A plan that circles for ever could meet it on its second lap. One that comes to rest cannot.
    if_resting: bool = False


@dataclass
class Errand:
    """One visit to a set of letters: the first, unless it is a later link of a chain."""

    letters: int
    owners: list[Monitor] = field(default_factory=list)
    dues: list[Due] = field(default_factory=list)


@dataclass
class Job:
    allowed: int  # symbols
    looping: int  # those that the loop may have
    patrol: list[int] = field(default_factory=list)  # sets of letters that the loop must meet
    errands: list[Errand] = field(default_factory=list)
    before: list[Before] = field(default_factory=list)
    pairs: list[tuple[int, int]] = field(default_factory=list)  # the second must follow the first
    range: tuple[int, float] | None = None  # the dock's letters, and how far a charge lasts
    excused_every_lap: bool = False  # no loop does without an exception

    @property
    def size(self) -> int:
        return len(self.patrol) + len(self.errands)


class Needs:
    """What one monitor asks for. Each question is put once."""

    def __init__(self, monitor: Monitor, language: Language, abstract: AbstractMap) -> None:
        alphabet = abstract.alphabet
        self.monitor, self.letters = monitor, alphabet.letters
        self.symbols, self.once = cache(language.symbols), cache(language.needs)
        self.again, self.first = cache(language.needs_again), cache(language.needs_first)
        self.has_memory = len(language.states) > 1 or language.has_marks
        masks = list(monitor.alphabet.holds.values())
        masks += [alphabet.every ^ mask for mask in masks]
        # A goal that has been given up is met anywhere, by an exception.
        everywhere = alphabet.letters(alphabet.every)
        self.goals = [m for m in dict.fromkeys(masks) if m and alphabet.letters(m) != everywhere]
        if len(masks) > 2 and not any(self.once((goal,)) for goal in _least(self.goals)[:2]):
            # `F a | F b` asks for a set that it has no name for.
            kinds = [k for k in monitor.classes if not alphabet.letters(k) >> abstract.blank & 1]
            if self.once((sum(kinds),)):
                self.goals.append(sum(shrink(kinds, lambda some: self.once((sum(some),)))))
        self.goals = list(dict.fromkeys(filter(None, self.goals))) * self.has_memory

    def among(self, known: Iterable[int]) -> list[int]:
        """The goals that a visit to one of the known sets of letters always meets."""
        size = self.monitor.alphabet.size
        both = [letters | letters << size for letters in known]
        return [goal for goal in self.goals if any(not one & ~goal for one in both)]

    def needs_once(self, goal: int, givens: list[int]) -> int | None:
        """The first of `givens` under which the goal is needed."""
        return next((given for given in _others(givens, goal) if self.once((goal,), given)), None)

    def chains(self, goals: list[int]) -> Iterator[tuple[int, ...]]:
        """Orders in which it needs these goals, each of which is known to be met."""
        ltl = self.monitor.ltl
        atoms = [node for node in ltl.formula.walk() if node.op is Op.ATOM] if ltl else []
        written = [mask for node in atoms if ltl and (mask := ltl.symbols(node)) in goals]
        for chain in dict.fromkeys([tuple(written), tuple(dict.fromkeys(written))]):
            if len(set(chain)) > 1 and self.once(chain, chain[0]):
                yield chain
                return
        for pair in permutations(goals[:MOST_COMPARED], 2):
            if self.once(pair, pair[0]):
                yield pair


class JobReader:
    def __init__(self, abstract: AbstractMap) -> None:
        self._abstract = abstract
        self.needs = cache(self._needs)
        most = 2 * int((abstract.letters == abstract.blank).sum()) > len(abstract.letters)
        self._commonest = most << abstract.blank

    def job(self, monitors: Sequence[Monitor]) -> Job:
        needs = [one for monitor in monitors if (one := self.needs(monitor))]
        job = Job(self._abstract.alphabet.every, self._abstract.alphabet.every)
        for one in needs:
            anywhere, looping = one.symbols()
            job.allowed, job.looping = job.allowed & anywhere, job.looping & looping
        free = job.allowed & ~self._abstract.alphabet.exceptions
        job.excused_every_lap = any(
            one.again(sum(kind for kind in one.monitor.classes if not kind & free))
            for one in needs
            if one.monitor.takes_exceptions
        )
        once, again = _goals(needs)
        # `GF !shelf` is no stop, and is met on any way between them.
        job.patrol = [letters for letters in _least(again) if not letters & self._commonest]
        job.errands = [Errand(letters, owners) for letters, owners in once.items()]
        numbers = {letters: number for number, letters in enumerate(once)}
        for one in needs:
            self._add_deadline(job, one.monitor, numbers)
            _add_first_visits(job, one, numbers)
        for one in needs:
            _add_chains(job, one, numbers)
        for one in needs:
            _add_points_of_no_return(job, one, numbers)
        return _without_implied_errands(job)

    def _needs(self, monitor: Monitor) -> Needs | None:
        language = Language.of(monitor, self._abstract.budget)
        return Needs(monitor, language, self._abstract) if language else None

    def _add_deadline(self, job: Job, monitor: Monitor, numbers: dict[int, int]) -> None:
        if not monitor.ltl:
            return
        abstract, node = self._abstract, monitor.ltl.formula
        repeats = node.op is Op.ALWAYS and not node.bounds
        node = node.args[0] if repeats else node
        due = node.due
        unit = abstract.step_length if due and due.steps else 1.0
        if not due or not unit:
            return
        letters = abstract.alphabet.letters(monitor.ltl.symbols(node.args[0]))
        length = float(due.bound) * unit
        if not repeats and letters in numbers:
            job.errands[numbers[letters]].dues.append(Due(length, due.soft, monitor))
        elif repeats and letters in numbers and not due.soft:
            # `G F[<=n]` counts from the step after the dock.
            length += 0 if due.every else float(abstract.roads.weights.max())
            if not job.range or length < job.range[1]:
                job.range = letters, length


def _least(sets: Iterable[int]) -> list[int]:
    """Without those that contain another."""
    every = list(dict.fromkeys(sets))
    wide = (one for one in every if one.bit_count() > 1)
    implied = {one for one in wide if any(other != one and not other & ~one for other in every)}
    return [one for one in every if one not in implied]


def _goals(needs: list[Needs]) -> tuple[dict[int, list[Monitor]], list[int]]:
    """The sets that are met once, with the monitors to thank, and those met again and again.

    What one monitor needs can make another need more: `F a` and `G(a -> F b)` need `b`.
    """
    once: dict[int, list[Monitor]] = {}
    again: dict[int, None] = {}
    size = -1
    while size != (size := len(once) + len(again)):
        for one in needs:
            narrow = _least(one.goals)
            met = [0, *one.among(once)[:MOST_COMPARED]] if narrow[1:] else [0]
            recurring = [0, *one.among(again)[:MOST_COMPARED]] if narrow[1:] else [0]
            for goal in _least(g for g in one.goals if one.needs_once(g, met) is not None):
                letters, given = one.letters(goal), one.needs_once(goal, met)
                causes = (m for known in once if given in one.among([known]) for m in once[known])
                owners = [*once.get(letters, ()), one.monitor, *(causes if given else ())]
                once[letters] = list(dict.fromkeys(owners))
                if any(one.again(goal, known) for known in _others(recurring, goal)):
                    again[letters] = None
    return once, list(again)


def _others(givens: list[int], goal: int) -> Iterator[int]:
    """Without those that say at once that the goal is met. 0 stands for nothing given."""
    return (given for given in givens if not given or given & ~goal)


def _add_first_visits(job: Job, one: Needs, numbers: dict[int, int]) -> None:
    own = [goal for goal in one.goals if one.letters(goal) in numbers][:MOST_COMPARED]
    for later in one.among(numbers)[: 2 * MOST_COMPARED] if one.goals[2:] else ():
        for earlier in own:
            if not one.letters(earlier) & one.letters(later) and one.first(earlier, later):
                job.before += [
                    Before(numbers[one.letters(earlier)], number, one.monitor)
                    for letters, number in numbers.items()
                    if later in one.among([letters])
                ]


def _add_chains(job: Job, one: Needs, numbers: dict[int, int]) -> None:
    goals = _least(goal for goal in one.goals if one.letters(goal) in numbers)
    ordered = {(before.earlier, before.later) for before in job.before if not before.if_resting}
    for chain in one.chains(goals) if goals[1:] else ():
        sets = list(map(one.letters, chain))
        if not ordered.issuperset(pairwise(numbers[letters] for letters in sets)):
            job.pairs += pairwise(sets)
            previous = numbers[sets[0]]
            owners = [one.monitor, *job.errands[previous].owners]
            for letters in sets[1:]:
                job.before.append(Before(previous, previous := len(job.errands), one.monitor, True))
                job.errands.append(Errand(letters, owners))


def _add_points_of_no_return(job: Job, one: Needs, numbers: dict[int, int]) -> None:
    """With `G(home -> G home)`, everything else comes before `home`."""
    for goal in one.goals:
        if one.letters(goal) in numbers and one.goals[1:]:
            still = one.letters(one.symbols(goal)[0] | goal)
            if one.letters(one.symbols()[0]) & ~still:
                job.before += [
                    Before(number, numbers[one.letters(goal)], one.monitor)
                    for number, errand in enumerate(job.errands)
                    if not errand.letters & still
                ]


def _without_implied_errands(job: Job) -> Job:
    """An errand with no condition of its own is done by any visit to a part of its set."""
    bound = {number for before in job.before for number in before[:2]}
    bound |= {number for number, errand in enumerate(job.errands) if errand.dues}
    done = {*job.patrol, *(job.errands[number].letters for number in bound)}
    least = set(_least([*done, *(errand.letters for errand in job.errands)])) - done
    kept = [n for n, errand in enumerate(job.errands) if n in bound or errand.letters in least]
    new = {old: number for number, old in enumerate(kept)}
    job.errands = [job.errands[old] for old in kept]
    job.before = [b._replace(earlier=new[b.earlier], later=new[b.later]) for b in job.before]
    return job
