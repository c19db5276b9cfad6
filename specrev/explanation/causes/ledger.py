"""Goals that the rules of tasks and counters keep the robot from."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from specrev.explanation.causes.demands import compared, with_needs
from specrev.explanation.so_far import origin
from specrev.explanation.wording import named, quoted
from specrev.mission.binding import BoundClause, BoundMission
from specrev.mission.tasks import Effect
from specrev.mission.titles import titles
from specrev.past.model import past_of
from specrev.revision.problem import Problem
from specrev.subsets.shrink import shrink

STEPS = 150_000  # for the trials of one conflict
_ROADS_A_STEP = 10


class _Rule(NamedTuple):
    kind: str  # "range" of a counter; "once" or "needs" of a task
    number: int


def never_true(problem: Problem, clauses: Sequence[BoundClause]) -> Iterator[str]:
    """Comparisons that no value in a counter's range meets, or whose counter nothing changes."""
    bound = problem.bound
    for name, positive in compared(bound, clauses):
        comparison = bound.comparisons[name]
        counter = bound.counters[comparison.counter]
        truth = "never holds" if positive else "always holds"
        values = {0, counter.limit, min(comparison.value, counter.limit)}
        if not any(_effects(bound, comparison.counter)):
            values, fact = {counter.initial}, f"nothing changes {quoted(counter.name)}"
        else:
            fact = f"{quoted(counter.name)} has a limit of {counter.limit:,}"
        if all(comparison.holds(value) != positive for value in values):
            yield f"{fact}, so {quoted(name)} {truth}"


def ruled_out(problem: Problem, clauses: Sequence[BoundClause]) -> list[str]:
    """The fewest of those rules without which the clauses would hold, found by trial."""
    bound, budget = problem.bound, problem.budget
    watched = {bound.comparisons[name].counter for name, _ in compared(bound, clauses)}
    rules = [_Rule("range", n) for n in range(len(bound.counters)) if n not in watched]
    rules += [_Rule("once", n) for n, task in enumerate(bound.tasks) if task.once]
    rules += [_Rule("needs", n) for n, task in enumerate(bound.tasks) if task.needs]

    def hold(lifted: list[_Rule]) -> bool:
        if not lifted:
            return False
        budget.spend(100 + len(problem.map.roads.targets) // _ROADS_A_STEP)
        free = Problem(
            _without(bound, set(lifted)), problem.survey, problem.options, problem.spot, budget
        )
        return not free.failing(free.parts_of(clauses))

    needed: list[_Rule] = []
    with budget.optional(STEPS):
        # Most often a counter is to blame, and there are few of those.
        ranges = [rule for rule in rules if rule.kind == "range"]
        enough = next(filter(hold, (ranges, rules) if rules != ranges else [rules]), [])
        needed = shrink(enough, hold)
    alone = len(needed) == len(bound.counters) == 1  # or another counter might give way instead
    return [cause for rule in needed for cause in _words(problem, clauses, rule, alone)]


def out_of_range(bound: BoundMission, counter: int) -> str:
    """The end of a sentence that begins "would take"."""
    name, limit = quoted(bound.counters[counter].name), bound.counters[counter].limit
    effects = list(_effects(bound, counter))
    if not any(one.op == "+=" or (one.op == "=" and one.amount > limit) for one in effects):
        return f"{name} below 0"
    if not any(one.op == "-=" for one in effects):
        return f"{name} past its limit of {limit:,}"
    return f"{name} out of its range, 0 to {limit:,}"


def _without(bound: BoundMission, rules: set[_Rule]) -> BoundMission:
    def kept(effects: Sequence[Effect]) -> tuple[Effect, ...]:
        return tuple(one for one in effects if ("range", one.counter) not in rules)

    tasks = [
        replace(
            task,
            once=task.once and ("once", number) not in rules,
            needs=() if ("needs", number) in rules else task.needs,
            effects=kept(task.effects),
        )
        for number, task in enumerate(bound.tasks)
    ]
    triggers = [replace(on, effects=kept(on.effects)) for on in bound.triggers]
    return replace(bound, tasks=tasks, triggers=triggers)


def _words(
    problem: Problem, clauses: Sequence[BoundClause], rule: _Rule, alone: bool
) -> Iterator[str]:
    bound = problem.bound
    if rule.kind != "range":
        task = bound.tasks[rule.number]
        needs = named(bound.tasks[need].name for need in task.needs)
        fact = "may be done only once" if rule.kind == "once" else f"needs {needs} first"
        past = past_of(bound)
        if rule.kind == "once" and past and rule.number in past.tasks:
            fact += ", and it has been"
        yield f"{quoted(task.name)} {fact}"
        return
    names = titles(bound, (clause.name for clause in clauses), 4)
    how = out_of_range(bound, rule.number)
    if problem.abstract.ledger.drops[rule.number] is not None:  # each drop has its own pick
        counter = bound.counters[rule.number]
        how = f"{quoted(counter.name)} past its limit of {counter.limit:,}"
    yield f"{'any' if alone else 'one'} way to meet {names} would take {how}"
    for task in bound.tasks:
        changes = any(effect.counter == rule.number for effect in task.effects)
        if changes and not problem.survey.reachable[problem.map.where(task.name)].any():
            yield (
                f"{quoted(task.name)} changes {quoted(bound.counters[rule.number].name)}, but is "
                f"done at `{task.at}`, which is cut off from {origin(bound)}"
            )


def too_heavy(problem: Problem, clauses: Sequence[BoundClause]) -> Iterator[str]:
    for number in range(len(problem.bound.counters)):
        yield from _too_much(problem.bound, clauses, number)


def _too_much(bound: BoundMission, clauses: Sequence[BoundClause], number: int) -> Iterator[str]:
    """The tasks whose one effect on a counter is more than its whole range."""
    counter, tasks = bound.counters[number], {task.name: task for task in bound.tasks}
    found = []
    for name, goal in with_needs(bound, clauses).items():
        own = [e for e in tasks[name].effects if e.counter == number] if name in tasks else []
        if len(own) == 1 and own[0].amount > counter.limit:
            subject = (
                f"{quoted(goal)} needs {quoted(name)}, which" if goal != name else quoted(name)
            )
            change = {"+=": "adds {:,} to {}", "-=": "takes {:,} from {}", "=": "puts {:,} in {}"}
            words = change[own[0].op].format(own[0].amount, quoted(counter.name))
            found.append((own[0].op, f"{subject} {words}, whose limit is {counter.limit:,}"))
    # A drop that is too large only repeats what its pick has said.
    yield from [words for op, words in found if op != "-="] or [words for _, words in found]


def _effects(bound: BoundMission, counter: int) -> Iterator[Effect]:
    sources = (*(task.effects for task in bound.tasks), *(on.effects for on in bound.triggers))
    return (effect for effects in sources for effect in effects if effect.counter == counter)
