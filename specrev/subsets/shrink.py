"""A minimal subset with a monotone property, by Junker's QuickXplain."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")


def shrink(items: Sequence[T], enough: Callable[[list[T]], bool]) -> list[T]:
    """A subset that is `enough` and has no item to spare. Earlier items are kept rather than later.

    All the items together must be enough, and adding an item must never hurt.
    """

    def needed(given: list[T], candidates: list[T], given_changed: bool) -> list[T]:
        if not candidates or (given_changed and enough(given)):
            return []
        if len(candidates) == 1:
            return candidates
        half = len(candidates) // 2
        late = needed(given + candidates[:half], candidates[half:], True)
        return needed(given + late, candidates[:half], bool(late)) + late

    return needed([], list(items), True)
