"""From monitors to their job. Whatever is not recognised is left out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise

from specrev.abstraction.abstract_map import AbstractMap
from specrev.abstraction.facts.ledger import NO_TASK, Ledger
from specrev.ltl.formula import Formula, Op
from specrev.planning.routing.job import Before, Capacity, Due, Errand, Job
from specrev.planning.routing.loads import capacities, extremes
from specrev.planning.routing.needs import MOST_COMPARED, Needs, narrowest
from specrev.planning.routing.windows import windowed_visits
from specrev.product.language import Language
from specrev.product.monitor import Monitor


class JobReader:
    def __init__(self, abstract: AbstractMap) -> None:
        self._abstract = abstract
        self.language = cache(lambda monitor: Language.of(monitor, abstract.budget))
        self._needs = cache(self._needs_of)

    def job(self, monitors: Sequence[Monitor]) -> Job:
        needs = [one for monitor in monitors if (one := self._needs(monitor))]
        return _Draft(self._abstract, needs).job()

    def _needs_of(self, monitor: Monitor) -> Needs | None:
        language = self.language(monitor)
        return Needs(monitor, language, self._abstract) if language else None


class _Draft:
    def __init__(self, abstract: AbstractMap, needs: list[Needs]) -> None:
        self._abstract, self._needs = abstract, needs
        once, self._again = _goals(needs, abstract)
        self._errands = [Errand(letters, tuple(owners)) for letters, owners in once.items()]
        self._first_visits = {letters: number for number, letters in enumerate(once)}
        self._before: list[Before] = []
        self._moved: set[int] = set()  # first visits that have come to stand for a later one
        self._pairs: list[tuple[int, int]] = []
        self._capacities: list[Capacity] = []

    def job(self) -> Job:
        abstract, alphabet = self._abstract, self._abstract.alphabet
        allowed = looping = alphabet.every
        for one in self._needs:
            anywhere, in_loops = one.symbols()
            allowed, looping = allowed & anywhere, looping & in_loops
            for node in one.monitor.conjuncts:
                self._add_deadline(one.monitor, node)
            self._add_first_visits(one)
        for add in (self._add_chains, self._add_points_of_no_return):
            for one in self._needs:
                add(one)
        self._add_needs()
        self._add_windows()
        for task, letters in zip(abstract.ledger.tasks, abstract.ledger.task_letters, strict=True):
            looping &= ~alphabet.with_letters(letters if task.once else 0)
        free = allowed & ~alphabet.exceptions
        excused_every_lap = any(
            one.again(sum(kind for kind in one.monitor.classes if not kind & free))
            for one in self._needs
            if one.monitor.takes_exceptions
        )
        # `FG dock` is no patrol: it says where the plan ends.
        ending = alphabet.letters(looping)
        patrol = [letters for letters in narrowest(self._again) if ending & ~letters]
        if abstract.mostly_blank:
            # `GF !shelf` is no stop, and is met on any way between them.
            patrol = [letters for letters in patrol if not letters >> abstract.blank & 1]
        errands, before = self._without_implied_errands(patrol)
        visited = [*patrol, *(errand.letters for errand in errands)]
        loads = capacities(abstract, visited, allowed, looping)
        parts = patrol, errands, before, self._pairs, [*self._capacities, *loads]
        return Job(allowed, looping, *parts, excused_every_lap)

    def _add_deadline(self, monitor: Monitor, node: Formula) -> None:
        if not monitor.ltl:
            return
        abstract = self._abstract
        repeats = node.op is Op.ALWAYS and not node.bounds
        node = node.args[0] if repeats else node
        due = node.due
        if not due or (due.steps and not abstract.step_length):
            return
        letters = abstract.alphabet.letters(monitor.ltl.symbols(node.args[0]))
        number = self._first_visits.get(letters)
        if number is not None and not repeats:
            errand = self._errands[number]
            self._errands[number] = replace(errand, dues=(*errand.dues, Due(due, monitor)))
        elif number is not None and not due.soft:
            length = float(due.bound) * ((abstract.step_length or 0) if due.steps else 1)
            # `G F[<=n]` counts from the step after the dock.
            road = abstract.roads.weights.max()
            length += (
                0 if due.every else float(abstract.pace.seconds(road) if due.seconds else road)
            )
            self._capacities.append(Capacity({letters: 0}, length, seconds=due.seconds))

    def _add_needs(self) -> None:
        numbers = self._first_visits
        for letters, number in numbers.items():
            needed = _needed_first(self._abstract.ledger, letters)
            self._before += [Before(numbers[need], number, None) for need in needed]

    def _add_windows(self) -> None:
        errands, before = self._errands, self._before
        gated = [(one.monitor, node) for one in self._needs for node in one.monitor.conjuncts]
        for monitor, node in gated:
            previous = None
            for visit in windowed_visits(monitor, node):
                number = self._placed(visit, first_link=previous is None)
                if previous is not None and previous != number:
                    before.append(Before(previous, number, monitor))
                previous = number
        for number, visit in enumerate(errands):
            if visit.stays:
                outside = (n for n, one in enumerate(errands) if not one.letters & visit.letters)
                before += [Before(n, number, visit.owners[-1]) for n in outside]

    def _placed(self, visit: Errand, first_link: bool) -> int:
        """The number of the errand that stands for a visit: the first to its letters, if it can."""
        number = self._first_visits.get(visit.letters)
        if number is not None:
            first, ledger = self._errands[number], self._abstract.ledger
            tasks = zip(ledger.tasks, ledger.task_letters, strict=True)
            only = any(task.once and letters == visit.letters for task, letters in tasks)
            is_first = first_link and not visit.after and not visit.stays and not first.after
            # What must come before the first visit comes before a later one too.
            unbound = not first.timed and not any(b.earlier == number for b in self._before)
            if only or (number not in self._moved and (is_first or unbound)):
                if not only and not is_first:
                    self._moved.add(number)
                owners = (*(first.owners if first.timed else ()), *visit.owners)
                dues, after = first.dues + visit.dues, max(first.after, visit.after)
                self._errands[number] = Errand(visit.letters, owners, dues, after, visit.stays)
                return number
            if number not in self._moved:
                self._before.append(Before(number, len(self._errands), visit.owners[0]))
        self._errands.append(visit)
        return len(self._errands) - 1

    def _add_first_visits(self, one: Needs) -> None:
        """With `!b U a`, the first visit to `a` comes before any to `b`."""
        numbers = self._first_visits
        own = [goal for goal in one.goals if one.letters(goal) in numbers][:MOST_COMPARED]
        for later in one.met_by(numbers)[: 2 * MOST_COMPARED] if one.goals[2:] else ():
            for earlier in own:
                if not one.letters(earlier) & one.letters(later) and one.first(earlier, later):
                    self._before += [
                        Before(numbers[one.letters(earlier)], number, one.monitor)
                        for letters, number in numbers.items()
                        if later in one.met_by([letters])
                    ]

    def _add_chains(self, one: Needs) -> None:
        """With `F(a & F b)`, some visit to `b` follows the first to `a`."""
        numbers = self._first_visits
        goals = narrowest(goal for goal in one.goals if one.letters(goal) in numbers)
        if len(goals) < 2 or one.monitor.gates:
            return
        ordered = {before[:2] for before in self._before if not before.if_resting}
        for chain in one.chains(goals):
            sets = list(map(one.letters, chain))
            if not ordered.issuperset(pairwise(numbers[letters] for letters in sets)):
                self._pairs += pairwise(sets)
                previous = numbers[sets[0]]
                owners = (one.monitor, *self._errands[previous].owners)
                for letters in sets[1:]:
                    self._before.append(Before(previous, len(self._errands), one.monitor, True))
                    previous = len(self._errands)
                    self._errands.append(Errand(letters, owners))

    def _add_points_of_no_return(self, one: Needs) -> None:
        """With `G(home -> G home)`, everything else comes before `home`."""
        for goal in one.goals if one.goals[1:] else ():
            letters = one.letters(goal)
            if letters in self._first_visits and goal in one.met_by([letters]):
                still_open = one.letters(one.symbols(goal)[0] | goal)
                if one.letters(one.symbols()[0]) & ~still_open:
                    self._before += [
                        Before(number, self._first_visits[letters], one.monitor)
                        for number, errand in enumerate(self._errands)
                        if not errand.letters & still_open
                    ]

    def _without_implied_errands(self, patrol: list[int]) -> tuple[list[Errand], list[Before]]:
        """An errand with no condition of its own is done by any visit to a part of its set."""
        errands = self._errands
        bound = {number for before in self._before for number in before[:2]}
        bound |= {number for number, errand in enumerate(errands) if errand.timed}
        starts = sum(
            {1 << letter for letter in self._abstract.letters[self._abstract.starts].tolist()}
        )
        done = {starts, *patrol, *(errands[number].letters for number in bound)}
        least = set(narrowest([*done, *(errand.letters for errand in errands)])) - done
        kept = [n for n, errand in enumerate(errands) if n in bound or errand.letters in least]
        new = {old: number for number, old in enumerate(kept)}
        before = [b._replace(earlier=new[b.earlier], later=new[b.later]) for b in self._before]
        return [errands[old] for old in kept], before


def _needed_first(ledger: Ledger, letters: int) -> list[int]:
    """The letters of each task that must have been done before any of these can be met."""
    tasks = set(ledger.task_at[ledger.alphabet.flags(letters)].tolist()) if ledger.tasks else set()
    if not tasks or NO_TASK in tasks:
        return []
    common = set.intersection(*(set(ledger.tasks[task].needs) for task in tasks))
    return [ledger.task_letters[need] for need in sorted(common) if not ledger.has_done(need)]


def _implied_by_ledger(
    abstract: AbstractMap, needs: list[Needs], once: dict[int, list[Monitor]]
) -> Iterator[tuple[int, list[Monitor]]]:
    """The tasks that other errands need, and the drops of a counter that is to end empty."""
    ledger = abstract.ledger
    for letters, owners in list(once.items()):
        yield from ((need, owners) for need in _needed_first(ledger, letters))
    for counter, drops in enumerate(ledger.drops):
        emptying = [
            one.monitor
            for one in needs
            if drops
            and one.monitor.compares
            and not any(extremes(abstract, counter, one.symbols()[1]))
        ]
        for drop, pick in drops.items() if drops and emptying else ():
            if ledger.task_letters[pick] in once or ledger.has_done(pick):
                owners = once.get(ledger.task_letters[pick], [])
                yield ledger.task_letters[drop], [*owners, *emptying]


def _goals(needs: list[Needs], abstract: AbstractMap) -> tuple[dict[int, list[Monitor]], list[int]]:
    """The sets that are met once, with the monitors to thank, and those met again and again.

    What one monitor needs can make another need more: `F a` and `G(a -> F b)` need `b`.
    """
    once: dict[int, list[Monitor]] = {}
    again: dict[int, None] = {}
    while True:
        known = len(once) + len(again)
        for one in needs:
            conditional = len(narrowest(one.goals)) > 1
            met = [0, *one.met_by(once)[:MOST_COMPARED]] if conditional else [0]
            recurring = [0, *one.met_by(again)[:MOST_COMPARED]] if conditional else [0]
            for goal in narrowest(g for g in one.goals if one.needs_once(g, met) is not None):
                letters, given = one.letters(goal), one.needs_once(goal, met)
                causes = (
                    [m for k in once if given in one.met_by([k]) for m in once[k]] if given else []
                )
                once[letters] = list(dict.fromkeys([*once.get(letters, ()), one.monitor, *causes]))
                if one.needs_again(goal, recurring):
                    again[letters] = None
        for letters, owners in _implied_by_ledger(abstract, needs, once):
            once[letters] = list(dict.fromkeys([*once.get(letters, ()), *owners]))
        if known == len(once) + len(again):
            return once, list(again)
