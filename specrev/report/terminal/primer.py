"""The lesson's first half: one goal, one rule and four places, small enough to show whole."""

from __future__ import annotations

from collections.abc import Iterator

from rich.text import Text

from specrev.automata.automaton import Automaton, Edge
from specrev.explanation.answer import Answer
from specrev.report.phrases import figure
from specrev.report.terminal import answer as terminal
from specrev.report.terminal.console import Lines, columns, indented, text
from specrev.text.names import counted, listing

ROADS = "start gate\ngate <-> lane <-> yard <-> barn\nlabel mud: yard\nwait at barn"
MISSION = "arrive: F barn\nclean:  G !mud\nprefer barn = 5\nprefer mud = 2"

_GAP = Text(" ")
Node = tuple[str, int]  # a place, and the state after it has been read


def primer(answer: Answer, width: int) -> Iterator[tuple[str, Lines]]:
    """Titles and contents. `answer` is for `MISSION` on `ROADS`, at the transition level."""
    assert answer.best and answer.best.unrevised
    automaton = answer.best.unrevised
    yield "One goal and one rule", _problem()
    yield "The automaton", _automaton(automaton)
    yield "The product", _product(answer, automaton)
    yield "The label that is given up", _revision(answer, width)


def _problem() -> Lines:
    yield text("A robot stands at a gate. Three roads lead on to a barn, and the yard is muddy.")
    yield from (_GAP, *(indented(text(line, "cyan")) for line in ROADS.split("\n")), _GAP)
    yield text(
        "Its mission is written in LTL, where F is eventually, G always and ! not: reach the barn, "
        "and never enter mud. It cannot do both. A preference is the price of giving a name up."
    )
    yield from (_GAP, *(indented(text(line, "cyan")) for line in MISSION.split("\n")))


def _automaton(automaton: Automaton) -> Lines:
    accepting = listing(list(map(str, sorted(automaton.accepting))))
    yield text(
        "Spot, a library for LTL, turns the mission into a Büchi automaton: a memory with "
        f"{counted(len(automaton.edges), 'state')}. It begins in state {automaton.initial}. At "
        "each place it takes a transition whose literals all hold there; a literal is a name, or "
        "a name with !. The mission is met if it comes to the accepting state "
        f"{accepting} again and again."
    )
    yield _GAP
    order = sorted(range(len(automaton.edges)), key=lambda state: state != automaton.initial)
    yield columns(
        (text(f"{state} -> {edge.target}"), text(f"if {_guard(edge)}"))
        for state in order
        for edge in sorted(automaton.edges[state], key=lambda edge: edge.target != state)
    )


def _guard(edge: Edge) -> str:
    return " | ".join(" & ".join(map(str, term)) or "true" for term in edge.terms)


def _product(answer: Answer, automaton: Automaton) -> Lines:
    yield text(
        "The product pairs each place with each state. An edge is a road and a transition, taken "
        "together. If the place that it enters fails a literal of the transition, the edge is "
        "disabled. We keep it all the same, labelled with the literals that fail."
    )
    yield _GAP
    road_map = answer.road_map
    name, roads = road_map.places.name, road_map.roads
    rows = [[text(title, "bold") for title in ("from", "open edges", "disabled edges")]]
    for state in sorted(range(len(automaton.edges)), key=lambda one: one != automaton.initial):
        for place in range(len(road_map.places)):
            edges = [
                (_node((name(target), edge.target)), _failing(answer, edge, target))
                for target in roads.targets[roads.row(place)].tolist()
                for edge in automaton.edges[state]
            ]
            opened = [node for node, failing in edges if not failing]
            disabled = [
                f"{node} for want of {listing(failing)}" for node, failing in edges if failing
            ]
            cells = [_node((name(place), state))], opened, disabled
            rows.append([Text("\n").join(map(text, cell)) for cell in cells])
    yield columns(rows)
    yield _GAP
    yield text(
        f"A plan is a path from {_node(_path(answer)[0])} to a cycle through an accepting state. "
        "The open edges have none."
    )


def _failing(answer: Answer, edge: Edge, place: int) -> list[str]:
    """The fewest literals of a transition that do not hold at a place."""
    missed = (
        [str(one) for one in term if (place in answer.road_map.where(one.name)) != one.positive]
        for term in edge.terms
    )
    return min(missed, key=len)


def _node(node: Node) -> str:
    return "({}, {})".format(*node)


def _path(answer: Answer) -> list[Node]:
    """The plan through the product of the revised automaton. It ends at rest."""
    assert answer.best and answer.best.automaton
    automaton, plan = answer.best.automaton, answer.best.plan
    runs = [[automaton.initial]]
    for place in plan.places:
        runs = [
            [*run, edge.target]
            for run in runs
            for edge in automaton.edges[run[-1]]
            if not _failing(answer, edge, place)
        ]
    states = next(run[1:] for run in runs if run[-1] in automaton.accepting)
    return list(zip(plan.prefix + plan.loop, states, strict=True))


def _revision(answer: Answer, width: int) -> Lines:
    assert answer.best
    yield text(
        "An edge's label is one literal on one transition. Giving a label up opens the edges that "
        "lack only that, at the price of its preference. The cheapest way to a plan costs "
        f"{figure(answer.best.cost)}:"
    )
    yield _GAP
    yield from terminal.given_up(answer, answer.best, width)
    yield _GAP
    yield text("This path is now open, and its last node is a cycle by itself:")
    yield from (_GAP, indented(text(" -> ".join(map(_node, _path(answer))))), _GAP)
    yield text("In the mission's own words, the rule keeps one exception:")
    yield _GAP
    yield from terminal.clauses(answer, answer.best)
