"""Spot, at arm's length.

Its translator has no time limit, heeds no signal, and numbers states by what its process built
before. So each session gets a fresh child process, which is stopped when the time is up.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from specrev import limits
from specrev.automata.automaton import Automaton, Label
from specrev.automata.hoa import hoa_text
from specrev.automata.hoa_input import Start
from specrev.automata.postfix import Postfix, postfix
from specrev.errors import SizeLimitError
from specrev.ltl.formula import Formula, Literal, Op, conjunction
from specrev.ltl.measure import breadth, guard_terms, width
from specrev.ltl.normal import conjuncts
from specrev.runtime.budget import Budget
from specrev.runtime.child import ChildDied
from specrev.runtime.pool import Pool

_MOST_BREADTH = 12  # open obligations: 2 ** 12 states take Spot seconds
_MOST_ATOMS = 200  # Spot's guards are BDDs over all of them
_MOST_CHOICES = 3  # disjunctions of temporal formulas, which Spot multiplies out
_NARROW = 8  # temporal operators, up to which Spot's full simplification is quick
_MOST_COMPLEMENT = 20_000  # edges: a complement can be exponentially large

pool = Pool("specrev.automata.server", limits.SPOT_MEMORY)


class Spot:
    """One session. Formulas are in normal form, and the user's names are kept from Spot."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._child = pool.take()
        self._translated: dict[Postfix, Automaton] = {}  # remedies ask again, for other maps

    def __enter__(self) -> Spot:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is None and self._child.alive:
            self._child.forget()
            pool.give_back(self._child)
        else:
            self._child.close()

    def check_installed(self) -> None:
        self._call("version")

    def generalized(self, formula: Postfix) -> Automaton:
        if formula not in self._translated:
            self._translated[formula] = self._call("generalized", formula)
        return self._translated[formula]

    def check_size(self, formula: Formula, most_edges: int) -> None:
        """Raise `SizeLimitError` if the automaton is too large, without trying to build it."""
        parts = self._parts(formula)
        if parts is None or not self._call("fits", parts, _effort(formula), most_edges):
            raise SizeLimitError(
                f"the whole mission's automaton could have more than {most_edges:,} transitions",
                hint="Use --level occurrence, which needs no such automaton.",
            )

    def buchi(self, formula: Formula) -> Automaton:
        """State-based. Call `check_size` first."""
        names = _stand_ins(formula.atoms())
        return _restored(self._call("buchi", postfix(formula, names), _effort(formula)), names)

    def intersection(self, automaton: Automaton, formula: Formula) -> Automaton:
        names = _stand_ins([*automaton.atoms, *formula.atoms()])
        hoa = hoa_text(automaton.renamed([names[atom] for atom in automaton.atoms]))
        found = self._call("intersection", hoa, postfix(formula, names), _effort(formula))
        return _restored(found, names)

    def is_unsatisfiable(self, formulas: Sequence[Formula]) -> bool:
        """True only when proved."""
        formula = conjunction(formulas)
        parts, most = self._parts(formula), limits.TRANSLATED_EDGES
        return parts is not None and self._call("is_unsatisfiable", parts, _effort(formula), most)

    def needless(self, automaton: Automaton, literals: Sequence[Literal]) -> set[Literal]:
        """The literals that are proved to change no verdict if they are left out of every guard."""
        names = _stand_ins(automaton.atoms)
        stand_ins = [names[atom] for atom in automaton.atoms]
        guards = automaton.guards().items()
        relaxed = (
            automaton.without([Label(literal, *on) for on, used in guards if literal in used])
            for literal in literals
        )
        whole, *others = (hoa_text(one.renamed(stand_ins)) for one in (automaton, *relaxed))
        found = self._call("includes", whole, others, _MOST_COMPLEMENT)
        return {literal for literal, same in zip(literals, found, strict=True) if same}

    def read(self, text: str, starts: list[Start]) -> tuple[Automaton, str | None]:
        found: tuple[Automaton, str | None] = self._call("read", text, starts)
        return found

    def _parts(self, formula: Formula) -> list[Postfix] | None:
        names = _stand_ins(formula.atoms())
        parts = list(conjuncts(formula))
        if len(names) > _MOST_ATOMS or max(map(breadth, parts)) > _MOST_BREADTH:
            return None
        if min(guard_terms(formula), 2 ** len(names)) > 2**_MOST_BREADTH:
            return None
        return sorted({postfix(part, names) for part in parts}, key=repr)

    def _call(self, function: str, *arguments: object) -> Any:
        while True:
            self._budget.check()
            if not self._child.alive:
                self._child.close()
                self._child = pool.take()
            try:
                return self._child.call(function, *arguments, seconds=self._budget.remaining())
            except TimeoutError:
                continue  # the budget raises what fits
            except MemoryError:
                raise SizeLimitError(f"Spot ran out of memory while {self._budget.stage}") from None
            except ChildDied as error:
                raise SizeLimitError(
                    f"Spot crashed while {self._budget.stage}: {error}",
                    hint="This usually means that it ran out of memory. Try --level occurrence.",
                ) from None
            except RuntimeError as error:
                cause = str(error).strip().partition("\n")[0]
                message = f"Spot gave up while {self._budget.stage}: {cause}"
                raise SizeLimitError(message, hint="Try --level occurrence.") from None


def _effort(formula: Formula) -> tuple[str, str]:
    """Spot's default, unless its simplifications could take minutes on a few dozen states."""
    choices = sum(
        node.op is Op.OR and sum(not arg.boolean for arg in node.args) > 1
        for node in formula.walk()
    )
    if choices > _MOST_CHOICES and width(formula) > _NARROW:
        return "low", "any"
    wide = [part for part in conjuncts(formula) if width(part) > _NARROW]
    if not wide:
        return "high", "small"
    return "low", "small" if all(len(part.atoms()) <= _NARROW for part in wide) else "any"


def _stand_ins(atoms: Sequence[str]) -> dict[str, str]:
    return {atom: f"p{number}" for number, atom in enumerate(sorted(set(atoms)))}


def _restored(automaton: Automaton, names: dict[str, str]) -> Automaton:
    originals = {stand_in: name for name, stand_in in names.items()}
    return automaton.renamed([originals[atom] for atom in automaton.atoms])
