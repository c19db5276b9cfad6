"""Counters as capacities of a job.

A tour's reading is never above the plan's own: whatever could lower it is a stop that the tour
makes too, or a station that it may call at. A counter that is used up, such as a tank, is read
from its limit downwards.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from specrev.abstraction.abstract_map import AbstractMap
from specrev.planning.routing.job import Capacity

MOST_STATIONS = 6  # kinds, for one counter: with more, a tour could refill almost anywhere


def capacities(
    abstract: AbstractMap, visited: Sequence[int], allowed: int, looping: int, strict: bool = False
) -> Iterator[Capacity]:
    """`visited` are the sets of letters that every plan meets. The rest are a job's symbols.

    With `strict`, each task among them is taken to be done once, which a plan need not keep to.
    """
    ledger = abstract.ledger
    for counter in range(len(ledger.counters)):
        for sign in (1, -1) if ledger.drops[counter] is None else (1,):
            capacity = _capacity(abstract, counter, sign, visited, (allowed, looping), strict)
            rises = any(amount > 0 for amount in (capacity.added or {}).values())
            binds = rises or capacity.initial > capacity.final
            if binds and len(capacity.refills) <= MOST_STATIONS:
                yield capacity


def _capacity(
    abstract: AbstractMap,
    counter: int,
    sign: int,
    visited: Sequence[int],
    symbol_sets: tuple[int, int],
    strict: bool,
) -> Capacity:
    ledger = abstract.ledger
    limit, drops = ledger.counters[counter].limit, ledger.drops[counter] or {}

    def reading(value: int) -> int:
        return value if sign > 0 else limit - value

    added, refills, undone, initial = {}, {}, set(), reading(ledger.initial.values[counter])
    first_step = int(abstract.letters[abstract.starts[0]])
    for number, letters, (amount, sets) in ledger.changes(counter):
        done = number is not None and letters in visited and not letters >> first_step & 1
        once = number is not None and ledger.tasks[number].once
        if done and not sets and (amount * sign > 0 or once or strict):
            added[letters] = amount * sign
        elif number is not None and number in drops:
            undone.add(ledger.task_letters[drops[number]])
            initial += amount if ledger.has_done(drops[number]) else 0
        elif sets or amount * sign < 0:
            # An `on` that shares the step could lower it further.
            low = max(0, reading(amount)) if sets and not ledger.triggers else 0
            refills[letters] = low
    # A load whose drop is no stop may be gone at any time.
    added = {letters: amount for letters, amount in added.items() if letters not in undone}
    most, final = (
        max(map(reading, extremes(abstract, counter, symbols)), default=0)
        for symbols in symbol_sets
    )
    return Capacity(refills, most, added, initial, final, paired=bool(drops))


def extremes(abstract: AbstractMap, counter: int, symbols: int) -> Iterator[int]:
    """The least and the greatest value of the counter, under each valuation of the symbols."""
    for valuation in abstract.alphabet.valuations_of(symbols):
        yield from abstract.ledger.valuations.span(valuation, counter)
