"""The answer, as data. Fields that are in the JSON result have its names."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from specrev.automata.automaton import Automaton
from specrev.explanation.remedies.changes import Remedy
from specrev.ltl.formula import Formula
from specrev.maps.roadmap import RoadMap
from specrev.mission.binding import BoundClause, BoundMission
from specrev.past.model import Past, past_of
from specrev.text.source import Span

Number = int | float


@dataclass(frozen=True)
class Origin:
    """Words of the mission file that an item comes from."""

    clause: str
    line: int
    column: int
    subformula: str
    span: Span = field(repr=False)
    context: Span = field(repr=False)  # of the subformula
    let: str | None = None
    occurrence: int = field(default=-1, repr=False)


@dataclass(frozen=True)
class Item:
    """One thing that is given up."""

    literal: str | None
    preference: Number
    transition: tuple[int, int] | None
    steps: list[int]
    sources: list[Origin]
    places: list[str] = field(default_factory=list)
    substitute: str | None = None
    deadline: dict[str, Number] | None = None  # "from" and "to"
    past_steps: list[int] = field(default_factory=list, repr=False)  # that need it
    in_seconds: bool = field(default=False, repr=False)  # the deadline is a time
    unvisited: bool = field(default=False, repr=False)  # a goal that holds at none of the steps
    every_lap: bool = field(default=False, repr=False)  # and not merely on the way into the loop


@dataclass(frozen=True)
class Arrival:
    """How a plan meets one deadline, range or window."""

    clause: str
    goal: str
    bound: Number | None  # None for an `after` alone
    needed: Number | None  # None if the plan is never held to it
    every: bool
    steps: bool
    seconds: bool = False
    after: Number | None = None  # for a window: when it opens
    step: int | None = None  # for a window: the step by which its clause is met


@dataclass(frozen=True)
class Summary:
    loss: str = ""  # the end of a sentence that begins "the robot"
    behaviour: list[str] = field(default_factory=list)  # what the robot does, and does not do
    in_loss: frozenset[str] = frozenset()  # the sentences of `behaviour` that add nothing to `loss`
    consequences: list[str] = field(default_factory=list)  # of what is given up, for the clauses
    already_lost: frozenset[int] = frozenset()  # positions of the items that the past has forced
    breaches: dict[str, str] = field(default_factory=dict)  # how often and where, by clause


@dataclass(frozen=True)
class Plan:
    prefix: list[str]
    loop: list[str]
    prefix_length: Number
    loop_length: Number
    shortest: bool
    places: list[int] = field(repr=False)  # the map's numbers for prefix + loop
    length_bound: Number | None = None
    positions: list[list[float]] | None = field(default=None, repr=False)
    via: list[list[str]] | None = field(default=None, repr=False)
    lengths: list[float] = field(default_factory=list, repr=False)  # of the road out of each
    shortest_at_rest: bool = field(default=False, repr=False)  # though one that circles is shorter
    tasks: list[str | None] | None = field(default=None, repr=False)  # for each step
    counters: dict[str, list[int]] | None = field(default=None, repr=False)  # the same
    times: list[Number] | None = field(default=None, repr=False)  # at which each step begins
    takes: list[Number] = field(default_factory=list, repr=False)  # seconds, of each step's task
    pauses: list[Number] = field(default_factory=list, repr=False)  # after it, before the road
    by_lap: bool = field(default=False, repr=False)  # `shortest` and its bound speak of the loop
    planner: str | None = field(default=None, repr=False)
    bound_by: str | None = field(default=None, repr=False)  # the planner that gave `length_bound`


@dataclass(frozen=True)
class Revision:
    cost: Number
    revision: list[Item]
    plan: Plan
    revised_mission: str | None
    narrowed_mission: str | None
    clauses: Mapping[BoundClause, Formula] = field(repr=False)  # those that changed
    narrowed: Mapping[BoundClause, Formula] = field(repr=False)  # the same, keeping what they can
    automaton: Automaton | None = field(repr=False)  # revised; at the transition level only
    unrevised: Automaton | None = field(default=None, repr=False)  # the same, as it was
    arrivals: list[Arrival] = field(default_factory=list, repr=False)
    summary: Summary = field(default_factory=Summary, repr=False)


@dataclass(frozen=True)
class Conflict:
    clauses: list[str]
    on_any_map: bool


@dataclass(frozen=True, repr=False)
class Answer:
    status: str
    objective: str
    level: str
    method: str
    bound: BoundMission
    road_map: RoadMap
    best: Revision | None = None
    optimal: bool = False
    lower_bound: Number | None = None
    alternatives: list[Revision] = field(default_factory=list)
    found_conflicts: list[Conflict] = field(default_factory=list)
    all_conflicts: bool = True
    reason: str | None = None
    causes: list[str] = field(default_factory=list)  # these and the notes are warnings too
    notes: list[str] = field(default_factory=list)
    input_warnings: list[str] = field(default_factory=list)
    product_size: tuple[int, int] | None = None  # nodes and edges, at the transition level
    level_reason: str = ""  # when the level was not named
    tied: bool | None = False
    rival: list[str] = field(default_factory=list)  # what a revision that ties gives up
    no_more_alternatives: bool = False  # more were asked for than there are
    interrupted: bool = False  # Ctrl-C ended the search for a shorter plan
    remedies: list[Remedy] = field(default_factory=list)
    verbose: bool = False  # whether the report speaks of levels, transitions and planners

    @property
    def past(self) -> Past | None:
        return past_of(self.bound)

    @property
    def cost(self) -> Number | None:
        return self.best.cost if self.best else None

    @property
    def revision(self) -> list[Item]:
        return self.best.revision if self.best else []

    @property
    def plan(self) -> Plan | None:
        return self.best.plan if self.best else None

    @property
    def revised_mission(self) -> str | None:
        return self.best.revised_mission if self.best else None

    @property
    def narrowed_mission(self) -> str | None:
        return self.best.narrowed_mission if self.best else None

    @property
    def summary(self) -> list[str]:
        return self.best.summary.behaviour + self.best.summary.consequences if self.best else []

    @property
    def conflicts(self) -> list[list[str]]:
        return [conflict.clauses for conflict in self.found_conflicts]

    @property
    def warnings(self) -> list[str]:
        return self.input_warnings + self.notes + self.new_causes

    @property
    def new_causes(self) -> list[str]:
        """Those that no warning about the input has given."""
        said = "\n".join(self.input_warnings)
        return [cause for cause in self.causes if cause not in said]

    def __repr__(self) -> str:
        cost = f", cost {self.cost}" if self.status == "revised" else ""
        return f"<{type(self).__name__}: {self.status}{cost}>"
