"""Everything that calls Spot. It runs in a child process: see `client`.

Formulas arrive in postfix form and are put together with Spot's constructors, so its parser
never sees a user's formula.
"""

from __future__ import annotations

from collections import defaultdict
from functools import reduce
from typing import Any

from specrev import limits
from specrev.automata import install
from specrev.automata.automaton import Automaton, Edge, Term
from specrev.automata.postfix import Postfix
from specrev.errors import InputError, SetupError, SizeLimitError
from specrev.ltl.formula import Literal

install.refuse_two_spots()
try:
    import spot
except Exception as error:  # PyPI's `spot` fails in ways of its own
    raise SetupError(f"Spot cannot be imported: {error}", hint=install.advice()) from None
if not all(hasattr(spot, name) for name in ("translate", "formula", "minato_isop", "buddy")):
    raise SetupError(
        "the module `spot` is not the Spot library: PyPI's `spot` is an unrelated package",
        hint=install.advice(),
    )

_CONSTRUCTORS = {"!": "Not", "&": "And", "|": "Or"}
_MOST_SETS = 32
# Spot 2.13 raises SyntaxError, and its `parse_error` is no exception. Later releases raise these.
_PARSE_ERRORS: tuple[type[Exception], ...] = (RuntimeError,)
if issubclass(getattr(spot, "parse_error", object), Exception):
    _PARSE_ERRORS += (spot.parse_error,)

Effort = tuple[str, str]  # Spot's level and preference


def version() -> str:
    return str(spot.version())


def generalized(formula: Postfix) -> Automaton:
    return _plain(spot.translate(_formula(formula), "small", "medium"), state_based=False)


def buchi(formula: Postfix, effort: Effort) -> Automaton:
    return _plain(_buchi(formula, effort), state_based=True)


def intersection(hoa: str, formula: Postfix, effort: Effort) -> Automaton:
    first = _parse(hoa, spot._bdd_dict)
    return _plain(_state_based(spot.product(first, _buchi(formula, effort))), state_based=True)


def fits(conjuncts: list[Postfix], effort: Effort, most_edges: int) -> bool:
    return _product(conjuncts, effort, most_edges) is not None


def is_unsatisfiable(conjuncts: list[Postfix], effort: Effort, most_edges: int) -> bool:
    """False also when that is too costly to tell."""
    product = _product(conjuncts, effort, most_edges)
    return product is not None and bool(product.is_empty())


def includes(hoa: str, others: list[str], most_edges: int) -> list[bool]:
    """Whether the automaton accepts every word of each other one. False if too costly to tell."""
    aborter = spot.output_aborter(most_edges, most_edges)
    rejected = spot.complement(_parse(hoa, spot._bdd_dict), aborter)
    return [
        rejected is not None and not rejected.intersects(_parse(other, spot._bdd_dict))
        for other in others
    ]


def read(text: str, starts: list[tuple[int, ...]]) -> tuple[Automaton, str | None]:
    """The automaton, and what kind it was if it had to be converted.

    Raises `SyntaxError` with Spot's report, or `IndexError` with a start that is no state.
    """
    automaton = _parse(text, spot.make_bdd_dict())
    _check_states(automaton)
    several_starts = len(starts) > 1
    if several_starts:
        _join_starts(automaton, starts)
    kind = None
    acceptance = automaton.acc().name() or f"`{automaton.get_acceptance()}`"
    if not automaton.is_existential():
        kind = f"an alternating {acceptance} automaton"
    elif not automaton.acc().is_buchi():
        kind = f"an automaton with {acceptance} acceptance"
    elif not automaton.prop_state_acc().is_true():
        kind = "a Büchi automaton with acceptance on transitions"
    elif several_starts:
        kind = "a Büchi automaton with several starts"
    if kind:
        try:
            automaton = _state_based(spot.remove_alternation(automaton))
        except RuntimeError:
            hint = "Give a Büchi automaton, or the formula."
            raise InputError(f"this is {kind}, which Spot cannot convert", hint=hint) from None
    return _plain(automaton, state_based=True), kind


def _join_starts(automaton: Any, starts: list[tuple[int, ...]]) -> None:
    """Give an automaton that was read without its `starts` one state with the edges of them all.

    Spot 2.13's parser would splice one start's list of edges onto another's, and it loses
    edges when either list is empty.
    """
    joint = automaton.get_init_state_number()  # added after the file's own states
    if (last := max(map(max, starts))) >= joint:
        raise IndexError(last)
    entered = {target for edge in automaton.edges() for target in automaton.univ_dests(edge)}
    if all(len(start) == 1 for start in starts):
        joint = max((state for (state,) in starts if state not in entered), default=joint)
    automaton.set_init_state(joint)
    # No run comes back here, so these marks only have to agree with each other.
    marks = next((list(edge.acc.sets()) for edge in automaton.out(joint)), [])
    for start in (start for start in starts if start != (joint,)):
        moves = {frozenset[int](): spot.buddy.bddtrue}
        for state in start:
            earlier, moves = moves, defaultdict(lambda: spot.buddy.bddfalse)
            for edge in automaton.out(state):
                for targets, condition in earlier.items():
                    moves[targets.union(automaton.univ_dests(edge))] |= condition & edge.cond
        for targets, condition in moves.items():
            if condition != spot.buddy.bddfalse:
                automaton.new_univ_edge(joint, sorted(targets), condition, marks)
    state_based = automaton.prop_state_acc()
    automaton.prop_reset()
    automaton.prop_state_acc(state_based)


