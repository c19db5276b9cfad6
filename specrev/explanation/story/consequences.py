"""What holds only idly, what lapses with a loss, and what is left though it has lost its point."""

from __future__ import annotations

from collections.abc import Container, Iterator

from specrev.explanation.story.scene import Scene
from specrev.explanation.wording import MOST_NAMED, named, quoted, verbs
from specrev.ltl.formula import Formula, Literal, Op
from specrev.ltl.normal import occurrences_in
from specrev.ltl.printing import literal_text
from specrev.ltl.roles import triggers
from specrev.ltl.weaken import remaining
from specrev.mission.model import HARD
from specrev.revision.problem import Part
from specrev.text.names import listing


def untriggered(scene: Scene) -> Iterator[str]:
    """The rules that the plan meets only because their trigger never comes."""
    idle: dict[str, list[str]] = {}
    for part in scene.problem.parts:
        node = part.normal.args[0] if part.normal.op is Op.ALWAYS else part.normal
        numbers = triggers(part.normal)
        absent = tuple(arg for arg in node.args if numbers.intersection(occurrences_in(arg)))
        never = Formula(Op.ALWAYS, (Formula(Op.OR, absent),))
        if (
            absent
            and scene.word.meets(never)
            and not (scene.so_far and scene.so_far.has_broken(never))
        ):
            names = (scene.bound.occurrences[number].literal.name for number in sorted(numbers))
            idle.setdefault(part.clause.name, []).extend(names)
    if idle:
        causes = named(name for some in idle.values() for name in some)
        they = "they are" if len(idle) > 1 else "it is"
        yield f"It meets {scene.clauses(idle)} only because {they} never triggered by {causes}."


def consequences(scene: Scene, broken: Container[str]) -> Iterator[str]:
    """`broken` names the clauses that the plan breaks at some steps only."""
    items = (item for item in scene.revision.revision if not (item.substitute or item.deadline))
    dropped = {origin.occurrence for item in items for origin in item.sources}
    halves = False
    for part in scene.problem.parts:
        own = sorted(dropped & part.occurrences)
        left = occurrences_in(remaining(part.normal, own)) if own else []
        if own and (duties := _lapsed(scene, part, own, left)):
            yield (
                f"Giving up {_listed(scene, own)} also ends the duty {_duties(scene, duties)} in "
                f"{scene.clauses([part.clause.name])}{_scope(scene, part, own, broken)}."
            )
        goals = [number for number in left if number in scene.goals]
        if goals and not scene.goals.keys().isdisjoint(own):
            halves = True
            going = verbs(scene.bound, scene.goals[goals[0]]).goes_to
            yield (
                f"The rest of {scene.clauses([part.clause.name])} is still carried out: the robot "
                f"{going} {_listed(scene, goals)} without {_listed(scene, own)}."
            )
    if halves:
        yield "With --level clause, a clause is kept or dropped whole."


def _lapsed(scene: Scene, part: Part, own: list[int], left: list[int]) -> list[Literal]:
    occurrences = scene.bound.occurrences
    same = {occurrences[number].literal for number in own}
    gone = sorted(part.occurrences.difference(left, triggers(part.normal)))
    return [one for one in dict.fromkeys(occurrences[n].literal for n in gone) if one not in same]


def _duties(scene: Scene, literals: list[Literal]) -> str:
    """Those that are hard come first, and are marked."""
    hard = [one for one in literals if scene.bound.prices.of_literal(one) == HARD]
    words = []
    for one in dict.fromkeys([*hard, *literals]):
        own = verbs(scene.bound, one.name)
        duty = f"to {own.reach if one.positive else own.avoid} {quoted(one.name)}"
        words.append(f"{duty} (which is hard)" if one in hard else duty)
    return listing(words, MOST_NAMED)


def _scope(scene: Scene, part: Part, own: list[int], broken: Container[str]) -> str:
    narrowed = scene.revision.narrowed.get(part.clause)
    names = {scene.bound.occurrences[number].literal.name for number in own}
    if narrowed and names.issubset(narrowed.atoms()):
        return ", at the places of its exception"
    in_part = scene.revision.automaton and part.clause.name in broken
    return ", where the plan breaks it" if in_part else ""


def _listed(scene: Scene, numbers: list[int]) -> str:
    literals = dict.fromkeys(scene.bound.occurrences[number].literal for number in numbers)
    return listing([f"`{literal_text(one)}`" for one in literals], MOST_NAMED)
