"""Every short lasso of a small map, and LTL with deadlines on it, from the definitions alone.

Formulas are the tuples of `reference`, with ("F[<=2.5]", f) and ("GF[every 3]", f) besides.
"""

import itertools
import re
from fractions import Fraction
from functools import cache


@cache
def exact(number):
    return Fraction(str(number))


class Word:
    def __init__(self, world, prefix, loop):
        self.world, self.places, self.start = world, [*prefix, *loop], len(prefix)
        roads = itertools.pairwise([*self.places, loop[0]])
        self.lengths = [exact(world.roads[road]) for road in roads]
        self.length, self.rests = sum(self.lengths), not sum(self.lengths[self.start :])

    def onward(self, position, count=0):
        """Positions from this one on, with how far each is, until all have been seen."""
        far = 0
        for _ in range(max(count, len(self.places) + 1)):
            yield position, far
            far += self.lengths[position]
            position = position + 1 if position + 1 < len(self.places) else self.start

    def meets(self, formula):
        return self.truth(formula)[0]

    def truth(self, formula):
        op, *args = formula
        if not args:
            names = (self.world.labels[place] | {place, "true"} for place in self.places)
            return [op in here for here in names]
        values = list(map(self.truth, args))
        return [self._at(position, op, *values) for position in range(len(self.places))]

    def _at(self, position, op, a, b=None):
        now = {
            "!": lambda: not a[position],
            "&": lambda: a[position] and b[position],
            "|": lambda: a[position] or b[position],
            "->": lambda: not a[position] or b[position],
            "<->": lambda: a[position] == b[position],
            "xor": lambda: a[position] != b[position],
        }
        if op in now:
            return now[op]()
        numbers = list(map(exact, re.findall(r"[0-9.]+", op)))
        ahead = [at for at, _ in self.onward(position)]
        if op.startswith("F[<="):
            return any(a[at] and far <= numbers[0] for at, far in self.onward(position))
        if op.startswith("GF[every"):
            later = (list(self.onward(at))[1:] for at in ahead)
            return all(any(a[at] and far <= numbers[0] for at, far in one) for one in later)
        if op[0] in "XFG":
            first, last = numbers * (2 // len(numbers)) if numbers else (op == "X", op == "X")
            window = [at for at, _ in self.onward(position, int(last) + 1)]
            window = window[int(first) : int(last) + 1] if numbers or op == "X" else ahead
            return (all if op[0] == "G" else any)(a[at] for at in window)
        for at in ahead:
            if b[at] if op in "UW" else a[at] and b[at]:
                return True
            if not (a[at] if op in "UW" else b[at]):
                return False
        return op in "WR"


def words(world, most_places):
    """Shortest first. On a dense map, those with the most places are left out."""
    walks, found = [[start] for start in world.starts], []
    for walk in walks:
        onward = [target for source, target in world.roads if source == walk[-1]]
        walks += [[*walk, place] for place in onward if len(walk) < most_places and not walks[400:]]
        found += [Word(world, walk[:i], walk[i:]) for i, p in enumerate(walk) if p in onward]
    return sorted(found, key=lambda word: word.length)


def first_meeting(candidates, formulas):
    return next((word for word in candidates if all(map(word.meets, formulas))), None)
