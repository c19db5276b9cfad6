"""Reading a never claim, with the meaning that Spin gives it, into HOA.

Spot's own reader drops an option that has no `goto`, lets a `goto` lead nowhere, and reads
guards as formulas, in which `Fire` is `F ire`.

    claim   = "never" [name] "{" state... "}"
    state   = (label ":")... ("if" option... "fi" | "do" option... "od" | action)
    option  = "::" action
    action  = "atomic" "{" action "}" | jump | guard [("->" | ";") (jump | "assert" guard)]
    jump    = "goto" label | "break"
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto

from specrev import limits
from specrev.automata.claim_tokens import Guards, Token, Tokens, negation
from specrev.errors import SizeLimitError
from specrev.text.names import nearest
from specrev.text.source import Source

_ELSE = "else"
_ACCEPT_ALL = "accept_all"


class _Exit(Enum):
    STAY = auto()  # round a `do` again
    NEXT = auto()  # to the statement that follows
    MATCH = auto()  # a failed assertion, or the closing brace: whatever follows is accepted


@dataclass
class _State:
    number: int
    accepting: bool
    options: list[tuple[str, Token | _Exit]] = field(default_factory=list)


def claim_as_hoa(source: Source) -> tuple[str, list[str], list[str]]:
    """HOA whose propositions are "0", "1" and so on, their names, and any warnings."""
    claim = _Claim(source)
    claim.read()
    return "\n".join(claim.hoa()), list(claim.guards.names), claim.warnings


class _Claim:
    def __init__(self, source: Source) -> None:
        self.warnings: list[str] = []
        self._source = source
        self._tokens = Tokens(source)
        self.guards = Guards(self._tokens)
        self._states: list[_State] = []
        self._labelled: dict[str, _State] = {}
        self._mentioned: dict[str, int] = {}  # states are numbered as they are first mentioned

    def read(self) -> None:
        tokens = self._tokens
        tokens.expect("never")
        if tokens.next.is_word:
            tokens.take()
        tokens.expect("{")
        self._state()
        while not tokens.skip("}"):
            self._state()
        tokens.skip(";")
        if tokens.next.text == "never":
            raise self._source.error(
                tokens.next.span, "the file holds several automata", "Keep one."
            )
        tokens.expect("")

    def hoa(self) -> Iterator[str]:
        match = self._mentioned.get(_ACCEPT_ALL) if _ACCEPT_ALL not in self._labelled else None
        bodies: dict[int, list[str]] = {}
        for index, state in enumerate(self._states):
            body = bodies[state.number] = ["{0}"] * state.accepting
            for guard, goal in state.options:
                target = self._target(index, goal)
                if target is None:
                    target = match = self._sink() if match is None else match
                body.append(f"[{guard}] {target}")
        if match is not None:
            bodies.setdefault(match, ["{0}", f"[t] {match}"])
        count = len(self.guards.names)
        yield f"HOA: v1 Start: 0 Acceptance: 1 Inf(0) AP: {count}"
        yield " ".join(f'"{number}"' for number in range(count))
        yield from (f"Alias: {alias} {label}" for label, alias in self.guards.aliases.items())
        yield "--BODY--"
        for number in range(len(self._mentioned)):
            yield " ".join([f"State: {number}", *bodies.get(number, ())])
        yield "--END--"

    def _target(self, index: int, goal: Token | _Exit) -> int | None:
        """None for a state that accepts everything."""
        if isinstance(goal, Token):
            if goal.text in self._labelled:
                return self._labelled[goal.text].number
            close = nearest(goal.text, self._labelled)
            raise self._source.error(
                goal.span,
                f"this never claim has no label `{goal.text}`",
                f"Did you mean `{close}`?" if close else "Add the state, or mend the `goto`.",
            )
        index += goal is _Exit.NEXT
        ended = goal is _Exit.MATCH or index == len(self._states)
        return None if ended else self._states[index].number

    def _sink(self) -> int:
        own = self._labelled.get(_ACCEPT_ALL)
        if own and own.options == [("t", _Exit.STAY)]:
            return own.number
        return self._number(f"state {len(self._mentioned)}")

    def _number(self, label: str) -> int:
        if len(self._mentioned) > limits.AUTOMATON_STATES:
            message = f"the automaton has more than {limits.AUTOMATON_STATES:,} states"
            raise SizeLimitError(message, self._source.locate(self._tokens.next.span))
        return self._mentioned.setdefault(label, len(self._mentioned))

    def _state(self) -> None:
        tokens, labels = self._tokens, []
        while tokens.next.is_word and tokens.after_next.text == ":":
            labels.append(tokens.take())
            tokens.take()
        number = self._number(labels[0].text if labels else f"state {len(self._mentioned)}")
        state = _State(number, any(label.text.startswith("accept") for label in labels))
        for label in labels:
            if self._labelled.setdefault(label.text, state) is not state:
                message = f"this never claim has the label `{label.text}` twice"
                raise self._source.error(label.span, message, "Rename one of the two.")
        self._states.append(state)
        opening = tokens.next
        if opening.text in ("if", "do"):
            self._choice(state)
        elif opening.text == "}" and labels:
            state.accepting, state.options = True, [("t", _Exit.STAY)]
        elif opening.text in ("goto", "break", "else"):
            raise tokens.unexpected("`if`, `do`, `skip` or a guard")
        else:
            state.options = [self._action(_Exit.NEXT)]
        while tokens.skip(";"):
            pass
        if opening.text == "skip" and state.options == [("t", _Exit.NEXT)]:
            self._lone_skip(state, labels, opening)

    def _lone_skip(self, state: _State, labels: list[Token], skip: Token) -> None:
        """`accept_all: skip` is how translators write a state that accepts everything."""
        is_last = self._tokens.next.text == "}"
        if state.accepting and not is_last and labels[0].text != _ACCEPT_ALL:
            message = "this `skip` is read as accepting whatever follows; Spin would run on past it"
            self.warnings.append("the never claim, " + self._source.warning(skip.span, message))
        if state.accepting or is_last:
            state.accepting, state.options = True, [("t", _Exit.STAY)]

    def _choice(self, state: _State) -> None:
        tokens = self._tokens
        loops = tokens.take().text == "do"
        tokens.expect("::")
        options = [self._action(_Exit.STAY if loops else _Exit.NEXT)]
        while tokens.skip("::"):
            options.append(self._action(_Exit.STAY if loops else _Exit.NEXT))
        tokens.expect("od" if loops else "fi", or_else="`::` or ")
        others = self.guards.joined("|", ["f", *(g for g, _ in options if g != _ELSE)])
        state.options = [(negation(others) if g == _ELSE else g, goal) for g, goal in options]

    def _action(self, otherwise: _Exit) -> tuple[str, Token | _Exit]:
        """A guard, and where it leads: to `otherwise`, if it does not say."""
        tokens = self._tokens
        atomic = tokens.skip("atomic")
        if atomic:
            tokens.expect("{")
        guard, joined = "t", True
        if tokens.next.text not in ("goto", "break"):
            if not tokens.skip("skip"):
                guard = _ELSE if tokens.skip("else") else self.guards.read()
            joined = tokens.skip("->") or tokens.skip(";") or tokens.begins_a_line()
        goal = self._jump(guard, otherwise) if joined else otherwise
        while tokens.skip(";"):
            pass
        if atomic:
            tokens.expect("}")
            tokens.skip(";")
        # Translators write a state without a way out as `false`, which leads nowhere.
        return guard, _Exit.STAY if guard == "f" and goal is _Exit.NEXT else goal

    def _jump(self, guard: str, otherwise: _Exit) -> Token | _Exit:
        tokens = self._tokens
        if tokens.skip("goto"):
            if not tokens.next.is_word:
                raise tokens.unexpected("a label")
            self._number(tokens.next.text)
            return tokens.take()
        if otherwise is _Exit.STAY and tokens.skip("break"):
            return _Exit.NEXT
        if tokens.next.text == "assert":
            where = tokens.take().span
            if self.guards.read() not in ("f", negation(guard)):
                hint = "Write `atomic { (a) -> assert(!(a)) }`, or `(a) -> goto accept_all`."
                raise self._source.error(where, "this assertion does not deny its guard", hint)
            self._number(_ACCEPT_ALL)
            return _Exit.MATCH
        if tokens.last.text == "->":
            raise tokens.unexpected("`goto`")
        return otherwise
