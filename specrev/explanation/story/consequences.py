"""What holds only idly, what lapses with a loss, and what is left though it has lost its point."""

from __future__ import annotations

from collections.abc import Iterator

from specrev.explanation.story.scene import MOST_NAMED, Scene, named
from specrev.ltl.formula import Formula, Op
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
        if absent and scene.word.meets(Formula(Op.ALWAYS, (Formula(Op.OR, absent),))):
            names = (scene.bound.occurrences[number].literal.name for number in sorted(numbers))
            idle.setdefault(part.clause.name, []).extend(names)
    if idle:
        causes = named(name for some in idle.values() for name in some)
        they = "they are" if len(idle) > 1 else "it is"
        yield f"It meets {scene.clauses(idle)} only because {they} never triggered by {causes}."


def consequences(scene: Scene) -> Iterator[str]:
    items = (item for item in scene.revision.revision if not (item.substitute or item.deadline))
    dropped = {origin.occurrence for item in items for origin in item.sources}
    for part in scene.problem.parts:
        if own := sorted(dropped & part.occurrences):
            yield from _in_part(scene, part, own)


def _in_part(scene: Scene, part: Part, own: list[int]) -> Iterator[str]:
    occurrences, name = scene.bound.occurrences, part.clause.name
    left = occurrences_in(remaining(part.normal, own))
    lost, clause = _listed(scene, own), scene.clauses([name])
    same = {occurrences[number].literal for number in own}
    lapsed = part.occurrences.difference(left, triggers(part.normal))
    duties = [number for number in sorted(lapsed) if occurrences[number].literal not in same]
    if duties:
        narrowed = scene.revision.narrowed.get(part.clause)
        scope = ""
        if narrowed and all(literal.name in narrowed.atoms() for literal in same):
            scope = ", at the places of its exception"
        elif scene.revision.automaton:
            scope = ", where the plan breaks it"
        duty = _listed(scene, duties, hard=True)
        yield f"Giving up {lost} also ends the duty to {duty} in {clause}{scope}."
    goals = [number for number in left if number in scene.goals]
    if goals and not scene.goals.keys().isdisjoint(own):
        yield (
            f"The rest of {clause} is still carried out: the robot goes to "
            f"{_listed(scene, goals)} without {lost}. With --level clause, a clause is kept or "
            "dropped whole."
        )


def _listed(scene: Scene, numbers: list[int], hard: bool = False) -> str:
    """With `hard`, the literals that are hard come first, and are marked."""
    literals = dict.fromkeys(scene.bound.occurrences[number].literal for number in numbers)
    firm = [one for one in literals if hard and scene.bound.prices.of_literal(one) == HARD]
    words = [f"`{literal_text(one)}` (which is hard)" for one in firm]
    words += [f"`{literal_text(one)}`" for one in literals if one not in firm]
    return listing(words, MOST_NAMED)
