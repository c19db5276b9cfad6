"""What the clauses of a conflict ask of the map, as far as their shape tells."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from specrev.ltl.formula import Formula, Literal, Op
from specrev.ltl.normal import conjuncts
from specrev.mission.binding import BoundClause, BoundMission
from specrev.past.model import past_of

MOST_WANTED = 200


class Lock(NamedTuple):
    """From the start, the robot keeps off the doors until it has been at one of the keys."""

    doors: tuple[str, ...]
    keys: tuple[str, ...]


def wanted(clauses: Iterable[BoundClause]) -> dict[str, bool]:
    """The names to visit, each with whether it is wanted again and again."""
    found: dict[str, bool] = {}
    for clause in clauses:
        for name, recurring in _wanted(clause.normal, False):
            found[name] = found.get(name, False) or recurring
    return dict(list(found.items())[:MOST_WANTED])


def with_needs(bound: BoundMission, clauses: Iterable[BoundClause]) -> dict[str, str]:
    """The places and tasks that are wanted, and the tasks that those need and that are not
    done yet: each with its goal."""
    past = past_of(bound)
    done = {n for n in range(len(bound.tasks)) if (past.tasks == n).any()} if past else set()
    tasks = {task.name: task for task in bound.tasks}
    found = {name: name for name in wanted(clauses) if name not in bound.comparisons}
    waiting = [name for name in found if name in tasks]
    for name in waiting:
        for need in (
            bound.tasks[number].name for number in tasks[name].needs if number not in done
        ):
            if need not in found and len(found) < MOST_WANTED:
                found[need] = found[name]
                waiting.append(need)
    return found


def compared(bound: BoundMission, clauses: Iterable[BoundClause]) -> list[Literal]:
    literals = (bound.occurrences[n].literal for clause in clauses for n in clause.occurrences)
    return [one for one in dict.fromkeys(literals) if one.name in bound.comparisons]


def banned(clauses: Iterable[BoundClause]) -> list[str]:
    """The names that must never hold."""
    return list(dict.fromkeys(name for c in clauses for name in _banned(c.normal, False)))


def locks(clauses: Iterable[BoundClause]) -> Iterator[Lock]:
    for node in (part for clause in clauses for part in conjuncts(clause.normal)):
        if node.op in (Op.UNTIL, Op.WEAK_UNTIL, Op.RELEASE, Op.STRONG_RELEASE):
            rule, key = node.args if node.op in (Op.UNTIL, Op.WEAK_UNTIL) else node.args[::-1]
            lock = Lock(tuple(_banned(rule, True)), _one_of(key))
            if lock.doors and lock.keys:
                yield lock


def _wanted(normal: Formula, recurring: bool) -> Iterator[tuple[str, bool]]:
    if normal.op is Op.ATOM:
        yield normal.name, recurring
    elif normal.op is not Op.NOT:
        for arg in normal.args:
            yield from _wanted(arg, recurring or (normal.op is Op.ALWAYS and not normal.bounds))


def _banned(normal: Formula, always: bool) -> Iterator[str]:
    if normal.op is Op.NOT and always:
        yield normal.args[0].name
    elif normal.op is Op.AND or (normal.op is Op.ALWAYS and not normal.bounds):
        for arg in normal.args:
            yield from _banned(arg, always or normal.op is Op.ALWAYS)


def _one_of(normal: Formula) -> tuple[str, ...]:
    """Names of which one holds wherever the formula does. Empty if none are known."""
    if normal.op is Op.ATOM:
        return (normal.name,)
    found = [_one_of(arg) for arg in normal.args] if normal.op in (Op.AND, Op.OR) else []
    if normal.op is Op.AND:
        return next(filter(None, found), ())
    return sum(found, ()) if all(found) else ()
