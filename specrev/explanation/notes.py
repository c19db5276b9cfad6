"""What may surprise a user about a revision, given the level that it was found at."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from specrev.explanation.answer import Answer
from specrev.mission.binding import BoundClause, BoundMission
from specrev.mission.model import HARD
from specrev.revision.options import Level
from specrev.text.names import listing


def notes(answer: Answer) -> Iterator[str]:
    by_clause = answer.level == Level.CLAUSE
    kinds = {p.of_clause for p in answer.bound.mission.preferences if p.price != HARD}
    if kinds == {not by_clause}:
        yield (
            "only `prefer clause` counts at the clause level, so every clause cost 1"
            if by_clause
            else "`prefer clause` counts at --level clause only, so every literal cost 1"
        )
    if by_clause and answer.best and (kept := hard_literals(answer.bound, answer.best.clauses)):
        yield (
            f"a dropped clause has {listing(kept)}, whose hard preference does not bind at the "
            "clause level: write `hard` before a clause to keep it"
        )
    texts = [answer.revised_mission, *(other.revised_mission for other in answer.alternatives)]
    if answer.level == Level.TRANSITION and len(set(texts)) < len(texts):
        yield (
            "some alternatives differ only in the automaton's transitions: "
            "--level occurrence gives ones that differ in words"
        )


def hard_literals(bound: BoundMission, clauses: Iterable[BoundClause]) -> list[str]:
    literals = (bound.occurrences[n].literal for clause in clauses for n in clause.occurrences)
    return [f"`{one}`" for one in dict.fromkeys(literals) if bound.prices.of_literal(one) == HARD]