def _parse(text: str, dictionary: Any) -> Any:
    # Not `spot.automaton`, which runs text that ends in `|` as a command.
    options = spot.automaton_parser_options()
    options.raise_errors, options.trust_hoa, options.ignore_abort = True, False, False
    parser = spot.automaton_stream_parser(text, "input", options)
    try:
        first, second = parser.parse(dictionary), parser.parse(dictionary)
    except _PARSE_ERRORS as error:
        raise SyntaxError(str(error)) from None
    if first.aut is None or first.aborted:
        raise InputError("the file holds no complete automaton")
    if second.aut is not None:
        raise InputError("the file holds several automata", hint="Keep one.")
    return first.aut


def _buchi(formula: Postfix, effort: Effort) -> Any:
    # Direct simulation only. With the default, Spot 2.13's state-based automaton for
    # `Fc R XXa` rejects a word on which `a` always holds and `c` never does.
    extra = "ba-simul=1" if "high" in effort else None
    return spot.translate(_formula(formula), "Buchi", "state-based", *effort, xargs=extra)


def _state_based(automaton: Any) -> Any:
    return spot.postprocess(automaton, "Buchi", "state-based", "low", "any")


def _product(conjuncts: list[Postfix], effort: Effort, most_edges: int) -> Any:
    """None once it passes `most_edges`. Unlike translation, a product can be stopped by size."""
    aborter = spot.output_aborter(most_edges, most_edges)
    product = spot.translate(spot.formula.tt())
    for conjunct in conjuncts:
        factor = spot.translate(_formula(conjunct), "low", effort[1])
        if product.num_sets() + factor.num_sets() > _MOST_SETS:
            return None
        product = spot.product(product, factor, aborter)
        if product is None:
            return None
        product.merge_edges()
        if product.num_edges() > most_edges:  # the aborter looks only between states
            return None
    return product


def _formula(postfix: Postfix) -> Any:
    build = spot.formula
    stack: list[Any] = []
    for op, arity, name, bounds in postfix:
        args = [stack.pop() for _ in range(arity)][::-1]
        if not args:
            stack.append(build.ap(name) if name else build.tt() if op == "true" else build.ff())
        elif bounds:
            stack.append(_window(op, args[0], *bounds))
        else:
            constructor = getattr(build, _CONSTRUCTORS.get(op, op))
            stack.append(constructor(args) if op in "&|" else constructor(*args))
    return stack[0]


def _window(op: str, operand: Any, first: int, last: int) -> Any:
    build = spot.formula
    join = build.And if op == "G" else build.Or
    window = reduce(lambda rest, _: join([operand, build.X(rest)]), range(last - first), operand)
    return reduce(lambda rest, _: build.X(rest), range(first), window)


def _check_states(automaton: Any) -> None:
    if automaton.num_states() > limits.AUTOMATON_STATES:
        raise SizeLimitError(f"the automaton has more than {limits.AUTOMATON_STATES:,} states")


def _plain(automaton: Any, state_based: bool) -> Automaton:
    _check_states(automaton)
    states = range(automaton.num_states())
    accepting = frozenset(s for s in states if state_based and automaton.state_is_accepting(s))
    guards = _Guards(automaton)
    edges = []
    for state in states:
        merged: dict[tuple[int, int], Any] = defaultdict(lambda: spot.buddy.bddfalse)
        for edge in automaton.out(state):
            if state_based:
                marks = int(edge.dst in accepting)
            else:
                marks = sum(1 << mark for mark in edge.acc.sets())
            merged[edge.dst, marks] |= edge.cond
        row = [Edge(target, guards.terms(cond), marks) for (target, marks), cond in merged.items()]
        edges.append([edge for edge in row if edge.terms])
    atoms = tuple(atom.ap_name() for atom in automaton.ap())
    sets = 1 if state_based else automaton.num_sets()
    return Automaton(atoms, automaton.get_init_state_number(), edges, sets, accepting)


class _Guards:
    """BDDs as sums of products, by Minato's algorithm."""

    def __init__(self, automaton: Any) -> None:
        variable = automaton.get_dict().varnum
        self._literals = {
            (variable(atom), positive): Literal(atom.ap_name(), positive)
            for atom in automaton.ap()
            for positive in (True, False)
        }
        self._known: dict[int, tuple[Any, tuple[Term, ...]]] = {}
        self._count = 0

    def terms(self, condition: Any) -> tuple[Term, ...]:
        if condition.id() not in self._known:
            cover = spot.minato_isop(condition)
            terms: list[Term] = []
            while (cube := cover.next()).id() != 0:
                terms.append(self._term(cube))
                self._check(len(terms))
            # The BDD is kept so that its number is not given to another.
            self._known[condition.id()] = condition, tuple(terms)
        found = self._known[condition.id()][1]
        self._count += len(found)
        self._check(0)
        return found

    def _term(self, cube: Any) -> Term:
        literals = []
        while cube.id() != 1:
            high = spot.buddy.bdd_high(cube)
            positive = high.id() != 0
            literals.append(self._literals[spot.buddy.bdd_var(cube), positive])
            cube = high if positive else spot.buddy.bdd_low(cube)
        return tuple(literals)

    def _check(self, more: int) -> None:
        if self._count + more > limits.AUTOMATON_TERMS:
            message = f"the automaton's guards have more than {limits.AUTOMATON_TERMS:,} terms"
            raise SizeLimitError(message)
