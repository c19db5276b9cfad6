"""The data-gathering example as a lesson. Every figure in it comes from the answers given."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from rich.text import Text

from specrev.explanation.answer import Answer
from specrev.report.phrases import figure, item_name
from specrev.report.terminal import answer as terminal
from specrev.report.terminal.console import Lines, columns, indented, text
from specrev.text.names import before_comment, counted

_GAP = Text(" ")


def lesson(
    arpp: Answer, proved: Answer, variants: Mapping[tuple[str, str], Answer], width: int
) -> Iterator[tuple[str, Lines]]:
    """Titles and contents. `variants` has an answer for each set of preferences and objective."""
    yield "The map", _map(arpp)
    yield "The mission", _mission(arpp)
    yield "Why it fails", _failure(arpp)
    yield "The automaton and the product", _product(arpp)
    yield "What ARPP gives up", _revision(arpp, proved, width)
    yield "The plan", _plan(arpp)
    yield "Other preferences, and min-max", _variants(variants)


def _map(answer: Answer) -> Lines:
    places, roads = answer.road_map.places, answer.road_map.roads
    start = places.name(answer.road_map.starts[0])
    yield text(
        f"A robot drives among {counted(len(places), 'place')} on "
        f"{counted(len(roads.targets), 'one-way road')}, starting at {start}. It gathers data at "
        "the g places and uploads it at the u places. The i places are intersections."
    )
    yield _GAP
    yield columns(
        (
            text(places.name(p)),
            text("->"),
            text("  ".join(map(places.name, roads.targets[roads.row(p)]))),
        )
        for p in sorted(range(len(places)), key=places.name)
    )


def _mission(answer: Answer) -> Lines:
    mission = answer.bound.mission
    lines = mission.source.text.split("\n")
    yield text("It is written in LTL: G is always, F eventually, X next, U until and ! not.")
    yield _GAP
    for let in mission.lets.values():
        yield indented(text(lines[mission.source.line_of(let.span.start) - 1], "cyan"))
    for clause in mission.clauses:
        line = mission.source.line_of(clause.span.start) - 1
        yield _GAP
        yield indented(text(lines[line - 1].lstrip("# ")))
        yield indented(text(before_comment(lines[line]), "cyan"))


def _failure(answer: Answer) -> Lines:
    yield text(
        'No walk on this map meets every clause. A planner would stop here, with "no accepting '
        'run". A conflict is a set of clauses that fails, though it would hold with any one '
        "left out."
    )
    yield _GAP
    yield from terminal.conflicts(answer)


def _product(answer: Answer) -> Lines:
    assert answer.best and answer.best.automaton and answer.product_size
    automaton, (nodes, edges) = answer.best.automaton, answer.product_size
    yield text(
        f"Spot turns the mission into a Büchi automaton with "
        f"{counted(len(automaton.edges), 'state')}"
        f" and {counted(len(automaton.guards()), 'transition')}. It reads one place at each step, "
        f"and accepts a walk that keeps returning to one of its "
        f"{counted(len(automaton.accepting), 'accepting state')}."
    )
    yield _GAP
    yield text(
        f"The product pairs each place with each state: {counted(nodes, 'node')} and "
        f"{counted(edges, 'edge')}. An edge is disabled if the place that it enters fails a "
        "literal of its transition. We keep it all the same, labelled with the literals that "
        "fail. A revision is a set of labels that opens a path to an accepting node and a cycle "
        "through it."
    )


def _revision(answer: Answer, proved: Answer, width: int) -> Lines:
    assert answer.best and proved.best
    yield text(
        "Each label has a preference: the price of giving it up, paid once. ARPP is Dijkstra's "
        "algorithm in which each node carries the labels given up so far. "
        f"It pays {figure(answer.best.cost)}:"
    )
    yield _GAP
    yield from terminal.given_up(answer, answer.best, width)
    yield _GAP
    found = "proves that the least cost is" if proved.optimal else "finds a cost of"
    yield text(f"ARPP is a heuristic. The exact search {found} {figure(proved.best.cost)}.")


def _plan(answer: Answer) -> Lines:
    assert answer.best
    yield text("A plan is a prefix, driven once, and a loop, driven for ever.")
    yield _GAP
    yield from terminal.plan(answer, answer.best)
    yield _GAP
    yield text("It meets the mission with these clauses in place of the old ones:")
    yield _GAP
    yield from terminal.clauses(answer, answer.best)


def _variants(variants: Mapping[tuple[str, str], Answer]) -> Lines:
    yield text(
        "The second mission file puts a high price on driving a forbidden road. Min-sum weighs all "
        "that is given up. Min-max looks at the dearest item only, and gladly takes several "
        "cheap ones."
    )
    yield _GAP
    rows = [[text(title, "bold") for title in ("preferences", "objective", "cost", "given up")]]
    for (name, objective), answer in variants.items():
        items = ", ".join(f"{item_name(i)} ({figure(i.preference)})" for i in answer.revision)
        rows.append(
            [text(name), text(f"min-{objective}"), text(figure(answer.cost or 0)), text(items)]
        )
    yield columns(rows)
