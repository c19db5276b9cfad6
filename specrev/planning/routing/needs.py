"""What one monitor asks of every plan, by the meaning of its clause and not its spelling."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import permutations

from specrev.abstraction.abstract_map import AbstractMap
from specrev.ltl.formula import Op
from specrev.product.language import Language
from specrev.product.monitor import Monitor
from specrev.subsets.shrink import shrink

MOST_COMPARED = 12  # goals of one clause that are compared two by two, for their order


class Needs:
    """Its `goals` are the sets of symbols worth asking about. Each question is put once."""

    def __init__(self, monitor: Monitor, language: Language, abstract: AbstractMap) -> None:
        alphabet = self._alphabet = abstract.alphabet
        self.monitor, self.letters = monitor, alphabet.letters
        self.symbols, self.once = cache(language.symbols), cache(language.needs)
        self.again, self.first = cache(language.needs_again), cache(language.needs_first)
        masks = list(monitor.alphabet.holds.values())
        masks += [alphabet.every ^ mask for mask in masks]
        # A goal that has been given up is met anywhere, by an exception; so may a comparison be.
        everywhere = alphabet.letters(alphabet.every)
        goals = [m for m in dict.fromkeys(masks) if m and alphabet.letters(m) != everywhere]
        if len(masks) > 2 and not any(self.once((goal,)) for goal in narrowest(goals)[:2]):
            # `F a | F b` asks for a set that it has no name for.
            kinds = [k for k in monitor.classes if not alphabet.letters(k) >> abstract.blank & 1]
            if self.once((sum(kinds),)):
                goals.append(sum(shrink(kinds, lambda some: self.once((sum(some),)))))
        has_memory = len(language.states) > 1 or language.has_marks
        self.goals = list(dict.fromkeys(filter(None, goals))) if has_memory else []

    def met_by(self, known: Iterable[int]) -> list[int]:
        """The goals that a visit to one of the known sets of letters always meets."""
        visits = list(map(self._alphabet.with_letters, known))
        return [goal for goal in self.goals if any(not visit & ~goal for visit in visits)]

    def needs_once(self, goal: int, givens: list[int]) -> int | None:
        """The first of `givens` under which the goal is needed. 0 stands for nothing given."""
        return next((given for given in _others(givens, goal) if self.once((goal,), given)), None)

    def needs_again(self, goal: int, givens: list[int]) -> bool:
        return any(self.again(goal, given) for given in _others(givens, goal))

    def chains(self, goals: list[int]) -> Iterator[tuple[int, ...]]:
        """Orders in which it needs these goals, if the first of each is met."""
        ltl = self.monitor.ltl
        atoms = [node for node in ltl.formula.walk() if node.op is Op.ATOM] if ltl else []
        written = [mask for node in atoms if ltl and (mask := ltl.symbols(node)) in goals]
        for chain in dict.fromkeys([tuple(written), tuple(dict.fromkeys(written))]):
            if len(set(chain)) > 1 and self._needs_chain(chain):
                yield chain
                return
        yield from filter(self._needs_chain, permutations(goals[:MOST_COMPARED], 2))

    def _needs_chain(self, chain: tuple[int, ...]) -> bool:
        # A visit by an exception need not count as the first goal, and then starts no chain.
        surely_met = chain[0] in self.met_by([self.letters(chain[0])])
        return self.once(chain, chain[0] if surely_met else 0)


def narrowest(sets: Iterable[int]) -> list[int]:
    """The sets that contain no other."""
    every = list(dict.fromkeys(sets))
    wide = (one for one in every if one.bit_count() > 1)
    implied = {one for one in wide if any(other != one and not other & ~one for other in every)}
    return [one for one in every if one not in implied]


def _others(givens: list[int], goal: int) -> Iterator[int]:
    """The givens that do not say at once that the goal is met."""
    return (given for given in givens if not given or given & ~goal)
