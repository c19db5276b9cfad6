"""A tour that the mission refuses still says in which order to take its goals.

One automaton that awaits them in that order takes the place of their many monitors. Its product
with the rules that refused the tour is small, and the exact searches find the detours they need.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from operator import or_

from specrev.abstraction.alphabet import Alphabet
from specrev.abstraction.run import Run
from specrev.automata.automaton import Automaton, Edge
from specrev.ltl.formula import Literal
from specrev.planning.on_places import on_whole_map
from specrev.planning.on_stops import on_stop_graph
from specrev.planning.request import Finding, Request
from specrev.planning.with_clocks import shortest_timed_plan
from specrev.product.monitor import AutomatonMonitor, Monitor


def along_tour(request: Request) -> Iterator[Finding]:
    tour = request.refused
    always = [m for m in request.monitors if m.clocks or (m.ltl and m.ltl.invariant is not None)]
    for strict in (True, False) if tour else ():
        while tour:
            rules = list(dict.fromkeys(always + request.broken))
            guided = replace(request, monitors=[_in_order(request, tour, rules, strict), *rules])
            planners = [shortest_timed_plan] if guided.timed else [on_stop_graph, on_whole_map]
            found = (planner(guided) for planner in planners)
            runs = next(filter(None, ([f for f in one if isinstance(f, Run)] for one in found)), [])
            if not runs:
                break
            outcome = request.checked(runs[-1].places, runs[-1].loop_start)
            if isinstance(outcome, Run):
                yield outcome
                return
            if set(outcome) <= set(rules):
                break
            request.broken += outcome


def _in_order(request: Request, tour: Run, rules: list[Monitor], strict: bool) -> Monitor:
    """With `strict`, a goal that no rule notices is passed only where the tour passes it."""
    job, size = request.job, request.abstract.alphabet.size
    goals = reduce(or_, [*job.patrol, *(errand.letters for errand in job.errands)], 0)
    goals &= ~(job.range[0] if job.range else 0)
    letters = request.abstract.letters[tour.places].tolist()
    patrols = len(set(tour.places[tour.loop_start :])) > 2
    awaited: dict[int, int] = {}  # each goal's letter, and those on the way to it
    passed = 0
    for letter in letters[tour.loop_start * patrols :]:
        passed |= 1 << letter
        if goals >> letter & 1 and letter not in awaited:
            awaited[letter], passed = passed, 1 << letter
    shunned = goals & ~request.noticed(rules) if strict else 0
    shunned &= ~(passed | sum({1 << letter for letter in letters[: tour.loop_start * patrols]}))
    masks, edges = {}, []
    for state, (letter, on_the_way) in enumerate(awaited.items()):
        masks[f"go{state}"] = 1 << letter
        masks[f"wait{state}"] = (1 << size) - 1 & ~(1 << letter | shunned & ~on_the_way)
        last = state + 1 == len(awaited)
        go = Edge(0 if last and patrols else state + 1, ((Literal(f"go{state}", True),),), last)
        edges.append([go, Edge(state, ((Literal(f"wait{state}", True),),), 0)])
    edges.append([Edge(len(edges), ((),), 1)])
    alphabet = Alphabet(size, {name: mask | mask << size for name, mask in masks.items()})
    return AutomatonMonitor(Automaton(tuple(masks), 0, edges), alphabet)
