"""What may surprise a user about a revision, given the level that it was found at."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from specrev.explanation.answer import Revision
from specrev.mission.binding import BoundClause, BoundMission
from specrev.mission.model import HARD
from specrev.revision.options import Level
from specrev.text.names import listing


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
    texts = [revision.revised_mission for revision in revisions]
    if level is Level.TRANSITION and bound.clauses and len(set(texts)) < len(texts):
        yield "some alternatives give the same revised mission"


def hard_literals(bound: BoundMission, clauses: Iterable[BoundClause]) -> list[str]:
    literals = (bound.occurrences[n].literal for clause in clauses for n in clause.occurrences)
    return [f"`{one}`" for one in dict.fromkeys(literals) if bound.prices.of_literal(one) == HARD]
