"""What may surprise a user about a revision, given the level that it was found at."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from specrev.explanation.answer import Plan, Revision
from specrev.ltl.formula import Op
from specrev.maps.roadmap import RoadMap
from specrev.mission.binding import BoundClause, BoundMission
from specrev.mission.model import HARD
from specrev.revision.options import Level
from specrev.text.names import listing
from specrev.text.numbers import length_text


def notes(bound: BoundMission, level: Level, revisions: Sequence[Revision]) -> Iterator[str]:
    """`revisions` are the best and its alternatives."""
    by_clause = level is Level.CLAUSE
    kinds = {
        p.of_clause for p in bound.mission.preferences if p.price != HARD and not p.of_deadline
    }
    if kinds == {not by_clause}:
        yield (
            "only `prefer clause` counts at the clause level, so every clause cost 1"
            if by_clause
            else "`prefer clause` counts at --level clause only, so every literal cost 1"
        )
    if by_clause and (kept := hard_literals(bound, revisions[0].clauses)):
        yield (
            f"a dropped clause has {listing(kept)}, whose hard preference does not bind at the "
            "clause level: write `hard` before a clause to keep it"
        )
    if bound.substitutes and level is not Level.OCCURRENCE:
        yield f"`allow` was not used: it counts at --level occurrence, and not at --level {level}"
    lost = [
        frozenset(origin for item in revision.revision for origin in item.sources)
        for revision in revisions
    ]
    if level is Level.TRANSITION and bound.clauses and len(set(lost)) < len(lost):
        yield "some alternatives differ only in the automaton's transitions"


def unused_starts(road_map: RoadMap, plan: Plan) -> Iterator[str]:
    others = [road_map.describe(start) for start in road_map.starts if start != plan.places[0]]
    if others:
        yield (
            f"the {len(road_map.starts):,} starts are choices for one robot, and not a robot each: "
            f"it starts at {road_map.describe(plan.places[0])}, and nothing starts at "
            f"{listing(others, 3)}"
        )


def steps_for_lengths(bound: BoundMission, road_map: RoadMap) -> Iterator[str]:
    """A warning at the first `F[m:n]`, if steps and lengths are not one measure on this map."""
    nodes = ((clause, node) for clause in bound.clauses for node in clause.formula.walk())
    for clause, node in nodes:
        if node.op is Op.EVENTUALLY and node.bounds:
            roads, (first, last) = road_map.roads, node.bounds
            lengths = roads.weights[roads.sources() != roads.targets]
            if len(lengths) and lengths.min() < lengths.max():
                yield bound.mission.source.warning(
                    node.span or clause.written.span,
                    f"`F[{first}:{last}]` counts steps, whatever their length, and this map's "
                    f"roads are from {length_text(lengths.min())} to {length_text(lengths.max())} "
                    "long. A bound on length is written `F[<=n]`.",
                )
            return


def hard_literals(bound: BoundMission, clauses: Iterable[BoundClause]) -> list[str]:
    literals = (bound.occurrences[n].literal for clause in clauses for n in clause.occurrences)
    return [f"`{one}`" for one in dict.fromkeys(literals) if bound.prices.of_literal(one) == HARD]
