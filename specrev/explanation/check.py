"""The check that every answer passes before it is shown. It uses neither Spot nor the searches."""

from __future__ import annotations

from functools import cache

import numpy as np

from specrev.abstraction.run import Folded
from specrev.automata.automaton import Automaton
from specrev.errors import InternalError
from specrev.explanation.answer import Revision
from specrev.graphs.digraph import Digraph
from specrev.ltl.evaluate import Lasso
from specrev.maps.roadmap import RoadMap
from specrev.mission.binding import BoundMission


def check_walk(road_map: RoadMap, plan: Folded) -> None:
    if plan.places[0] not in road_map.starts:
        raise InternalError("the plan that was found does not begin at a start")
    for step in np.flatnonzero(np.isinf(plan.lengths(road_map.roads))):
        place = road_map.places.name(plan.places[step])
        raise InternalError(f"the plan that was found leaves `{place}` by no road")


def check(bound: BoundMission, word: Lasso, revision: Revision) -> None:
    named = {source.clause for item in revision.revision for source in item.sources}
    for clause in bound.clauses:
        broken = not word.meets(clause.formula)
        forms = (one.get(clause, clause.formula) for one in (revision.clauses, revision.narrowed))
        if not all(map(word.meets, forms)) or (broken and clause.hard):
            raise InternalError(f"the plan that was found breaks `{clause.name}`")
        if broken != (clause.name in named):
            raise InternalError(
                f"the revision that was found misplaces the blame on `{clause.name}`"
            )
    if not bound.clauses and not (revision.automaton and _accepts(revision.automaton, word)):
        raise InternalError("the revised automaton rejects the plan that was found")


def _accepts(automaton: Automaton, word: Lasso) -> bool:
    digits = cache(lambda name: f"{word.truth(name):0{word.length}b}"[::-1])
    nodes = [(0, automaton.initial)]  # the position to be read, and the state
    numbers = {nodes[0]: 0}
    edges = []
    for source, (position, state) in enumerate(nodes):
        following = position + 1 if position + 1 < word.length else word.loop_start
        for after, terms, _ in automaton.edges[state]:
            if any(
                all((digits(x.name)[position] == "1") == x.positive for x in term) for term in terms
            ):
                target = numbers.setdefault((following, after), len(nodes))
                if target == len(nodes):
                    nodes.append((following, after))
                edges.append((source, target))
    sources, targets = np.array(edges, int).reshape(-1, 2).T
    cyclic = Digraph.from_edges(len(nodes), sources, targets, np.zeros(len(edges))).on_cycle()
    return any(nodes[node][1] in automaton.accepting for node in np.flatnonzero(cyclic))
