"""From a run and what it gives up to a checked `Revision`, at each level."""

from __future__ import annotations

import math
from collections.abc import Collection
from fractions import Fraction

from specrev.abstraction.run import Folded, Run
from specrev.automata.automaton import Automaton
from specrev.explanation.answer import Item, Origin, Plan, Revision
from specrev.explanation.check import check, check_walk
from specrev.explanation.trace import (
    Licence,
    fewest_steps,
    needed_occurrences,
    step_list,
    step_set,
    word_of,
)
from specrev.ltl.evaluate import Lasso
from specrev.ltl.formula import TRUE, Formula, Literal, conjunction
from specrev.ltl.printing import spot_text
from specrev.ltl.weaken import weaken
from specrev.mission.binding import BoundClause
from specrev.mission.model import Clause
from specrev.revision.choice import Choice
from specrev.revision.problem import Problem
from specrev.text.names import before_comment, mission_name
from specrev.text.numbers import plain
from specrev.text.source import Span, canonical


def assemble(problem: Problem, choice: Choice) -> Revision:
    draft = _Draft(problem, choice.run)
    if choice.automaton:
        return _transitions(problem, draft, choice, choice.automaton)
    return _clauses(draft, choice) if choice.clauses else _occurrences(problem, draft, choice)


def _transitions(problem: Problem, draft: _Draft, choice: Choice, automaton: Automaton) -> Revision:
    labels = choice.labels
    steps = {label: step_set(map(draft.plan.position, used)) for label, (_, used) in labels.items()}
    excused: dict[Literal, int] = {}
    for label, used in steps.items():
        excused[label.literal] = excused.get(label.literal, 0) | used
    licence = fewest_steps(problem, draft.word, needed_occurrences(problem, draft.word, excused))
    items = []
    for label in sorted(
        labels, key=lambda one: (step_list(steps[one])[:1] or [draft.word.length], one)
    ):
        same = [n for n in licence if problem.bound.occurrences[n].literal == label.literal]
        sources = [n for n in same if licence[n] & steps[label]] or same
        items.append(
            Item(
                _literal_text(label.literal),
                plain(labels[label][0]),
                (label.source, label.target),
                step_list(steps[label]),
                [draft.origin(number) for number in sources],
            )
        )
    return draft.finished(choice.cost, items, draft.weakened(licence), automaton.without(labels))


def _occurrences(problem: Problem, draft: _Draft, choice: Choice) -> Revision:
    preferences = choice.occurrences
    licence = draft.licence(preferences)
    items = [
        Item(
            _literal_text(problem.bound.occurrences[number].literal),
            plain(preference),
            None,
            step_list(licence[number]),
            [draft.origin(number)],
        )
        for number, preference in preferences.items()
    ]
    return draft.finished(choice.cost, items, draft.weakened(preferences))


def _clauses(draft: _Draft, choice: Choice) -> Revision:
    preferences = choice.clauses
    licence = draft.licence([number for clause in preferences for number in clause.occurrences])
    items = []
    for clause, preference in preferences.items():
        steps = {step for number in clause.occurrences for step in step_list(licence[number])}
        whole = draft.words(clause.written, clause.written.span, clause.written.span)
        items.append(Item(None, plain(preference), None, sorted(steps) or [0], [whole]))
    return draft.finished(choice.cost, items, dict.fromkeys(preferences, TRUE))


def _literal_text(literal: Literal) -> str:
    return str(Literal(mission_name(literal.name), literal.positive))


class _Draft:
    def __init__(self, problem: Problem, run: Run) -> None:
        problem.budget.begin("checking the plan")
        self._problem, self._run = problem, run
        self._owners = {n: clause for clause in problem.bound.clauses for n in clause.occurrences}
        self.plan = Folded.of(run)
        self.word: Lasso = word_of(problem.map, self.plan)

    def licence(self, occurrences: Collection[int]) -> Licence:
        excused = (i for i, step in enumerate(self._run.steps) if step.excused)
        steps = step_set(map(self.plan.position, excused))
        return fewest_steps(self._problem, self.word, dict.fromkeys(occurrences, steps))

    def origin(self, number: int) -> Origin:
        occurrence, clause = self._problem.bound.occurrences[number], self._owners[number].written
        span, context = occurrence.span or clause.span, occurrence.context or clause.span
        return self.words(clause, span, context, occurrence.let)

    def words(self, clause: Clause, span: Span, context: Span, let: str | None = None) -> Origin:
        source = self._problem.bound.mission.source
        where = source.locate(span)
        lines = canonical(source.text[slice(*context)]).split("\n")
        text = " ".join(" ".join(map(before_comment, lines)).split())
        return Origin(clause.name, where.line, where.column, text, span, context, let)

    def weakened(self, occurrences: Collection[int]) -> dict[BoundClause, Formula]:
        paths: dict[BoundClause, list[tuple[int, ...]]] = {}
        for number in sorted(occurrences):
            path = self._problem.bound.occurrences[number].path
            paths.setdefault(self._owners[number], []).append(path)
        return {clause: weaken(clause.formula, found) for clause, found in paths.items()}

    def finished(
        self,
        cost: Fraction,
        items: list[Item],
        clauses: dict[BoundClause, Formula],
        automaton: Automaton | None = None,
    ) -> Revision:
        bound, road_map = self._problem.bound, self._problem.map
        places, loop_start = self.plan.places, self.plan.loop_start
        check_walk(road_map, self.plan)
        lengths = self.plan.lengths(road_map.roads).tolist()
        names = [road_map.places.name(place) for place in places]
        plan = Plan(
            names[:loop_start],
            names[loop_start:],
            _total(lengths[:loop_start]),
            _total(lengths[loop_start:]),
            self._run.shortest,
            places,
        )
        whole = conjunction([clauses.get(clause, clause.formula) for clause in bound.clauses])
        text = spot_text(whole) if bound.clauses else None
        revision = Revision(plain(cost), items, plan, text, clauses, automaton)
        check(bound, self.word, revision)
        return revision


def _total(lengths: list[float]) -> int | float:
    """To 15 digits, so that 0.1 and 0.2 make 0.3."""
    return plain(float(f"{math.fsum(lengths):.15g}"))
