"""The ledger as a resource. Where less of a counter is always as good, it dominates more."""

from __future__ import annotations

from specrev.abstraction.facts.ledger import Entry, Ledger
from specrev.product.product import Arc, Product
from specrev.product.resources.clocks import Readings


class Stock:
    """Its readings are a number for all that must be equal, and its negative; minus the tasks
    done, so that a search for any run goes deep; and the counters that have a better direction."""

    exact = 1

    def __init__(self, product: Product, ledger: Ledger, noticed: int) -> None:
        """`noticed` are the letters of the tasks that some monitor can tell from a wait."""
        self._product, self._ledger, self._signs = product, ledger, ledger.better
        self._idle = ledger.idle(noticed)
        self._numbers: dict[Entry, int] = {}
        self._entries: dict[Readings, Entry] = {}
        self._steps: dict[tuple[Readings, int, int], Readings | None] = {}
        self.initial = self._readings(ledger.initial)

    def effect(self, source: int, arc: Arc) -> tuple[int, int]:
        alphabet, symbol = self._product.alphabet, arc[2]
        return symbol % alphabet.size, symbol % alphabet.unexcused // alphabet.size

    def after(self, readings: Readings, effect: tuple[int, int]) -> Readings | None:
        key = readings, *effect
        if key not in self._steps:
            self._steps[key] = self._step(*key)
        return self._steps[key]

    def delay(self, readings: Readings) -> float:
        return 0.0

    def _step(self, readings: Readings, letter: int, valuation: int) -> Readings | None:
        entry = self._ledger.after(self._entries[readings], letter)
        if entry is None or (self._idle >> letter & 1 and readings != self.initial):
            return None
        # A move may read a counter as worse than it is. A better value then has all its moves.
        for counter, value in enumerate(entry.values if self._product.joint.compares else ()):
            low, high = self._ledger.valuations.span(valuation, counter)
            sign = self._signs[counter]
            if (value < low and sign >= 0) or (value > high and sign <= 0):
                return None
        return self._readings(entry)

    def _readings(self, entry: Entry) -> Readings:
        pairs = list(zip(entry.values, self._signs, strict=True))
        exact = entry._replace(values=tuple(value for value, sign in pairs if not sign))
        number = self._numbers.setdefault(exact, len(self._numbers))
        done = entry.done.bit_count()
        readings = number, -number, -done, *(-sign * value for value, sign in pairs if sign)
        self._entries[readings] = entry
        return readings
