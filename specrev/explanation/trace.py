"""Tracing a plan's exceptions back to the occurrences that need them.

At a step with an exception, let the literal count as true on top of what really holds. The
normal form is monotone, so the plan now meets it. Then withdraw that licence wherever the plan
still does: what remains is needed.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from specrev.ltl.evaluate import Lasso
from specrev.ltl.formula import TRUE, Literal, Op
from specrev.ltl.weaken import weaken
from specrev.revision.problem import Part, Problem
from specrev.subsets.shrink import shrink

Licence = dict[int, int]  # for an occurrence, the steps at which it counts as true

_STEPS = 2_000_000  # about a second; cut short, an item lists steps that it could do without


def step_set(steps: Iterable[int]) -> int:
    return sum(1 << step for step in set(steps))


def step_list(steps: int) -> list[int]:
    return [step for step, digit in enumerate(f"{steps:b}"[::-1]) if digit == "1"]


def needed_occurrences(problem: Problem, word: Lasso, excused: Mapping[Literal, int]) -> Licence:
    """A least set of occurrences that needs the steps at which literals are excused."""
    licence: Licence = {}
    for part in problem.parts:
        if not word.meets(part.normal):
            licence |= _needed_in(problem, part, word, excused)
    return licence


def _needed_in(
    problem: Problem, part: Part, word: Lasso, excused: Mapping[Literal, int]
) -> Licence:
    occurrences = problem.bound.occurrences
    offered = {
        number: excused[occurrences[number].literal]
        for number in part.occurrences
        if occurrences[number].literal in excused and not part.clause.hard
    }

    def rank(number: int) -> tuple[bool, int]:
        # Blame what leaves something of the clause, and a demand rather than its trigger.
        weaker = weaken(part.clause.formula, {occurrences[number].path: TRUE})
        return weaker.op is Op.TRUE, -number

    order = sorted(offered, key=rank) if len(offered) > 1 else list(offered)
    kept = shrink(order, lambda some: word.meets(part.normal, {n: offered[n] for n in some}))
    return {number: offered[number] for number in sorted(kept)}


def fewest_steps(problem: Problem, parts: Iterable[Part], word: Lasso, offered: Licence) -> Licence:
    """The licence with every step withdrawn that can be, later steps first."""
    licence = dict(offered)
    with problem.budget.optional(_STEPS):
        for part in parts:
            for number in sorted(part.occurrences & licence.keys()):
                stretches = [(0, word.length)]
                while stretches:
                    first, end = stretches.pop()
                    before = licence[number]
                    fewer = before & ~((1 << end) - (1 << first))
                    if fewer == before:
                        continue
                    problem.budget.spend(part.normal.size * (4 + word.length // 500))
                    licence[number] = fewer
                    if not word.meets(part.normal, licence):
                        licence[number] = before
                        middle = (first + end) // 2
                        stretches += [(first, middle), (middle, end)] * (end - first > 1)
    return licence
