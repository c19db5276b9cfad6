"""How places look to a mission.

A letter stands for the places at which the same propositions hold. A symbol is a letter as one step
reads it: with a valuation of the comparisons of counters, and with an exception or without. Its
number is `letter + size * (valuation + valuations * excused)`. Sets of symbols are integers, with a
bit for each.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_

import numpy as np

from specrev.abstraction.facts.valuations import Valuations
from specrev.abstraction.run import Step
from specrev.automata.automaton import Term
from specrev.graphs.digraph import Array, renumber
from specrev.ltl.evaluate import bits, flags_of
from specrev.ltl.formula import Literal
from specrev.maps.roadmap import RoadMap


@dataclass(frozen=True)
class Alphabet:
    size: int
    holds: dict[str, int]
    valuations: int = 1

    @property
    def unexcused(self) -> int:
        """How many symbols use no exception. They come first."""
        return self.size * self.valuations

    @property
    def every(self) -> int:
        return (1 << 2 * self.unexcused) - 1

    @property
    def exceptions(self) -> int:
        return self.every >> self.unexcused << self.unexcused

    def with_atoms(self, holds: dict[str, int]) -> Alphabet:
        return Alphabet(self.size, holds, self.valuations)

    def layers(self, symbols: int) -> list[int]:
        """The letters of the symbols under each valuation: without an exception, then with one."""
        all_letters = (1 << self.size) - 1
        return [symbols >> at & all_letters for at in range(0, 2 * self.unexcused, self.size)]

    def letters(self, symbols: int) -> int:
        """The letters that the symbols have, however a step reads them."""
        if self.valuations == 1:
            return (symbols | symbols >> self.size) & (1 << self.size) - 1
        return reduce(or_, self.layers(symbols))

    def with_letters(self, letters: int) -> int:
        """All the symbols that have one of the letters."""
        return letters * (self.every // ((1 << self.size) - 1))

    def valuations_of(self, symbols: int) -> set[int]:
        return {at % self.valuations for at, layer in enumerate(self.layers(symbols)) if layer}

    def flags(self, symbols: int) -> Array:
        """For each letter, whether one of the symbols has it."""
        return flags_of(self.letters(symbols), self.size)

    def symbols(self, letters: Array, steps: Sequence[Step]) -> Array:
        """The symbol of each step, given its letter."""
        layers = [step.valuation + self.valuations * step.excused for step in steps]
        return np.asarray(letters + self.size * np.array(layers))

    def step(self, node: int, symbol: int) -> Step:
        return Step(node, symbol >= self.unexcused, symbol // self.size % self.valuations)

    def literal(self, literal: Literal) -> int:
        return self.holds[literal.name] ^ (0 if literal.positive else self.every)

    def guard(self, terms: Iterable[Term]) -> int:
        symbols = 0
        for term in terms:
            met = self.every
            for literal in term:
                met &= self.literal(literal)
            symbols |= met
        return symbols


def alphabet_of(
    road_map: RoadMap,
    atoms: Iterable[str],
    places: Array,
    valuations: Valuations,
    taken: Mapping[str, Array] | None = None,
    steps: int = 0,
) -> tuple[Alphabet, Array]:
    """The alphabet of some places and of some `steps` of a past, and the letter of each.

    `taken` has flags for those steps: where each proposition held.
    """
    where = {atom: road_map.where(atom) for atom in atoms if atom not in valuations.comparisons}
    count = len(road_map.places)
    for atom, flags in (taken or {}).items():
        where[atom] = np.append(where[atom], count + np.flatnonzero(flags))
    places = np.append(places, count + np.arange(steps))
    looks = np.zeros(count + steps, np.int64)
    unused = 1
    for found in where.values():
        split = renumber(looks[found])
        looks[found] = unused + split
        unused += int(split.max(initial=0)) + 1
    letters = renumber(looks[places])
    size = int(letters.max()) + 1
    letter_at = np.full(len(looks), size)
    letter_at[places] = letters
    holds = {}
    for atom, found in where.items():
        flags = np.zeros(size + 1, bool)
        flags[letter_at[found]] = True
        holds[atom] = bits(np.tile(flags[:size], 2 * valuations.count))
    for name in valuations.comparisons:
        truths = [valuations.holds(name, valuation) for valuation in range(valuations.count)]
        holds[name] = bits(np.repeat(np.tile(truths, 2), size))
    return Alphabet(size, holds, valuations.count), letters
