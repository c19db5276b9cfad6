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
    word_of,
)
from specrev.ltl.deadlines import timed_nodes
from specrev.ltl.formula import TRUE, Formula, Literal, Op, conjunction
from specrev.ltl.normal import occurrences_in
from specrev.ltl.printing import literal_text, mission_text, spot_text, standalone_text
from specrev.ltl.weaken import simplified
from specrev.mission.binding import BoundClause
from specrev.mission.model import Clause
from specrev.mission.titles import words_at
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


class _Draft:
    def __init__(self, problem: Problem, choice: Choice) -> None:
        problem.budget.begin("checking the plan")
        self._problem, self._choice, self._bound = problem, choice, problem.bound
        check_walk(problem.map, Folded.of(choice.run))
        self._folded = Folded.of(choice.run)
        self._word, values = word_of(problem.map, problem.bound, self._folded)
        self._written = written(problem.map, problem.bound, choice.run, values)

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
        offered = problem.excused(self._word, timing.waived)
        offered = {number: steps & flagged for number, steps in offered.items()}
        licence = fewest_steps(problem, timing.parts, self._word, offered)
        given_up = {number: licence[number] for number in licence if number in timing.waived}
        late = {number: node for node in timing.later for number in occurrences_in(node)}
        items = [
            *(self._occurrence(n, licence, late.get(n), timing) for n in choice.occurrences),
            *(self._clause(clause, given_up, timing) for clause in choice.clauses),
            *(self._substitute(number, licence, given_up) for number in choice.substitutes),
            *(item for clause in choice.deadlines for item in self._bought(clause, timing)),
        ]
        others = self._stand_ins()
        later = {node: readable(bound) for node, bound in timing.later.items()}
        revised = rewritten(problem, others | dict.fromkeys(choice.occurrences, TRUE), later)
        revised |= dict.fromkeys(choice.clauses, TRUE)
        needed = {n: steps for n, steps in given_up.items() if steps or not choice.clauses}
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

    def _clause(self, clause: BoundClause, licence: Licence, timing: Timing) -> Item:
        steps = reduce(or_, (licence.get(number, 0) for number in clause.occurrences), 0)
        whole = self._words(clause.written, clause.written.span, clause.written.span)
        item = replace(
            self._item(None, self._choice.clauses[clause], steps or 1, []), sources=[whole]
        )
        needed = [self._bound.occurrences[n].literal for n in clause.occurrences if licence.get(n)]
        item = replace(item, unvisited=bool(needed) and all(map(self._unvisited, needed)))
        late = next((node for node in timed_nodes(clause.normal) if node in timing.later), None)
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
        paid = self._choice.occurrences.keys()
        late = [n for n in nodes if n in timing.later and paid.isdisjoint(occurrences_in(n))]
        for node in late or nodes[:1]:
            item = self._item(None, price, 0, occurrences_in(node) if late else [])
            item, price = replace(item, literal=mission_text(node.args[0])), Fraction(0)
            yield self._with_deadline(item, node, timing) if late else item

    def _with_deadline(self, item: Item, node: Formula, timing: Timing) -> Item:
        """Its step is the one at which the goal is reached, that late."""
        due, later, word = node.due, timing.later[node], self._word
        if due is None:
            return item
        goal = word.positions(node.args[0], self._problem.excused(word, timing.waived))
        since = int(np.nanargmin(np.abs(word.waits(goal, due) - later))) + due.every
        ahead = step_list(goal >> since << since) or step_list(
            goal >> word.loop_start << word.loop_start
        )
        steps, places = self._where(1 << ahead[0])
        deadline = {"from": plain(due.bound), "to": plain(readable(later))}
        return replace(item, steps=steps, places=places, deadline=deadline, unvisited=False)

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
            unvisited=unvisited,
            every_lap=bool(steps >> self._word.loop_start),
        )

    def _unvisited(self, literal: Literal) -> bool:
        return literal.positive and not self._word.truth(literal.name)

    def _where(self, steps: int) -> tuple[list[int], list[str]]:
        plan = self._written.plan
        positions = sorted(set(map(self._written.position, step_list(steps))))
        names = plan.prefix + plan.loop
        return positions, list(dict.fromkeys(names[position] for position in positions))

    def _steps(self, of_run: Iterable[int]) -> int:
        return step_set(map(self._folded.position, of_run))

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
            revision, summary=summary(Scene(self._problem, self._word, self._written, revision))
        )
