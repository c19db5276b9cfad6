"""Where a bound may stand. Checked on resolved formulas, since a `let` can hide a fault."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from specrev import limits
from specrev.errors import InputError, SizeLimitError, SpecrevError
from specrev.ltl.formula import EVENTUALITIES, Formula, Op
from specrev.ltl.normal import negates, normal_op, unfold
from specrev.ltl.printing import bound_text, mission_text
from specrev.mission.model import Mission, Site
from specrev.text.numbers import length_text
from specrev.text.source import Source, Span

_LONGEST_QUOTE = 60
_MOST_WARNINGS = 5
# The operand that is asked for again and again, and how to say where it stands.
_LASTING = {
    Op.ALWAYS: (0, "under `G`"),
    Op.WEAK_UNTIL: (0, "left of `W`"),
    Op.RELEASE: (1, "right of `R`"),
}


def too_wide(source: Source, span: Span, from_now: bool) -> SizeLimitError:
    """`from_now` is for `F[0:n]`, which has a higher limit where it is a deadline."""
    message = f"this bound is above the limit of {limits.BOUND} steps"
    hint = "Use a smaller bound, or the operator without one."
    if from_now:
        hint += (
            f" The limit is {limits.DEADLINE_STEPS:,} for an F[0:n] that is not negated and has "
            "no temporal operator inside; F[<=n] bounds the length driven."
        )
    return SizeLimitError(message, source.locate(span), hint)


def has_deadline(normal: Formula) -> bool:
    return any(node.due or (node.window and node.window.by) for node in normal.walk())


def misplaced_bounds(source: Source, clause: Formula) -> Iterator[SpecrevError]:
    if clause.window and (error := _misplaced_window(source, clause)):
        yield error
    # Each node, its parent, and what negates it: for good, if that is `<->` or `xor`.
    stack: list[tuple[Formula, Formula | None, Op | None]] = [(clause, None, None)]
    from_start = set(_at_the_start(clause))
    while stack:
        node, parent, negation = stack.pop()
        if node.deadline:
            if error := _misplaced(source, node, parent, negation, node in from_start):
                yield error
        elif node.bounds and node.bounds[1] > limits.BOUND and (negation or not node.due):
            yield too_wide(source, node.span or Span(0, 0), from_now=True)
        for position, arg in reversed(list(enumerate(node.args))):
            if not arg.boolean:
                stack.append((arg, node, _negation_below(node, position, negation)))


def _at_the_start(node: Formula) -> Iterator[Formula]:
    """The formula and its conjuncts, which are asked for at the first step."""
    yield node
    if node.op in (Op.AND, Op.LET, Op.WITHIN) and not node.boolean:
        for arg in node.args:
            yield from _at_the_start(arg)


def _eventualities(
    node: Formula, positive: bool = True, lasting: str = ""
) -> Iterator[tuple[Formula, str]]:
    """What is `F`, `U` or `M` in the normal form; and if it is asked for for ever, by what."""
    if node.boolean:
        return
    node = unfold(node)
    op = normal_op(node, positive)
    if op in EVENTUALITIES:
        yield node, lasting
    side, where = _LASTING.get(op, (None, ""))
    for position, arg in enumerate(node.args):
        below = lasting or (where if position == side else "")
        yield from _eventualities(arg, positive != negates(node, position), below)


def _misplaced_window(source: Source, clause: Formula) -> InputError | None:
    found, span = list(_eventualities(clause)), clause.span or Span(0, 0)
    if not found:
        return source.error(
            span,
            "`by` and `after` limit when a goal is reached, and this clause has no `F`, `U` or `M`",
            "Write `F a by 20min` to arrive in time, or `FG a by 20min` to stay from then on.",
        )
    for node, lasting in found:
        if lasting:
            return source.error(
                node.span or span,
                f"`by` and `after` count from the start, and this goal is asked for again and "
                f"again: it is {lasting} once negations are pushed inwards",
                "Give it a clause of its own. To count from a trigger, write "
                "`G(a -> F[<=20min] b)`; to keep returning, `GF[every 20min] b`.",
            )
    return None


def time_limits(clause: Formula) -> list[Formula]:
    """The nodes of a clause as written that have a time, rather than a length."""
    found = []
    for node in clause.walk() if clause.scheduled else ():
        by = node.window.by if node.window else node.deadline
        if (by and by.seconds) or (node.window and node.notation.after):
            found.append(node)
    return found


def check_speed(mission: Mission, formulas: Sequence[Formula]) -> None:
    """Raise an error at the mission's first time: the map has no speed."""
    spans = [task.takes_span for task in mission.tasks.values()]
    spans += [node.span for formula in formulas for node in time_limits(formula)]
    if first := min(filter(None, spans), default=None):
        raise mission.source.error(
            first,
            "a time needs the robot's speed, and the map gives none",
            "Write a line like `speed 1.2` in the road file: length a second. If its lengths are "
            "minutes, write `speed 1 per min`. A road file can `include` a map of another format.",
        )


