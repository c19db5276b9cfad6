"""What the robot will do and will not do, in plain words, and what else a revision undoes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import groupby

from specrev.explanation.answer import Item, Revision, Summary
from specrev.explanation.narrowing import rules
from specrev.explanation.plans import Written
from specrev.ltl.evaluate import Lasso
from specrev.ltl.formula import Formula, Literal, Op
from specrev.ltl.normal import occurrences_in
from specrev.ltl.printing import literal_text
from specrev.ltl.weaken import remaining
from specrev.mission.model import HARD
from specrev.revision.problem import Part, Problem
from specrev.text.names import listing, mission_name
from specrev.text.numbers import length_text

MOST_NAMED = 6  # goals or items in one sentence


def summary(problem: Problem, word: Lasso, written: Written, revision: Revision) -> Summary:
    teller = _Teller(problem, word, written, revision)
    return Summary(
        [teller.route(), *teller.departures(), *teller.untriggered()], list(teller.consequences())
    )


def _quoted(name: str) -> str:
    return f"`{mission_name(name)}`"


def _named(names: Iterable[str]) -> str:
    return listing(list(map(_quoted, dict.fromkeys(names))), MOST_NAMED)


def _times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")


def _stretches(steps: list[int]) -> int:
    return len(list(groupby(enumerate(steps), lambda pair: pair[1] - pair[0])))


class _Teller:
    def __init__(self, problem: Problem, word: Lasso, written: Written, revision: Revision) -> None:
        self._problem, self._bound, self._word = problem, problem.bound, word
        self._plan, self._revision = written.plan, revision
        self._parts = {number: part for part in problem.parts for number in part.occurrences}

    def _described(self, step: int) -> str:
        return self._problem.map.describe(self._plan.places[step])

    def route(self) -> str:
        plan, word = self._plan, self._word
        if len(set(plan.places)) == 1 and not plan.loop_length:
            return f"The robot stands still at {self._described(0)}: it never leaves its start."
        # The places that a rule excepts are no goals.
        ruled = {number for clause in self._bound.clauses for number in rules(clause.normal)}
        every = enumerate(self._bound.occurrences)
        goals = [one.literal.name for n, one in every if one.literal.positive and n not in ruled]
        goals += [atom for one in self._bound.substitutes for atom in one.normal.atoms()]
        truths = {goal: word.truth(goal) for goal in dict.fromkeys(goals)}
        resting = len(plan.loop) == 1 and not plan.loop_length
        loop = 0 if resting else (1 << word.length) - (1 << word.loop_start)

        def in_order(wanted: dict[str, int]) -> list[str]:
            return sorted((n for n in wanted if wanted[n]), key=lambda n: wanted[n] & -wanted[n])

        if resting:
            last = [goal for goal, at in truths.items() if at >> word.length - 1]
            end = _named(last[:1]) or self._described(len(plan.places) - 1)
            once = _named(goal for goal in in_order(truths) if goal not in last)
            return f"The robot goes to {once}{', and then to ' * bool(once)}{end}, where it stays."
        once = _named(in_order({goal: at for goal, at in truths.items() if not at & loop}))
        again = in_order({goal: at & loop for goal, at in truths.items()})
        end = f"goes round {_named(again) or 'a loop'} for ever"
        end = f"keeps coming back to {_named(again)}" if len(again) == 1 else end
        return f"The robot {f'goes to {once}, and then ' * bool(once)}{end}."

    def departures(self) -> Iterator[str]:
        items = self._revision.revision
        missed = [name for item in items for name in self._never_reached(item)]
        if missed:
            yield f"It never reaches {_named(missed).replace('` and `', '` or `')}."
        said = dict.fromkeys(self._departure(i) for i in items if not self._never_reached(i))
        yield from list(said)[:MOST_NAMED]

    def _never_reached(self, item: Item) -> list[str]:
        if item.substitute or item.deadline:
            return []
        names = (one.name for one in self._literals(item) if one.positive)
        return [name for name in dict.fromkeys(names) if not self._word.truth(name)]

    def _literals(self, item: Item) -> list[Literal]:
        if item.literal is None:
            (clause,) = (c for c in self._bound.clauses if c.name == item.sources[0].clause)
            return [self._bound.occurrences[number].literal for number in clause.occurrences]
        atoms = dict.fromkeys(map(str, self._bound.atoms))  # see `Touched`
        both = (Literal(atom, sign) for atom in atoms for sign in (True, False))
        return [literal for literal in both if literal_text(literal) == item.literal]

    def _departure(self, item: Item) -> str:
        clauses = listing(list(dict.fromkeys(f"`{origin.clause}`" for origin in item.sources)), 4)
        if item.deadline:
            old, new = (length_text(item.deadline[key], up=True) for key in ("from", "to"))
            (arrival, *_) = (
                one for one in self._revision.arrivals if one.clause == item.sources[0].clause
                and one.bound == item.deadline["to"]
            )  # fmt: skip
            unit = " steps" * arrival.steps
            if arrival.every:
                return f"It drives up to {new} between visits to `{arrival.goal}`, not {old}."
            return f"It reaches `{arrival.goal}` late: at {new}{unit}, not {old}."
        if item.substitute:
            return f"It goes to `{item.substitute}` in place of `{item.literal}`."
        if not item.steps:
            return f"It does not rely on giving up `{item.literal}`."
        places = listing(list(dict.fromkeys(map(self._described, item.steps))), 3)
        if item.literal is None:
            return f"It breaks {clauses} {self._how_often(item)}, at {places}."
        (literal,), against = self._literals(item), f", against {clauses}" * bool(clauses)
        name, often = _quoted(literal.name), self._how_often(item)
        where = f", at {places}" * (item.places != [literal.name])
        numbers = [origin.occurrence for origin in item.sources]
        if literal.positive:
            if item.every_lap and not self._word.truth(literal.name) >> self._word.loop_start:
                return f"It does not keep coming back to {name}{against}."
            return f"It does without {name} {often}{against}."
        if numbers and all(number in _triggers(self._parts[number]) for number in numbers):
            return f"It comes to {name} {often}{where}, without doing what {clauses} then asks."
        is_goal = any(one.literal == (literal.name, True) for one in self._bound.occurrences)
        if is_goal and not all(_is_ban(self._parts[number].normal) for number in numbers):
            return f"It visits {name} out of turn {often}{where}{against}."
        return f"It enters {name} {often}{where}{against}."

    def _how_often(self, item: Item) -> str:
        split = len(self._plan.prefix)
        looping = [step for step in item.steps if step >= split]
        if not item.every_lap:
            return _times(_stretches(item.steps))
        whole = len(looping) == len(self._plan.loop)
        return "for good" if whole else f"{_times(_stretches(looping))} a lap"

    def untriggered(self) -> Iterator[str]:
        """The rules that the plan meets only because their trigger never comes."""
        idle: dict[str, list[str]] = {}
        for part in self._problem.parts:
            node = part.normal.args[0] if part.normal.op is Op.ALWAYS else part.normal
            numbers = _triggers(part)
            triggers = [arg for arg in node.args if numbers.intersection(occurrences_in(arg))]
            if triggers and self._word.meets(
                Formula(Op.ALWAYS, (Formula(Op.OR, tuple(triggers)),))
            ):
                names = (self._bound.occurrences[number].literal.name for number in sorted(numbers))
                idle.setdefault(part.clause.name, []).extend(names)
        if idle:
            clauses = listing([f"`{name}`" for name in idle], MOST_NAMED)
            causes = _named(name for some in idle.values() for name in some)
            they = "they are" if len(idle) > 1 else "it is"
            yield f"It meets {clauses} only because {they} never triggered by {causes}."

    def consequences(self) -> Iterator[str]:
        """What lapses together with a literal, and what is left though it has lost its point."""
        items = self._revision.revision
        dropped = {
            o.occurrence for i in items if not (i.substitute or i.deadline) for o in i.sources
        }
        for part in self._problem.parts:
            own = sorted(dropped & part.occurrences)
            if not own:
                continue
            left = occurrences_in(remaining(part.normal, own))
            lost, name = self._listed(own), part.clause.name
            lapsed = [n for n in sorted(part.occurrences) if n not in left and n not in own]
            same = {self._bound.occurrences[n].literal for n in own}
            lapsed = [n for n in lapsed if self._bound.occurrences[n].literal not in same]
            narrowed = self._revision.narrowed.get(part.clause)
            kept = set(narrowed.atoms() if narrowed else ())
            if duties := self._listed([n for n in lapsed if n not in _triggers(part)], hard=True):
                there = kept.issuperset(self._bound.occurrences[n].literal.name for n in own)
                scope = ", at the places of its exception" * there
                yield f"Giving up {lost} also ends the duty to {duties} in `{name}`{scope}."
            ruled = set(rules(part.clause.normal))
            goals = [n for n in left if self._is_goal(n) and n not in ruled]
            if goals and any(self._is_goal(n) and n not in ruled for n in own):
                yield (
                    f"The rest of `{name}` is still carried out: the robot goes to "
                    f"{self._listed(goals)} without {lost}. To drop a clause whole, use "
                    f"--level clause, and price it with `prefer clause {name} = 1`."
                )

    def _is_goal(self, number: int) -> bool:
        return self._bound.occurrences[number].literal.positive

    def _listed(self, numbers: list[int], hard: bool = False) -> str:
        literals = dict.fromkeys(self._bound.occurrences[number].literal for number in numbers)
        is_hard = {one: hard and self._bound.prices.of_literal(one) == HARD for one in literals}
        ordered = sorted(literals, key=lambda one: not is_hard[one])
        words = [f"`{literal_text(one)}`" + " (which is hard)" * is_hard[one] for one in ordered]
        return listing(words, MOST_NAMED)


def _is_ban(normal: Formula) -> bool:
    return normal.op is Op.ALWAYS and normal.args[0].op is Op.NOT


def _triggers(part: Part) -> set[int]:
    """The occurrences of `a` in `G(a -> ...)`, and in `GF a -> ...`."""
    always = part.normal.op is Op.ALWAYS and not part.normal.bounds
    node = part.normal.args[0] if always else part.normal
    if node.op is not Op.OR:
        return set()

    def is_trigger(arg: Formula) -> bool:
        literals = [one for one in arg.walk() if one.occurrence >= 0]
        shaped = arg.boolean if always else not arg.boolean
        return shaped and bool(literals) and all(one.op is Op.NOT for one in literals)

    triggers = list(filter(is_trigger, node.args))
    found = {number for trigger in triggers for number in occurrences_in(trigger)}
    return found if len(triggers) < len(node.args) else set()
