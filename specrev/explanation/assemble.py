"""From a run and what it gives up to a checked `Revision`, at each level."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from operator import or_

import numpy as np

from specrev.abstraction.run import Folded
from specrev.automata.automaton import Automaton
from specrev.explanation.answer import Item, Origin, Revision
from specrev.explanation.arrivals import arrivals
from specrev.explanation.check import check, check_walk
from specrev.explanation.checks.word import spelt
from specrev.explanation.narrowing import exception, readable, rewritten, without_lets
from specrev.explanation.plans import written
from specrev.explanation.story.scene import Scene
from specrev.explanation.story.summary import summary
from specrev.explanation.trace import (
    Licence,
    fewest_steps,
    needed_occurrences,
    step_list,
    step_set,
)
from specrev.ltl.deadlines import bound_of, timed_nodes
from specrev.ltl.formula import TRUE, Deadline, Formula, Literal, Op, conjunction
from specrev.ltl.normal import occurrences_in
from specrev.ltl.printing import literal_text, mission_text, spot_text, standalone_text
from specrev.ltl.weaken import simplified
from specrev.mission.binding import BoundClause
from specrev.mission.model import Clause
from specrev.mission.titles import words_at
from specrev.past.model import past_of
from specrev.product.monitor import goal_of
from specrev.revision.choice import Choice
from specrev.revision.problem import Problem
from specrev.revision.slip import Timing
from specrev.text.names import mission_name
from specrev.text.numbers import plain
from specrev.text.source import Span

Clauses = dict[BoundClause, Formula]


def assemble(problem: Problem, choice: Choice) -> Revision:
    draft = _Draft(problem, choice)
    if choice.automaton:
        return draft.of_transitions(choice.automaton)
    return draft.of_formula(choice.timing or Timing(problem.parts, frozenset()))


def _first_late(clause: BoundClause, timing: Timing) -> Formula | None:
    nodes = [clause.formula, *timed_nodes(clause.normal)]
    return next((node for node in nodes if node in timing.later), None)


class _Draft:
    def __init__(self, problem: Problem, choice: Choice) -> None:
        problem.budget.begin("checking the plan")
        self._problem, self._choice, self._bound = problem, choice, problem.bound
        check_walk(problem.map, Folded.of(choice.run))
        self._folded = Folded.of(choice.run)
        whole = spelt(problem.map, problem.bound, choice.run)
        # Sets of steps are those of the whole word, in which the past comes first.
        self._word, self._before, self._ahead = whole.word, whole.before, whole.plan_only()
        self._written = written(
            problem.map, problem.bound, choice.run, self._ahead.values, self._ahead.word.timetable
        )

    def of_transitions(self, automaton: Automaton) -> Revision:
        problem, labels, word = self._problem, self._choice.labels, self._word
        steps = {label: self._steps(used) for label, (_, used) in labels.items()}
        excused: dict[Literal, int] = {}
        for label, used in steps.items():
            excused[label.literal] = excused.get(label.literal, 0) | used
        needed = needed_occurrences(problem, word, excused)
        licence = fewest_steps(problem, problem.parts, word, needed)
        items = []
        for label in sorted(labels, key=lambda x: (step_list(steps[x])[:1] or [word.length], x)):
            same = [n for n in licence if self._bound.occurrences[n].literal == label.literal]
            sources = [n for n in same if licence[n] & steps[label]] or same
            item = self._item(label.literal, labels[label][0], steps[label], sources)
            items.append(replace(item, transition=(label.source, label.target)))
        revised = rewritten(problem, dict.fromkeys(licence, TRUE), {})
        narrowed = rewritten(problem, self._exceptions(licence), {})
        return self._finished(items, revised, narrowed, automaton.without(labels))

    def of_formula(self, timing: Timing) -> Revision:
        problem, choice = self._problem, self._choice
        flagged = self._steps(i for i, step in enumerate(choice.run.steps) if step.excused)
        anywhere = problem.excused(self._word, timing.waived)
        offered = {number: steps & flagged for number, steps in anywhere.items()}
        for part in timing.parts if self._before else ():
            # A goal that is given up now is not the past's fault, if the present step will do.
            for steps in (1 << self._before, (2 << self._before) - 1):
                if not self._word.meets(part.normal, offered):
                    own = part.occurrences & anywhere.keys()
                    offered |= {number: anywhere[number] & (flagged | steps) for number in own}
        licence = fewest_steps(problem, timing.parts, self._word, offered)
        given_up = {number: licence[number] for number in licence if number in timing.waived}
        late = {n: node for node in timing.later if node.due for n in occurrences_in(node)}
        slipped = self._slipped(timing)
        single = (n for n in choice.occurrences if not any(n in own for own in slipped.values()))
        items = [
            *(self._occurrence(n, licence, late.get(n), timing) for n in single),
            *(self._late_clause(clause, own, timing) for clause, own in slipped.items()),
            *(self._clause(clause, given_up, timing) for clause in choice.clauses),
            *(self._substitute(number, licence, given_up) for number in choice.substitutes),
            *(item for clause in choice.deadlines for item in self._bought(clause, timing)),
        ]
        others = self._stand_ins()
        later = {node: readable(bound) for node, bound in timing.later.items()}
        saved = {n for clause, own in slipped.items() for n in own if n not in clause.occurrences}
        lost = dict.fromkeys(choice.occurrences.keys() - saved, TRUE)
        revised = rewritten(problem, others | lost, later)
        revised |= dict.fromkeys(choice.clauses, TRUE)
        needed = {
            n: steps
            for n, steps in given_up.items()
            if n not in saved and (steps or not choice.clauses)
        }
        for number, places in self._exceptions(needed).items():
            others[number] = simplified(
                Formula(Op.OR, (*filter(None, [others.get(number)]), places))
            )
        narrowed = rewritten(problem, others, later)
        for clause in choice.clauses:
            # A dropped clause is kept only for the sake of a rule or a deadline that still holds.
            whole = any(others.get(number) is TRUE for number in clause.occurrences)
            if whole or not self._word.meets(narrowed.get(clause, clause.formula)):
                narrowed[clause] = TRUE
        return self._finished(items, revised, narrowed)

    def _occurrence(
        self, number: int, licence: Licence, late: Formula | None, timing: Timing
    ) -> Item:
        literal, price = self._bound.occurrences[number].literal, self._choice.occurrences[number]
        item = self._item(literal, price, licence.get(number, 0), [number])
        return self._with_deadline(item, late, timing) if late else item

    def _slipped(self, timing: Timing) -> dict[BoundClause, list[int]]:
        """The clauses with a `by` that keep their goals and are late, with the goals paid for."""
        slipped: dict[BoundClause, list[int]] = {}
        for number in self._choice.occurrences:
            clause = self._problem.clause_of(number)
            if clause.window and clause.window.by and number not in timing.waived:
                slipped.setdefault(clause, []).append(number)
        # One clause's lateness can save another, whose goals were then part of its price.
        saved = [n for n in self._choice.occurrences if slipped and self._holds(n)]
        slipped = {clause: own for clause, own in slipped.items() if own[0] not in saved}
        for own in list(slipped.values())[:1]:
            own[:0] = saved
        return slipped

    def _holds(self, occurrence: int) -> bool:
        """Whether the plan meets the occurrence's clause as it is written."""
        return self._word.meets(self._problem.clause_of(occurrence).formula)

    def _late_clause(self, clause: BoundClause, paid: list[int], timing: Timing) -> Item:
        price = sum((self._choice.occurrences[number] for number in paid), Fraction(0))
        own = [number for number in paid if number in clause.occurrences]
        item = self._item(self._bound.occurrences[paid[-1]].literal, price, 0, own)
        late = _first_late(clause, timing)
        return self._with_deadline(item, late, timing) if late else item

    def _clause(self, clause: BoundClause, licence: Licence, timing: Timing) -> Item:
        steps = reduce(or_, (licence.get(number, 0) for number in clause.occurrences), 0)
        whole = self._words(clause.written, clause.written.span, clause.written.span)
        item = replace(
            self._item(None, self._choice.clauses[clause], steps or 1 << self._before, []),
            sources=[whole],
        )
        needed = [self._bound.occurrences[n].literal for n in clause.occurrences if licence.get(n)]
        item = replace(item, unvisited=bool(needed) and all(map(self._unvisited, needed)))
        late = _first_late(clause, timing)
        return self._with_deadline(item, late, timing) if late else item

    def _substitute(self, number: int, licence: Licence, given_up: Licence) -> Item:
        substitute = self._problem.substitute_items[number]
        holds = self._word.positions(substitute.normal, {})
        used = {
            n: licence[n] & holds
            for n in self._problem.stands_for(number) - given_up.keys()
            if n in licence
        }
        sources = sorted(n for n, steps in used.items() if steps)
        goal, price = Literal(substitute.goal, True), self._choice.substitutes[number]
        item = self._item(goal, price, reduce(or_, used.values(), 0), sources)
        return replace(item, substitute=mission_name(substitute.name), unvisited=False)

    def _bought(self, clause: BoundClause, timing: Timing) -> Iterator[Item]:
        """An item for each deadline that moves. The first bears the price."""
        nodes, price = timed_nodes(clause.normal), self._choice.deadlines[clause]
        if clause.window and clause.window.by:
            last = [node for node in clause.normal.walk() if node.window][-1]
            goal = next(node for node in goal_of(last).walk() if node.boolean)
            item = self._item(None, price, 0, occurrences_in(goal) or clause.occurrences)
            item, moved = replace(item, literal=mission_text(goal)), _first_late(clause, timing)
            yield self._with_deadline(item, moved, timing) if moved else replace(item, sources=[])
            return
        paid = self._choice.occurrences.keys()
        late = [n for n in nodes if n in timing.later and paid.isdisjoint(occurrences_in(n))]
        for node in late or nodes[:1]:
            item = self._item(None, price, 0, occurrences_in(node) if late else [])
            item, price = replace(item, literal=mission_text(node.args[0])), Fraction(0)
            yield self._with_deadline(item, node, timing) if late else item

    def _with_deadline(self, item: Item, node: Formula, timing: Timing) -> Item:
        """Its step is the one at which the goal is reached, that late."""
        due, later = bound_of(node), timing.later[node]
        if due is None:
            return item
        step = self._late_step(node, later, timing) if node.due else self._last_goal(node, later)
        steps, places = self._where(1 << step)
        deadline = {"from": plain(due.bound), "to": plain(readable(later))}
        item = replace(
            item, steps=steps, places=places, past_steps=self._in_past(1 << step), unvisited=False
        )
        return replace(item, deadline=deadline, in_seconds=due.seconds)

    def _late_step(self, node: Formula, later: float, timing: Timing) -> int:
        word, due = self._word, node.due or Deadline(0)
        goal = word.positions(node.args[0], self._problem.excused(word, timing.waived))
        since = int(np.nanargmin(np.abs(word.waits(goal, due) - later))) + due.every
        ahead = goal >> since << since or goal >> word.loop_start << word.loop_start
        return step_list(ahead)[0]

    def _last_goal(self, clause: Formula, later: float) -> int:
        """The step by which a clause with a `by` is met. Several steps can be at one time."""
        word, by = self._word, bound_of(clause) or Deadline(0)
        gaps = np.abs(word.elapsed(by.seconds) - later)
        then = np.flatnonzero(gaps <= gaps.min()).tolist()
        named = [[step for step in then if word.truth(name) >> step & 1] for name in clause.atoms()]
        return max((steps[0] for steps in named if steps), default=then[0])

    def _item(
        self, literal: Literal | None, price: Fraction, steps: int, sources: Iterable[int]
    ) -> Item:
        positions, places = self._where(steps)
        origins = list(map(self._origin, sources))
        text = literal and literal_text(literal)
        unvisited = literal is not None and self._unvisited(literal)
        return Item(
            text,
            plain(price),
            None,
            positions,
            origins,
            places,
            past_steps=self._in_past(steps),
            unvisited=unvisited,
            every_lap=bool(steps >> self._word.loop_start),
        )

    def _unvisited(self, literal: Literal) -> bool:
        return literal.positive and not self._word.truth(literal.name)

    def _where(self, steps: int) -> tuple[list[int], list[str]]:
        plan = self._written.plan
        positions = sorted(set(map(self._written.position, step_list(steps >> self._before))))
        past, names = past_of(self._bound), plan.prefix + plan.loop
        taken = dict.fromkeys(past.places[self._in_past(steps)].tolist()) if past else {}
        places = [*map(self._problem.map.places.name, taken), *(names[at] for at in positions)]
        return positions, list(dict.fromkeys(places))

    def _in_past(self, steps: int) -> list[int]:
        """The plan's first step has been taken too, but counts as the plan's."""
        return step_list(steps & (1 << self._before) - 1)

    def _steps(self, of_run: Iterable[int]) -> int:
        """The word's steps for some of the run's, in which the past's are negative."""
        return step_set(self._before + self._folded.position(step) for step in of_run)

    def _exceptions(self, licence: Licence) -> dict[int, Formula]:
        loop = (1 << self._word.length) - (1 << self._word.loop_start)
        return {
            number: exception(self._problem, number, self._where(steps)[1], steps & loop == loop)
            for number, steps in licence.items()
        }

    def _stand_ins(self) -> dict[int, Formula]:
        """In the user's words."""
        found: dict[int, tuple[Formula, ...]] = {}
        for number in self._choice.substitutes:
            formula = self._problem.substitute_items[number].formula
            found |= {n: (*found.get(n, ()), formula) for n in self._problem.stands_for(number)}
        return {number: simplified(Formula(Op.OR, some)) for number, some in found.items()}

    def _origin(self, number: int) -> Origin:
        occurrence, clause = (
            self._bound.occurrences[number],
            self._problem.clause_of(number).written,
        )
        span, context = occurrence.span or clause.span, occurrence.context or clause.span
        return replace(self._words(clause, span, context), let=occurrence.let, occurrence=number)

    def _words(self, clause: Clause, span: Span, context: Span) -> Origin:
        source = self._bound.mission.source
        where = source.locate(span)
        text = words_at(source, context)
        return Origin(clause.name, where.line, where.column, text, span, context)

    def _finished(
        self,
        items: list[Item],
        revised: Clauses,
        narrowed: Clauses,
        automaton: Automaton | None = None,
    ) -> Revision:
        bound = self._bound

        def whole(changed: Mapping[BoundClause, Formula]) -> Formula:
            return conjunction([changed.get(clause, clause.formula) for clause in bound.clauses])

        revision = Revision(
            cost=plain(self._choice.cost),
            revision=items,
            plan=self._written.plan,
            revised_mission=spot_text(whole(revised)) if bound.clauses else None,
            narrowed_mission=standalone_text(without_lets(whole(narrowed)))
            if bound.clauses
            else None,
            clauses=revised,
            narrowed=narrowed,
            automaton=automaton,
            unrevised=self._choice.automaton,
        )
        check(bound, self._word, revision)
        revision = replace(revision, arrivals=arrivals(bound, self._word, narrowed))
        return replace(
            revision,
            summary=summary(Scene(self._problem, self._ahead.word, self._written, revision)),
        )
