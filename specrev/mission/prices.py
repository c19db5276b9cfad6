"""What each literal, clause and deadline costs to give up."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from specrev.errors import SpecrevError, raise_together
from specrev.ltl.formula import Formula, Literal, Op
from specrev.ltl.normal import negates, unfold
from specrev.mission.model import HARD, Clause, Mission, Preference, Price, Transition
from specrev.mission.words import Resolver
from specrev.text.names import listing, nearest, road_name
from specrev.text.numbers import plain

_Key = tuple[str | None, bool, Transition | None]  # name, negated form only, transition


def _target(clause: str) -> str:
    """A clause's name as a preference writes it."""
    return clause if re.fullmatch(r"line [0-9]+(\.[0-9]+)?", clause) else road_name(clause)


class Prices:
    """`used` maps each word that the mission uses to the name that it stands for.

    `timed` names the clauses that have a deadline or a range.
    """

    def __init__(
        self, mission: Mission, resolver: Resolver, used: Mapping[str, str], timed: Collection[str]
    ) -> None:
        self.warnings: list[str] = []
        self._mission = mission
        self._own: dict[_Key, Preference] = {}
        self._of_clauses: dict[_Key, Preference] = {}
        self._of_deadlines: dict[_Key, Preference] = {}
        self._timed = dict.fromkeys(timed)
        self._through_lets: dict[_Key, Preference] = {}
        self._through_negated_lets: dict[_Key, Preference] = {}  # each prices one polarity
        counters = list(mission.counters)
        self._counter_of = {
            name: counters[one.counter]
            for name, one in resolver.comparisons.items()
            if name in used
        }
        used = {**used, **{counter: counter for counter in self._counter_of.values()}}
        clauses = {clause.name: clause.name for clause in mission.clauses}
        errors: list[SpecrevError] = []
        for preference in mission.preferences:
            try:
                if preference.of_deadline:
                    self._check_timed(preference, clauses)
                    self._add(self._of_deadlines, preference, clauses, "no clause named")
                elif preference.of_clause:
                    self._add(self._of_clauses, preference, clauses, "no clause named")
                else:
                    if compared := resolver.comparison(preference.name or "", preference.span):
                        preference = replace(preference, name=compared)
                    self._add(self._own, preference, used, "no use of")
            except SpecrevError as error:
                errors.append(error)
        for (name, negated, _), preference in self._own.items():
            try:
                if name is not None and name in mission.lets:
                    self._spread(name, negated, preference, resolver)
            except SpecrevError as error:
                errors.append(error)
        raise_together(errors)
        self._warn_of_idle_deadlines()

    def of_literal(self, literal: Literal, transition: Transition | None = None) -> Price:
        literal = Literal(str(literal.name), literal.positive)  # see `Touched`
        forms = (False,) if literal.positive else (True, False)

        def given(name: str | None, on: Transition | None) -> list[Preference | None]:
            return [self._own.get((name, negated, on)) for negated in forms]

        counter = self._counter_of.get(literal.name)
        most_specific_first = [
            *given(literal.name, transition),
            *given(literal.name, None),
            *(given(counter, None) if counter else ()),
            self._through_negated_lets.get((literal.name, not literal.positive, None)),
            self._through_lets.get((literal.name, False, None)),
            *given(None, transition),
            *given(None, None),
        ]
        return next((found.price for found in most_specific_first if found), Fraction(1))

    def of_clause(self, name: str) -> Price:
        found = (self._of_clauses.get((key, False, None)) for key in (name, None))
        return next((preference.price for preference in found if preference), Fraction(1))

    def of_deadline(self, clause: str) -> Price | None:
        """What it costs to move the clause's deadlines, if it has any and the mission says."""
        table = self._of_deadlines if clause in self._timed else {}
        found = table.get((clause, False, None)) or table.get((None, False, None))
        return found.price if found else None

    def is_hard(self, clause: Clause) -> bool:
        return clause.hard or self.of_clause(clause.name) == HARD

    def check_transitions(self, guards: Mapping[Transition, Collection[Literal]]) -> None:
        """`guards` has the literals on each transition of the mission's automaton."""
        source = self._mission.source
        errors = []
        for (name, negated, on), preference in self._own.items():
            if on is None:
                continue
            if on not in guards:
                near = sorted(guards, key=lambda other: (other[0] != on[0], other))
                hint = f"Its transitions are {listing([f'{a} -> {b}' for a, b in near], 60)}."
                message = f"the automaton has no transition {on[0]} -> {on[1]}"
                errors.append(source.error(preference.span, message, hint if near else None))
            elif name and not any(
                one.name == name and not (negated and one.positive) for one in guards[on]
            ):
                message = (
                    f"transition {on[0]} -> {on[1]} does not ask for `{Literal(name, not negated)}`"
                )
                self.warnings.append(source.warning(preference.span, message))
        raise_together(errors)

    def _check_timed(self, preference: Preference, clauses: Collection[str]) -> None:
        name = preference.name
        if name is None:
            return
        cases = [other for other in clauses if other.casefold() == name.casefold()]
        meant = name if name in clauses else cases[0] if len(cases) == 1 else None
        if meant in self._timed:
            return
        if close := nearest(name, self._timed, cutoff=0):
            hint = f"Name a clause that has one: `prefer deadline {_target(close)} = 2`."
        else:
            hint = "Give a clause one, as in `soup: F ward by 15`, then `prefer deadline soup = 2`."
        message = f"the mission has no clause named `{name}`"
        if meant:
            message = f"the clause `{meant}` has no deadline or range"
            hint += f" To price the clause itself, write `prefer clause {_target(meant)} = 2`."
        raise self._mission.source.error(preference.span, message, hint)

    def _warn_of_idle_deadlines(self) -> None:
        soft = {c.name for c in self._mission.clauses if not self.is_hard(c)} & self._timed.keys()
        for (name, _, _), preference in self._of_deadlines.items():
            if not self._timed:
                message = "no clause has a deadline or range, so this preference does nothing"
            elif preference.price != HARD and (name not in soft if name else not soft):
                message = (
                    f"`{name or next(iter(self._timed))}` is a hard clause, which is never "
                    "revised, so this preference does nothing. To keep a goal `a` and let its "
                    "deadline move, leave the clause soft and write `prefer a = hard`"
                )
            else:
                continue
            self.warnings.append(self._mission.source.warning(preference.span, message))

    def _add(
        self,
        table: dict[_Key, Preference],
        preference: Preference,
        names: Mapping[str, str],
        lacking: str,
    ) -> None:
        source, name = self._mission.source, preference.name
        if preference.transition and not self._mission.automaton:
            raise source.error(
                preference.span,
                "a preference on a transition needs an automaton that the mission gives",
                'Remove `on ...`, or write `automaton "FILE"` in place of the clauses.',
            )
        if name is not None and name not in names:
            cases = {names[other] for other in names if other.casefold() == name.casefold()}
            if len(cases) == 1:
                message = f"`{name}` is read as `{min(cases)}`, which differs in letter case"
                name = min(cases)
            else:
                close = nearest(name, names) if len(self.warnings) < 10 else None
                if not preference.of_clause and any(c.name == name for c in self._mission.clauses):
                    close = f"prefer clause {name}"
                message = f"the mission has {lacking} `{name}`, so this preference does nothing"
                message += f". Did you mean `{close}`?" if close else ""
            self.warnings.append(source.warning(preference.span, message))
        name = name and names.get(name, name)
        self._set(table, (name, preference.negated, preference.transition), preference)

    def _set(self, table: dict[_Key, Preference], key: _Key, preference: Preference) -> None:
        earlier = table.setdefault(key, preference)
        if earlier.price != preference.price:
            source = self._mission.source
            price = "hard" if earlier.price == HARD else plain(earlier.price)
            raise source.error(
                preference.span,
                f"`{Literal(key[0] or '*', not key[1])}` already has the preference {price}, "
                f"from line {source.line_of(earlier.span.start)}",
                "Give it one preference, of its own.",
            )

    def _spread(self, let: str, negated: bool, preference: Preference, resolver: Resolver) -> None:
        body = resolver.body(let, preference.span)
        if not body.boolean:
            raise self._mission.source.error(
                preference.span,
                f"`{let}` has a temporal operator, so it cannot take a preference",
                "Price its propositions, or a clause: `prefer clause NAME = 5`.",
            )
        for literal in self._unpriced(body, not negated):
            if not negated:
                self._set(self._through_lets, (literal.name, False, None), preference)
            elif (key := (literal.name, not literal.positive, None)) not in self._own:
                self._set(self._through_negated_lets, key, preference)

    def _unpriced(self, node: Formula, positive: bool) -> Iterator[Literal]:
        if node.op in (Op.ATOM, Op.LET) and (node.name, False, None) in self._own:
            return
        if (
            node.op is Op.ATOM
            and (self._counter_of.get(node.name, ""), False, None) not in self._own
        ):
            yield Literal(node.name, positive)
        node = unfold(node)
        for position, arg in enumerate(node.args):
            yield from self._unpriced(arg, positive != negates(node, position))
