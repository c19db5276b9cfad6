"""What a level decided, before it is put into the user's words."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from specrev.abstraction.run import Run
from specrev.automata.automaton import Automaton, Label
from specrev.mission.binding import BoundClause
from specrev.revision.slip import Timing


@dataclass(frozen=True)
class Choice:
    """Each thing that is given up comes with its preference."""

    cost: Fraction
    run: Run  # on the map's places
    occurrences: Mapping[int, Fraction] = field(default_factory=dict)
    clauses: Mapping[BoundClause, Fraction] = field(default_factory=dict)
    labels: Mapping[Label, tuple[Fraction, list[int]]] = field(default_factory=dict)  # and steps
    automaton: Automaton | None = None  # the labels' own, unrevised
    substitutes: Mapping[int, Fraction] = field(default_factory=dict)  # by the problem's numbers
    deadlines: Mapping[BoundClause, Fraction] = field(default_factory=dict)  # bought for these
    timing: Timing | None = None  # what was planned, at the formula levels
