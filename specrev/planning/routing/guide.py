"""A tour that the mission refuses still says in which order to take its goals.

One automaton that awaits them in that order takes the place of their many monitors. Its product
with the rules that refused the tour is small, and the exact searches find the detours they need.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_

from specrev.abstraction.alphabet import Alphabet
from specrev.abstraction.facts.ledger import NO_TASK
from specrev.abstraction.run import Run
from specrev.automata.automaton import Automaton, Edge
from specrev.ltl.formula import Literal
from specrev.planning.by_product import on_places, on_stops
from specrev.planning.by_resources import with_resources
from specrev.planning.findings import Finding, Refusal
from specrev.planning.request import Aim, Request
from specrev.planning.routing.planner import by_routing
from specrev.product.monitor import AutomatonMonitor, Monitor
from specrev.subsets.shrink import shrink

FEW_FREE = 5  # goals that the rules notice, and that the search may put anywhere in the tour


def guided(request: Request, refusals: Sequence[Refusal]) -> Iterator[Finding]:
    """Plans along the last tour that was refused."""
    tour = refusals[-1].run
    rules = [m for m in request.monitors if m.timed or m.invariant is not None]
    rules += [monitor for refusal in refusals for monitor in refusal.monitors]
    for strict in (True, False):
        found = False
        for backwards in (False, True) if _patrols(tour) else (False,):
            if run := _along(request, tour, list(dict.fromkeys(rules)), strict, backwards):
                found = True
                yield run
        if found:
            return


def rerouted(request: Request, run: Run) -> Iterator[Finding]:
    """Plans that do the fewest of a run's tasks, in a better order.

    It serves a mission such as "any ten of twenty", whose job has no errands.
    """
    abstract = request.abstract
    letters = abstract.letters[run.places[: run.loop_start]].tolist()
    done = dict.fromkeys(one for one in letters if abstract.ledger.task_at[one] != NO_TASK)
    errands = [_awaiting(abstract.alphabet, {letter: 0}, 0, False) for letter in done]

    def plans(some: list[Monitor], aim: Aim) -> Iterator[Run]:
        stricter = Request.of(request.workspace, [*request.monitors, *some], aim)
        return (finding for finding in by_routing(stricter) if isinstance(finding, Run))

    if errands and any(plans(errands, Aim.ANY)):
        yield from plans(shrink(errands, lambda some: any(plans(some, Aim.ANY))), Aim.BEST)


def _along(
    request: Request, tour: Run, rules: list[Monitor], strict: bool, backwards: bool
) -> Run | None:
    """Each monitor that refuses the search's plan joins the rules, until none does."""
    job, workspace = request.job, request.workspace
    goals = [*job.patrol, *(errand.letters for errand in job.errands)]
    stations = reduce(or_, (capacity.station for capacity in job.capacities), 0)
    while True:
        noticed = workspace.noticed(m for m in rules if m.invariant is None)
        free = {letters for letters in goals if not letters & ~noticed}
        free_letters = reduce(or_, free, 0) if len(free) <= FEW_FREE else 0
        owners = [m for m in request.monitors if not workspace.noticed([m]) & ~free_letters]
        awaited = reduce(or_, goals, 0) & ~stations & ~free_letters
        guide = _guide(request, tour, awaited, awaited & ~noticed if strict else 0, backwards)
        run = _best(Request.of(workspace, [guide, *rules, *owners], request.aim))
        outcome = run and request.checked(Run.along(run.places, run.loop_start))
        if not isinstance(outcome, Refusal):
            return outcome
        if set(outcome.monitors) <= set(rules):
            return None
        rules = list(dict.fromkeys([*rules, *outcome.monitors]))


def _best(request: Request) -> Run | None:
    for planner in (with_resources,) if request.has_resources else (on_stops, on_places):
        if runs := [finding for finding in planner(request) if isinstance(finding, Run)]:
            return runs[-1]
    return None


def _patrols(tour: Run) -> bool:
    return len(set(tour.places[tour.loop_start :])) > 2


def _guide(request: Request, tour: Run, goals: int, fenced: int, backwards: bool) -> Monitor:
    """It awaits the goals' letters. The `fenced` ones are passed only where the tour does."""
    alphabet, patrols = request.abstract.alphabet, _patrols(tour)
    letters = request.abstract.letters[tour.places].tolist()
    approach, letters = (
        (letters[: tour.loop_start], letters[tour.loop_start :]) if patrols else ([], letters)
    )
    awaited: dict[int, int] = {}  # each goal's letter, and those on the way to it
    passed = 0
    for letter in reversed(letters) if backwards else letters:
        passed |= 1 << letter
        if goals >> letter & 1 and letter not in awaited:
            awaited[letter], passed = passed, 1 << letter
    fenced &= ~(passed | sum({1 << letter for letter in approach}))
    return _awaiting(alphabet, awaited, fenced, patrols)


def _awaiting(alphabet: Alphabet, awaited: dict[int, int], fenced: int, again: bool) -> Monitor:
    """It awaits each letter in turn. Each has the fenced letters that may come before it."""
    masks, edges = {}, []
    for state, (letter, on_the_way) in enumerate(awaited.items()):
        masks[f"go{state}"] = 1 << letter
        masks[f"wait{state}"] = (1 << alphabet.size) - 1 & ~(1 << letter | fenced & ~on_the_way)
        last = state + 1 == len(awaited)
        go = Edge(0 if last and again else state + 1, ((Literal(f"go{state}", True),),), last)
        edges.append([go, Edge(state, ((Literal(f"wait{state}", True),),), 0)])
    edges.append([Edge(len(edges), ((),), 1)])
    holds = {name: alphabet.with_letters(mask) for name, mask in masks.items()}
    return AutomatonMonitor(Automaton(tuple(masks), 0, edges), alphabet.with_atoms(holds))
