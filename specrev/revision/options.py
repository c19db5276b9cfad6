"""How to solve."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import TypeVar

from specrev import limits
from specrev.errors import InputError


class _Choice(str, Enum):
    def __str__(self) -> str:
        return str(self.value)


class Objective(_Choice):
    SUM = "sum"
    MAX = "max"
    COUNT = "count"


class Level(_Choice):
    AUTO = "auto"
    TRANSITION = "transition"
    OCCURRENCE = "occurrence"
    CLAUSE = "clause"


class Method(_Choice):
    AUTO = "auto"
    ARPP = "arpp"
    EXACT = "exact"
    BRUTE_FORCE = "brute-force"


C = TypeVar("C", bound=_Choice)


def choose(kind: type[C], value: str) -> C:
    try:
        return kind(value)
    except ValueError:
        hint = f"Choose from: {', '.join(kind)}."
        raise InputError(f"`{value}` is no {kind.__name__.lower()}", hint=hint) from None


@dataclass(frozen=True)
class Options:
    objective: Objective = Objective.SUM
    level: Level = Level.AUTO
    method: Method = Method.AUTO
    alternatives: int = 0
    start: tuple[str, ...] = ()
    wait: bool = False
    timeout: float | None = limits.TIMEOUT

    def __post_init__(self) -> None:
        if self.method is Method.ARPP and self.level in (Level.OCCURRENCE, Level.CLAUSE):
            raise InputError(
                f"--method arpp revises transitions, so it does not go with --level {self.level}",
                hint="Use --method exact, or --level transition.",
            )
        if not isinstance(self.alternatives, int) or self.alternatives < 0:
            raise InputError("the number of alternatives must be a whole number, 0 or more")
        if self.timeout is not None and not self.timeout > 0:
            raise InputError("the timeout must be a number of seconds above 0")
