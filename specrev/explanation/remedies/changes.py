"""The kinds of change. Each knows its candidates, how it is made, and how it is said."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import chain, groupby
from typing import Any, ClassVar, TypeVar

import numpy as np

from specrev import limits
from specrev.abstraction.shut_zones import shut_zones
from specrev.abstraction.task_steps import with_steps
from specrev.automata.automaton import Automaton
from specrev.automata.client import Spot
from specrev.graphs.digraph import Array, Digraph
from specrev.maps.labelled import LabelledRoads
from specrev.maps.roadfile.closures import CLOSED, Closure
from specrev.maps.roadmap import RoadMap
from specrev.maps.survey import Survey
from specrev.mission.binding import BoundMission
from specrev.mission.declared import Declared
from specrev.past.model import NO_TASK, past_of
from specrev.past.way_out import starting_now
from specrev.text.names import listing, mission_name, road_name

EVERY_WAIT = 60  # places: on a larger map, waiting is tried where the mission points
WAITS_FOR_A_NAME = 4
MOST_ONE_WAY = 50_000  # roads: with more, the steps would not last for one remedy
_REPEATS = 4  # of an effect, for each name in the mission: the most that a raised limit allows for

C = TypeVar("C", bound="Change")


@dataclass(frozen=True)
class Setting:
    """A mission on a map: what a remedy changes."""

    bound: BoundMission
    road_map: RoadMap

    def surveyed(self, automaton: Automaton | None, spot: Spot) -> tuple[Setting, Survey]:
        """The same with its zones shut, and the survey that a `Problem` is made from."""
        past = past_of(self.bound)
        road_map = starting_now(self.road_map, past) if past else self.road_map
        bound, road_map = shut_zones(self.bound, automaton, road_map, spot)
        return Setting(bound, road_map), Survey(with_steps(road_map, bound))


class Change(ABC):
    """A change never makes a mission harder. Its fields with a `repr` are its JSON keys."""

    kind: ClassVar[str]

    @classmethod
    @abstractmethod
    def candidates(cls, given: Setting, reopened: RoadMap) -> Iterator[Change]:
        """The likeliest first. `reopened` is the map without its `close` statements."""

    @classmethod
    @abstractmethod
    def made(cls: type[C], changes: Sequence[C], setting: Setting) -> Setting: ...

    @classmethod
    @abstractmethod
    def words(cls: type[C], changes: Sequence[C], road_map: RoadMap) -> str:
        """What to do, as part of a sentence."""

    def data(self) -> dict[str, Any]:
        keys = (one.name for one in fields(self) if one.repr)  # type: ignore[arg-type]
        return {"kind": self.kind} | {key: getattr(self, key) for key in keys}


@dataclass(frozen=True)
class Reopen(Change):
    kind = "reopen"
    file: str
    line: int
    text: str
    closure: Closure = field(repr=False)

    @classmethod
    def candidates(cls, given: Setting, reopened: RoadMap) -> Iterator[Change]:
        closures = given.road_map.closures if given.road_map.reopened else ()
        return (cls(one.file, one.line, one.text, one) for one in closures)

    @classmethod
    def made(cls, changes: Sequence[Reopen], setting: Setting) -> Setting:
        assert setting.road_map.reopened
        closures = [change.closure for change in changes]
        road_map = setting.road_map.reopened(closures)
        # A point or a zone may stand for other places once those are open.
        tasks = Declared(setting.bound.mission, road_map).tasks
        return replace(setting, bound=replace(setting.bound, tasks=tasks), road_map=road_map)

    @classmethod
    def words(cls, changes: Sequence[Reopen], road_map: RoadMap) -> str:
        return f"reopen what is shut by {listing([change.quoted() for change in changes])}"

    def quoted(self) -> str:
        text = self.text if len(self.text) <= 60 else self.text[:56] + " ..."
        return f"`{text}`" if self.file == CLOSED else f"`{text}` ({self.file}, line {self.line})"


@dataclass(frozen=True)
class Wait(Change):
    kind = "wait"
    place: str
    number: int = field(repr=False)

    @classmethod
    def candidates(cls, given: Setting, reopened: RoadMap) -> Iterator[Change]:
        table, road_map = reopened.every_road(), given.road_map
        waits = np.flatnonzero(table.sources == table.targets)
        waits = waits[(table.lengths[waits] == 0) & (table.kinds[waits] == 0)]
        barred = np.ones(len(road_map.places), bool)
        barred[table.sources[waits]] = False
        barred[list(road_map.passthrough)] = False  # the fleet would not allow it
        if not barred.any():
            return
        named = sorted(map(road_map.where, given.bound.atoms), key=len)
        dead_ends = np.flatnonzero(np.diff(road_map.roads.offsets) == 0)
        likely = [some[barred[some]] for some in (*named, np.array(road_map.starts), dead_ends)]
        first = chain.from_iterable(some[:WAITS_FOR_A_NAME].tolist() for some in likely)
        rest = np.flatnonzero(barred).tolist() if np.count_nonzero(barred) <= EVERY_WAIT else []
        for place in dict.fromkeys([*first, *rest]):
            yield cls(road_map.places.name(place), place)

    @classmethod
    def made(cls, changes: Sequence[Wait], setting: Setting) -> Setting:
        road_map = setting.road_map
        places = np.unique(np.array([change.number for change in changes], np.int32))
        for closure in road_map.closures:
            places = places[~np.isin(places, closure.places)]
        table = road_map.every_road().plus(LabelledRoads.waits(places))
        return replace(setting, road_map=road_map.with_roads(table))

    @classmethod
    def words(cls, changes: Sequence[Wait], road_map: RoadMap) -> str:
        places = [_written(road_map, change.number) for change in changes]
        return f"let the robot stop (add `wait at {' '.join(places)}` to the road file)"


@dataclass(frozen=True)
class Raise(Change):
    """As a candidate it is generous. `least.least_limits` then lowers it."""

    kind = "counter"
    counter: str
    to: int
    limit: int = field(repr=False)  # as written
    unit: int = field(repr=False)  # every value that the counter can have is a multiple
    largest: int = field(repr=False)  # of its effects

    @classmethod
    def candidates(cls, given: Setting, reopened: RoadMap) -> Iterator[Change]:
        bound = given.bound
        sources = [(task.effects, task.once) for task in bound.tasks]
        sources += [(on.effects, False) for on in bound.triggers]
        for number, counter in enumerate(bound.counters):
            own = [(e, once) for effects, once in sources for e in effects if e.counter == number]
            amounts = [effect.amount for effect, _ in own]
            compared = [one.value for one in bound.comparisons.values() if one.counter == number]
            repeats = _REPEATS * (len(bound.occurrences) + 1)
            added = sum(e.amount * (1 if once else repeats) for e, once in own if e.op == "+=")
            to = min(max([counter.initial, *amounts, *compared]) + added, limits.COUNT)
            if added and any(effect.op == "+=" and not once for effect, once in own):
                to = min(to + counter.limit * _REPEATS, limits.COUNT)
            if to > counter.limit and any(amounts) and not _overflowed(given, number):
                unit = math.gcd(counter.initial, *amounts)
                yield cls(counter.name, to, counter.limit, unit, max(amounts))

    @classmethod
    def made(cls, changes: Sequence[Raise], setting: Setting) -> Setting:
        raised = {change.counter: change.to for change in changes}
        counters = [replace(c, limit=raised.get(c.name, c.limit)) for c in setting.bound.counters]
        return replace(setting, bound=replace(setting.bound, counters=counters))

    @classmethod
    def words(cls, changes: Sequence[Raise], road_map: RoadMap) -> str:
        each = [f"`{mission_name(c.counter)}` from {c.limit:,} to {c.to:,}" for c in changes]
        return f"raise the limit of {listing(each)}"


@dataclass(frozen=True)
class TwoWay(Change):
    """The road back is as long as the road, and has its labels."""

    kind = "two_way"
    road: list[str] = field(hash=False)  # the direction to add
    ends: tuple[int, int] = field(repr=False)

    @classmethod
    def candidates(cls, given: Setting, reopened: RoadMap) -> Iterator[Change]:
        road_map = given.road_map
        closed = {(a, b) for one in road_map.closures for a, b in one.ways.tolist()}
        missing = added_roads(reopened.roads, road_map.roads.reversed())
        if not 0 < len(missing) <= MOST_ONE_WAY:
            return
        # First the roads from which there is no way round to their beginning.
        behind, ahead = road_map.roads.components()[missing].T
        for source, target in missing[np.argsort(behind == ahead, kind="stable")].tolist():
            if (source, target) not in closed:
                yield cls(list(map(road_map.places.name, (source, target))), (source, target))

    @classmethod
    def made(cls, changes: Sequence[TwoWay], setting: Setting) -> Setting:
        table, size = setting.road_map.every_road(), len(setting.road_map.places)
        wanted = np.array([change.ends for change in changes], np.int64) @ [size, 1]
        back = table.only(np.isin(table.targets.astype(np.int64) * size + table.sources, wanted))
        back = replace(back, sources=back.targets, targets=back.sources).in_order()
        return replace(setting, road_map=setting.road_map.with_roads(table.plus(back)))

    @classmethod
    def words(cls, changes: Sequence[TwoWay], road_map: RoadMap) -> str:
        ends = ([_written(road_map, place) for place in change.ends] for change in changes)
        roads = listing([f"`{target} -> {source}`" for source, target in ends], 6)
        return f"make the one-way road{'s' if changes[1:] else ''} {roads} two-way"


# Among remedies of one size, an earlier kind comes first. They are made in this order too, which
# `Reopen` relies on, since it reads the map afresh.
KINDS: tuple[type[Change], ...] = (Reopen, Wait, Raise, TwoWay)


@dataclass(frozen=True)
class Remedy:
    changes: list[Change]  # in the order of `KINDS`
    roads: Array = field(repr=False, compare=False)  # that it adds: rows of (source, target)

    def words(self, road_map: RoadMap) -> str:
        parts = [kind.words(some, road_map) for kind, some in by_kind(self.changes)]
        return ", and ".join(parts)


def _overflowed(given: Setting, counter: int) -> bool:
    """Whether the past held a counter at its limit. Under another, that past would be another."""
    bound, past = given.bound, past_of(given.bound)
    if not past or not bound.triggers:
        return False
    values, limit = past.counters[counter], bound.counters[counter].limit
    holds = [past.holds(on.label, bound, given.road_map) for on in bound.triggers]
    for step in (np.flatnonzero(values[1:] == limit) + 1).tolist():
        effects = list(bound.tasks[past.tasks[step]].effects) if past.tasks[step] != NO_TASK else []
        for on, flags in zip(bound.triggers, holds, strict=True):
            effects += on.effects if flags[step] and not flags[step - 1] else ()
        value = int(values[step - 1])
        for effect in (one for one in effects if one.counter == counter):
            value = effect.applied(value)
        if value > limit:
            return True
    return False


def by_kind(changes: Sequence[Change]) -> Iterator[tuple[type[Change], list[Change]]]:
    return ((kind, list(some)) for kind, some in groupby(changes, type))


def added_roads(before: Digraph, after: Digraph) -> Array:
    """Rows of (source, target) for the roads that only `after` has. In both, rows ascend."""
    if np.array_equal(before.offsets, after.offsets) and np.array_equal(
        before.targets, after.targets
    ):
        return np.zeros((0, 2), np.int64)
    old, new = (one.sources().astype(np.int64) * one.size + one.targets for one in (before, after))
    old = np.append(old, before.size**2)  # so that every search ends at a key
    return np.column_stack(np.divmod(new[old[np.searchsorted(old, new)] != new], after.size))


def _written(road_map: RoadMap, place: int) -> str:
    """As a road file takes it."""
    name, described = road_map.places.name(place), road_map.describe(place)
    return road_name(name) if name == described else described
