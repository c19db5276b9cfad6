"""What the robot does not do, or does against a rule."""

from __future__ import annotations

from collections.abc import Container, Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from specrev.explanation.answer import Item
from specrev.explanation.so_far import log_line
from specrev.explanation.story.scene import Scene
from specrev.explanation.wording import (
    COMPARISON,
    PLACE,
    TASK,
    delay,
    is_by,
    moved_bounds,
    named,
    plain_name,
    quoted,
    verbs,
    verbs_of_text,
)
from specrev.ltl.formula import Formula, Literal, Op
from specrev.ltl.printing import literal_text
from specrev.ltl.roles import triggers
from specrev.text.names import listing


class Loss(NamedTuple):
    """Two parts of a sentence whose subject is the robot."""

    brief: str  # for the headline
    full: str


def losses(scene: Scene, forced: Container[int]) -> list[Loss]:
    """The goals that are never reached, then the dearest first, and then what the past has broken.

    `forced` are the positions of the items that the past has made necessary.
    """
    ahead, behind = list[Item](), list[Item]()
    for position, item in enumerate(scene.revision.revision):
        is_breach = not (item.deadline or item.substitute or _never_reached(scene, item))
        (behind if position in forced and is_breach else ahead).append(item)
    items = sorted(_merged(ahead), key=lambda item: -item.preference)
    missed = {name: None for item in items for name in _never_reached(scene, item)}
    found = [_loss(scene, item) for item in items if not _never_reached(scene, item)]
    for kind in (COMPARISON, PLACE, TASK):
        if names := [name for name in missed if verbs(scene.bound, name) is kind]:
            never = f"never {kind.reaches} {_either(named(names))}"
            found.insert(0, Loss(never, never))
    found += [_past_breach(scene, item) for item in _merged(behind)]
    return list(dict.fromkeys(found))


def breaches(scene: Scene) -> Iterator[tuple[str, str]]:
    """For each clause that the plan breaks at some steps only: its name, how often and where."""
    by_clause: dict[str, list[Item]] = {}
    for item in scene.revision.revision:
        for name in dict.fromkeys(origin.clause for origin in item.sources):
            by_clause.setdefault(name, []).append(item)
    for name, items in by_clause.items():
        steps = sorted({step for item in items for step in scene.steps(item)})
        often = _how_often(scene, steps, any(item.every_lap for item in items))
        if steps and often != "for good" and not any(_is_dropped(scene, item) for item in items):
            yield name, f"{often}, at {_places(scene, steps)}"


def _merged(items: list[Item]) -> list[Item]:
    """The same words of the mission, given up on several transitions, are one loss."""
    found: dict[object, Item] = {}
    for number, item in enumerate(items):
        key = (item.literal, *item.sources) if item.transition else number
        earlier = found.get(key, item)
        found[key] = replace(
            item,
            steps=sorted({*earlier.steps, *item.steps}),
            past_steps=sorted({*earlier.past_steps, *item.past_steps}),
            places=list(dict.fromkeys(earlier.places + item.places)),
            every_lap=earlier.every_lap or item.every_lap,
        )
    return list(found.values())


def _either(names: str) -> str:
    return " or ".join(names.rsplit(" and ", 1)) if names.count("`") > 2 else names


def _is_dropped(scene: Scene, item: Item) -> bool:
    """Whether a goal is given up, and not merely missed now and then."""
    goals = (one.name for one in _literals(scene, item) if one.positive)
    if item.every_lap:
        return any(not scene.word.truth(goal) >> scene.word.loop_start for goal in goals)
    return not all(map(scene.ever_holds, goals))


def _never_reached(scene: Scene, item: Item) -> list[str]:
    if item.substitute or item.deadline:
        return []
    ruled = item.literal and scene.goals.keys().isdisjoint(one.occurrence for one in item.sources)
    if ruled and verbs_of_text(scene.bound, item.literal or "") is COMPARISON:
        return []
    names = (one.name for one in _literals(scene, item) if one.positive)
    return [name for name in dict.fromkeys(names) if not scene.ever_holds(name)]


def _literals(scene: Scene, item: Item) -> list[Literal]:
    bound = scene.bound
    if item.literal is None:
        (clause,) = (c for c in bound.clauses if c.name == item.sources[0].clause)
        return [bound.occurrences[number].literal for number in clause.occurrences]
    atoms = dict.fromkeys(map(plain_name, bound.atoms))
    both = (Literal(atom, sign) for atom in atoms for sign in (True, False))
    return [literal for literal in both if literal_text(literal) == item.literal]


def _past_breach(scene: Scene, item: Item) -> Loss:
    assert scene.so_far
    step = scene.so_far.first_break(scene.parts_of(item)) or 0
    brief = f"has already broken {scene.clauses(origin.clause for origin in item.sources)}"
    full = f"{brief}, at {log_line(scene.so_far.past, scene.problem.map, step)}"
    if again := [step for step in item.steps if step]:
        full += f", and breaks it again at {_places(scene, again)}"
    return Loss(brief, full)