def doubtful_bounds(mission: Mission, formulas: Sequence[Formula], site: Site) -> list[str]:
    """Warnings of lengths and steps that may be meant as times."""
    uncounted = ["`takes`"] if any(task.takes for task in mission.tasks.values()) else []
    if any(formula.window and formula.window.after for formula in formulas):
        uncounted.append("a pause for `after`")
    warnings = []
    for node in (node for formula in formulas for node in formula.walk()):
        by, span = node.window.by if node.window else node.deadline, node.span or Span(0, 0)
        if by and not by.seconds and uncounted:
            number = length_text(by.bound)
            message = f"the bound {number} is a length, which does not count "
            message += f"{' or '.join(uncounted)}. For a time, write {number}s or {number}min"
            warnings.append(mission.source.warning(span, message))
        elif node.op is Op.EVENTUALLY and node.bounds and node.bounds[0] and _steps_differ(site):
            first, last = node.bounds
            message = f"`F[{first}:{last}]` counts steps, not length or time. For a window in "
            message += f"time, write `F {_operand(node.args[0])} after {first}min by {last}min`"
            warnings.append(mission.source.warning(span, message))
    return list(dict.fromkeys(warnings))[:_MOST_WARNINGS]


def _steps_differ(site: Site) -> bool:
    """From lengths, or from times."""
    lengths = site.roads.weights
    return site.speed is not None or bool(((lengths != 0) & (lengths != 1)).any())


def _negation_below(node: Formula, position: int, negation: Op | None) -> Op | None:
    if negation in (Op.IFF, Op.XOR):
        return negation
    if node.op in (Op.IFF, Op.XOR):
        return node.op
    if negates(node, position):
        return None if negation else node.op
    return negation


def _misplaced(
    source: Source, node: Formula, parent: Formula | None, negation: Op | None, from_start: bool
) -> InputError | None:
    assert node.deadline
    span, (goal,) = node.span or Span(0, 0), node.args
    number, every = bound_text(node), node.deadline.every
    kind, form = ("range", f"GF[every {number}]") if every else ("deadline", f"F[<={number}]")
    if not goal.boolean:
        through = f", through `let {goal.name}`" if goal.op is Op.LET else ""
        return source.error(
            goal.span or span,
            f"the goal of a {kind} cannot have a temporal operator, and this has one{through}",
            _for_a_sequence(node, form, from_start),
        )
    shown = _operand(goal)
    if every and not (parent and parent.op is Op.ALWAYS and not parent.bounds):
        return source.error(
            span,
            "a range needs `G` straight before its `F`",
            f"Write `{form} {shown}` to return again and again, "
            f"or `F[<={number}] {shown}` to arrive once.",
        )
    if negation is None:
        return None
    plain = f"{'GF' if every else 'F'} {shown}"
    if negation is Op.NOT:
        where = "be negated"
        steps = max(1, min(int(node.deadline.bound), limits.BOUND))
        way = f"To keep away for a number of steps, write `G[0:{steps}] !{shown}`."
        way = f"Leave the bound out there: `!{plain}`." if every else way
    elif negation is Op.IMPLIES:
        where = "stand left of `->`, where it is negated"
        way = f"Leave the bound out there, or put it on the right: `{plain} -> {form} b`."
    else:
        where = f"stand inside `{negation.value}`, where it is also negated"
        way = f"Write the one direction that asks for it: `b -> {form} {shown}`."
    return source.error(span, f"a {kind} cannot {where}", way)


def _for_a_sequence(node: Formula, form: str, from_start: bool) -> str:
    if node.deadline and node.deadline.every:
        return f"Bound each goal on its own: `{form} a & {form} b`."
    if not from_start:
        return (
            f"From a trigger, bound each stage on its own: `G(a -> {form} b) & G(b -> {form} c)`. "
            f"From the start, `by` bounds a whole sequence: `F(b & F c) by {bound_text(node)}`."
        )
    whole = Formula(Op.EVENTUALLY, node.args)
    text = mission_text(whole)
    if len(text) > _LONGEST_QUOTE or any(lasting for _, lasting in _eventualities(whole)):
        text = "F(a & F b)"
    return (
        f"To have all of it done by then, end the clause with `by`: `{text} by {bound_text(node)}`."
    )


def _operand(goal: Formula) -> str:
    text = mission_text(goal)
    return "a" if len(text) > _LONGEST_QUOTE else f"({text})" if len(goal.args) > 1 else text
