"""How to solve."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from enum import Enum
from pathlib import Path
from typing import Any, TypeVar

from specrev import limits
from specrev.abstraction.cost import Shortest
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


T = TypeVar("T")
C = TypeVar("C", bound=Enum)


def choose(kind: type[C], value: str) -> C:
    try:
        return kind(value)
    except ValueError:
        hint = f"Choose from: {', '.join(map(str, kind))}."
        raise InputError(f"`{value}` is no {kind.__name__.lower()}", hint=hint) from None


def _option(default: T, help: str, metavar: str | None = None) -> T:
    return field(default=default, metadata={"help": help, "metavar": metavar})


@dataclass(frozen=True)
class Options:
    """Each field is a flag of `specrev` and of `specrev batch`, and a keyword of `revise`."""

    objective: Objective = _option(
        Objective.SUM,
        "How to count what is given up: by the sum of its preferences, by the highest of them, "
        "or by the number of things.",
    )
    level: Level = _option(
        Level.AUTO,
        "What may be given up. clause: a whole clause. occurrence: one name, where it is written. "
        "transition: one name, at one stage of the mission only. auto chooses.",
    )
    method: Method = _option(
        Method.AUTO,
        "How to search for what to give up. arpp: Kim and Fainekos's quick method, which may give "
        "up too much. exact: until the least is proved. brute-force: every set in turn. auto: the "
        "quick one, and then the exact one for a while.",
    )
    alternatives: int = _option(0, "Also give the N next cheapest things to give up instead.", "N")
    start: tuple[str, ...] = _option(
        (), "Start here instead of at the map's starts. May be repeated.", "PLACE"
    )
    wait: bool = _option(False, "Allow waiting at every place.")
    timeout: float | None = _option(limits.TIMEOUT, "The time limit for one mission.", "SECONDS")
    strict: bool = _option(False, "Refuse a name that holds nowhere on the map.")
    verbose: bool = _option(False, "Also say how the answer was found.")
    shortest: Shortest = _option(
        Shortest.TOTAL,
        "Which length is to be least. total: the way to the loop and one lap together. lap: the "
        "lap, which a patrol drives again and again.",
    )
    done: Path | tuple[str, ...] | None = _option(
        None,
        "The steps taken so far: a place, a point or a task on each line. The plan goes on from "
        "the last.",
        "FILE",
    )

    @classmethod
    def given(cls, values: Mapping[str, Any]) -> Options:
        """From values as people give them: a choice as text, and one start or several."""
        start = values.get("start")
        starts = [start] if isinstance(start, str | int) else start or ()
        choices = {
            option.name: choose(type(option.default), values[option.name])
            for option in fields(cls)
            if isinstance(option.default, Enum) and option.name in values
        }
        done = values.get("done")
        if isinstance(done, str | os.PathLike):
            done = Path(done)
        elif isinstance(done, Iterable):
            done = tuple(done)
        return cls(**{**values, **choices, "start": tuple(map(str, starts)), "done": done})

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