def _loss(scene: Scene, item: Item) -> Loss:
    if item.deadline:
        return _delay(scene, item, item.deadline["from"], item.deadline["to"])
    if item.substitute:
        going = verbs_of_text(scene.bound, item.substitute).goes_to
        instead = f"{going} `{item.substitute}` in place of `{item.literal}`"
        return Loss(instead, instead)
    steps = scene.steps(item)
    if not steps:
        return Loss("", f"does not rely on giving up `{item.literal}`")
    clauses = scene.clauses(origin.clause for origin in item.sources)
    places, often = _places(scene, steps), _how_often(scene, steps, item.every_lap)
    if item.literal is None:
        return Loss(f"breaks {clauses}", f"breaks {clauses} {often}, at {places}")
    (literal,) = _literals(scene, item)
    name, numbers = quoted(literal.name), [origin.occurrence for origin in item.sources]
    own = verbs(scene.bound, literal.name)
    against = f", against {clauses}" if clauses else ""
    where = "" if item.places == [literal.name] else f", at {places}"
    is_ending = any(_is_ending(scene.parts[n].normal, n) for n in numbers)
    is_rule = bool(numbers) and scene.goals.keys().isdisjoint(numbers)
    is_state = own is COMPARISON and (is_ending or is_rule)
    if literal.positive and _is_dropped(scene, item) and not is_state:
        brief = f"does not {own.keep_on.format(name)}"
        return Loss(brief, brief + against)
    if literal.positive and is_ending:
        brief = f"does not {own.end_with.format(name)}"
        return Loss(brief, brief + against)
    if literal.positive and is_rule:
        return Loss(own.not_always.format(name), f"{own.away.format(name)} {often}{where}{against}")
    if literal.positive:
        return Loss(own.skips.format(name), f"does without {name} {often}{against}")
    if numbers and all(number in triggers(scene.parts[number].normal) for number in numbers):
        return Loss(
            f"ignores {clauses} at {name}",
            f"{own.comes_to.format(name)} {often}{where}, without doing what {clauses} then asks",
        )
    is_goal = any(one.literal == (str(literal.name), True) for one in scene.bound.occurrences)
    brief = own.enters.format(name)
    if is_goal and not all(_is_ban(scene.parts[number].normal) for number in numbers):
        brief = own.out_of_turn.format(name)
    return Loss(brief, f"{brief} {often}{where}{against}")


def _delay(scene: Scene, item: Item, before: float, after: float) -> Loss:
    old, new = moved_bounds(scene.bound, item)
    own = (one for one in scene.revision.arrivals if one.clause == item.sources[0].clause)
    arrival = next((one for one in own if one.bound == after), None)
    goal = arrival.goal if arrival else item.literal or item.sources[0].subformula
    unit = " m" if scene.problem.map.frame and not item.in_seconds else ""
    if arrival and arrival.every and item.in_seconds:
        return Loss(
            f"is away from `{goal}` too long", f"is away from `{goal}` for up to {new}, not {old}"
        )
    if arrival and arrival.every:
        return Loss(
            f"drives too far between visits to `{goal}`",
            f"drives up to {new}{unit} between visits to `{goal}`, not {old}",
        )
    unit = " steps" if arrival and arrival.steps else unit
    late = f"{verbs_of_text(scene.bound, goal).reaches} `{goal}` late"
    if scene.so_far and max(item.steps, default=0) == 0:
        late = f"was late for `{goal}`"
        by = f" by {delay(after - before)}" if item.in_seconds else ""
        return Loss(late, f"{late}{by}: {new}{unit}, not {old}")
    if item.in_seconds:
        when = "at" if is_by(scene.bound, item) else "after"
        return Loss(late, f"{late} by {delay(after - before)}: {when} {new}, not {old}")
    return Loss(late, f"{late}: at {new}{unit}, not {old}")


def _places(scene: Scene, steps: list[int]) -> str:
    return listing(list(dict.fromkeys(map(scene.place, steps))), 3)


def _how_often(scene: Scene, steps: list[int], every_lap: bool) -> str:
    if not every_lap:
        return _times(steps)
    looping = [step for step in steps if step >= len(scene.plan.prefix)]
    return "for good" if len(looping) == len(scene.plan.loop) else f"{_times(looping)} a lap"


def _times(steps: list[int]) -> str:
    """How many unbroken stretches the steps make."""
    count = len(list(groupby(enumerate(steps), lambda pair: pair[1] - pair[0])))
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")


def _is_ban(normal: Formula) -> bool:
    return normal.op is Op.ALWAYS and normal.args[0].op is Op.NOT


def _is_ending(normal: Formula, occurrence: int) -> bool:
    """Whether the occurrence is the `p` of a `G p` that is not the whole formula."""
    lasting = (node for node in normal.walk() if node.op is Op.ALWAYS and node is not normal)
    return any(node.args[0].occurrence == occurrence and not node.bounds for node in lasting)
