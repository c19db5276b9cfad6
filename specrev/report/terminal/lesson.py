"""The lesson's second half: data gathering. Every figure in it comes from the answers given."""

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
    yield "Data gathering: the map", _map(arpp)
    yield "The mission", _mission(arpp)
    yield "Why it fails", _failure(arpp)
    yield "Its automaton and its product", _product(arpp)
    yield "What ARPP gives up", _revision(arpp, proved, width)
    yield "The plan", _plan(arpp)
    yield "Other preferences, and min-max", _variants(variants)


def _map(answer: Answer) -> Lines:
    places, roads = answer.road_map.places, answer.road_map.roads
    start = places.name(answer.road_map.starts[0])
    yield text(
        "Now the example of Kim and Fainekos. "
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
    yield text("X is next, U until, and -> if ... then. A `let` is a name for a formula.")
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
    yield from terminal.conflicts(answer, with_text=False)


def _product(answer: Answer) -> Lines:
    assert answer.best and answer.best.automaton and answer.product_size
    automaton, (nodes, edges) = answer.best.automaton, answer.product_size
    yield text(
        f"The automaton now has {counted(len(automaton.edges), 'state')}, of which "
        f"{len(automaton.accepting):,} accept, and "
        f"{counted(len(automaton.guards()), 'transition')}. The product has "
        f"{counted(nodes, 'node')} and {counted(edges, 'edge')}, disabled ones included. The "
        "question is the same: which labels open a path to an accepting node, and a cycle through "
        "it, at the least price?"
    )


def _revision(answer: Answer, proved: Answer, width: int) -> Lines:
    assert answer.best and proved.best
    yield text(
        "A label is paid for once, however many edges it opens. The paper's ARPP is Dijkstra's "
        "algorithm in which each node carries the labels given up so far. "
        f"It pays {figure(answer.best.cost)}:"
    )
    yield _GAP
    yield from terminal.given_up(answer, answer.best, width)
    yield from _carets(answer)
    yield _GAP
    found = "proves that the least cost is" if proved.optimal else "finds a cost of"
    yield text(f"ARPP is a heuristic. The exact search {found} {figure(proved.best.cost)}.")


def _carets(answer: Answer) -> Lines:
    """Why a negated literal is marked where no negation is written."""
    written = answer.bound.mission.source.text
    for item in answer.revision:
        name = (item.literal or "").removeprefix("!")
        spans = (origin.span for origin in item.sources)
        if name != item.literal and any(written.startswith(f"{name} ->", s.start) for s in spans):
            yield _GAP
            yield text(
                f"Why does a caret for `!{name}` stand under a plain `{name}`? Because "
                f"`{name} -> rest` means `!{name} | rest`: stay away from {name}, or else do the "
                f"rest. Giving up `!{name}` lets the robot be at {name} without doing the rest. "
                "Where the name comes from a `let`, the caret stands under that."
            )
            return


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
