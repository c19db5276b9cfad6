"""`allow desk for ward`, with its two names given their meaning on a map."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from specrev.errors import SpecrevError, raise_together
from specrev.ltl.formula import Formula, Literal, Op
from specrev.ltl.normal import normal_form
from specrev.mission.model import Mission, Price, Substitute
from specrev.mission.words import Resolver, did_you_mean
from specrev.text.names import mission_name, nearest
from specrev.text.numbers import plain
from specrev.text.source import Source, Span


@dataclass(frozen=True, eq=False)
class BoundSubstitute:
    goal: str  # a proposition
    name: str  # of the stand-in
    formula: Formula  # the stand-in: a proposition or a Boolean `let`
    normal: Formula  # none of its literals is an occurrence, so none can be given up
    price: Price  # finite
    span: Span


def bind_substitutes(
    mission: Mission, resolver: Resolver, used: Collection[str]
) -> list[BoundSubstitute]:
    """`used` has the names in the mission's clauses. A goal need not be on the map."""
    source = mission.source
    pairs: dict[tuple[str, str], BoundSubstitute] = {}
    errors = []
    for written in mission.substitutes:
        try:
            found = _bound(mission, written, resolver, used)
        except SpecrevError as error:
            errors.append(error)
            continue
        earlier = pairs.setdefault((found.name, found.goal), found)
        if earlier.price != found.price:
            message = (
                f"`{found.name}` for `{found.goal}` already has the price {plain(earlier.price)}, "
                f"from line {source.line_of(earlier.span.start)}"
            )
            errors.append(source.error(found.span, message, "Keep one of the two lines."))
    raise_together(errors)
    return list(pairs.values())


def idle_substitutes(
    source: Source, substitutes: Sequence[BoundSubstitute], revisable: Collection[Literal]
) -> Iterator[str]:
    """Warnings. `revisable` has the literals that occur outside hard clauses."""
    for one in substitutes:
        if Literal(one.goal, True) not in revisable:
            yield source.warning(
                one.span,
                f"`{one.goal}` is nowhere asked for without negation outside hard clauses, "
                "so this `allow` does nothing",
            )


def _bound(
    mission: Mission, written: Substitute, resolver: Resolver, used: Collection[str]
) -> BoundSubstitute:
    source = mission.source
    name = resolver.defined_name(written.name, written.name_span)
    if name is None:
        raise source.error(
            written.name_span,
            f"no place has the name or label `{written.name}`, so it cannot stand in for anything",
            did_you_mean(resolver.suggestion(written.name)) or "Name a place, a label or a `let`.",
        )
    formula = resolver.resolve(Formula(Op.ATOM, name=name, span=written.name_span))
    if not formula.boolean:
        raise source.error(
            written.name_span,
            f"`{name}` has a temporal operator, so it cannot stand in for a goal",
            "Name a place, a label, or a `let` made of names, !, & and |.",
        )
    goal = _goal(mission, written, resolver, used)
    if goal == name:
        message = f"`{name}` cannot stand in for itself"
        raise source.error(written.span, message, "Write `allow STAND_IN for GOAL`.")
    normal = _unnumbered(normal_form(formula, []))
    return BoundSubstitute(goal, name, formula, normal, written.price, written.span)


def _goal(mission: Mission, written: Substitute, resolver: Resolver, used: Collection[str]) -> str:
    word, span = written.goal, written.goal_span
    compared = resolver.comparison(word, span)
    goal = compared or (word if word in used else resolver.defined_name(word, span))
    if goal is None:
        close = nearest(word, used) or resolver.suggestion(word)
        raise mission.source.error(
            span,
            f"neither the mission nor the map has the name `{word}`",
            did_you_mean(close) or "After `for`, name a goal of the mission.",
        )
    if goal in mission.lets:
        example = mission_name(next(iter(resolver.body(goal, span).atoms()), "goal"))
        raise mission.source.error(
            span,
            f"`{goal}` is a `let`, and a stand-in replaces one proposition",
            f"Name one of its propositions: `allow {mission_name(written.name)} for {example}`. "
            f"Or make `{goal}` a label in the road file.",
        )
    return goal


def _unnumbered(normal: Formula) -> Formula:
    return Formula(normal.op, tuple(map(_unnumbered, normal.args)), normal.name)
