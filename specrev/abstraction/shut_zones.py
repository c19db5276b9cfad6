"""Shutting the zones that a mission negates, so that no search need know of zones."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from specrev.automata.automaton import Automaton
from specrev.automata.client import Spot
from specrev.ltl.formula import Formula, Literal, Op
from specrev.ltl.normal import negates, unfold
from specrev.maps.roadmap import RoadMap
from specrev.maps.zones.shutting import with_shut
from specrev.mission.binding import BoundMission
from specrev.text.names import Touched


def shut_zones(
    bound: BoundMission, automaton: Automaton | None, road_map: RoadMap, spot: Spot
) -> tuple[BoundMission, RoadMap]:
    """The mission and the map, with each negated label holding wherever a step touches its zone."""
    if automaton:
        return bound, _for_automaton(automaton, road_map, spot)
    literals = {occurrence.literal for occurrence in bound.occurrences}
    for substitute in bound.substitutes:
        literals |= _literals(substitute.normal)
    negated = sorted(name for name, positive in literals if not positive)
    both = [name for name in negated if name in road_map.zones and Literal(name, True) in literals]
    touched = {name: Touched(name) for name in both}
    shut = with_shut(road_map, [touched.get(name, name) for name in negated])
    return _with_negations_renamed(bound, touched) if touched else bound, shut


def _for_automaton(automaton: Automaton, road_map: RoadMap, spot: Spot) -> RoadMap:
    """A guard such as the `!goal` on the wait for `F goal` forbids nothing, and shuts nothing."""
    literals = set().union(*automaton.guards().values())
    negated = sorted(name for name, positive in literals if not positive)
    if with_shut(road_map, negated) is road_map:
        return road_map
    both = [name for name in negated if Literal(name, True) in literals]
    doubtful = [Literal(name, positive) for name in both for positive in (True, False)]
    needed = literals - spot.needless(automaton, doubtful) if both else literals
    negated = [name for name in negated if Literal(name, False) in needed]
    warnings = [
        f"the automaton uses `{name}` both with and without a negation, so a step that only "
        "touches that zone counts as being in it; a formula would keep the two uses apart"
        for name in negated
        if name in road_map.zones and Literal(name, True) in needed
    ]
    return replace(with_shut(road_map, negated), warnings=(*road_map.warnings, *warnings))


def _literals(normal: Formula) -> set[Literal]:
    if normal.op in (Op.ATOM, Op.NOT):
        return {Literal(normal.atoms()[0], normal.op is Op.ATOM)}
    return set().union(*map(_literals, normal.args))


def _with_negations_renamed(bound: BoundMission, names: Mapping[str, str]) -> BoundMission:
    def renamed(node: Formula, positive: bool = True) -> Formula:
        if names.keys().isdisjoint(node.atoms()):
            return node
        if node.op is Op.ATOM:
            return node if positive else replace(node, name=names[node.name])
        node = unfold(node)
        args = (renamed(arg, positive != negates(node, i)) for i, arg in enumerate(node.args))
        return replace(node, args=tuple(args))

    def literal(one: Literal) -> Literal:
        return one if one.positive else Literal(names.get(one.name, one.name), False)

    clauses = [
        replace(one, formula=renamed(one.formula), normal=renamed(one.normal))
        for one in bound.clauses
    ]
    substitutes = [
        replace(one, formula=renamed(one.formula), normal=renamed(one.normal))
        for one in bound.substitutes
    ]
    return replace(
        bound,
        clauses=clauses,
        substitutes=substitutes,
        occurrences=[replace(one, literal=literal(one.literal)) for one in bound.occurrences],
        atoms=sorted([*bound.atoms, *names.values()]),
    )
