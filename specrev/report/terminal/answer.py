"""The report on one answer."""

from __future__ import annotations

import io

from rich.console import Console
from rich.text import Text

from specrev.explanation.answer import Answer, Item, Origin, Revision
from specrev.mission.titles import is_name
from specrev.report import phrases
from specrev.report.phrases import figure
from specrev.report.terminal.console import Lines, columns, heading, indented, show, text
from specrev.report.terminal.metres import plan_in_metres
from specrev.report.terminal.timetable import timetable
from specrev.text.names import counted, road_name

_STYLES = {"satisfiable": "bold green", "revised": "bold yellow", "impossible": "bold red"}
_WHOLE_PLAN = 40  # places in a prefix or a loop
_MOST_ROWS = 30


def plain_report(answer: Answer) -> str:
    buffer = io.StringIO()
    console = Console(file=buffer, width=80, color_system=None, force_jupyter=False)
    show(console, report(answer, console.width))
    return buffer.getvalue()


def report(answer: Answer, width: int) -> Lines:
    best = answer.best
    yield text(phrases.headline(answer), _STYLES[answer.status])
    story = [phrases.story(answer, best)] if best else []
    yield from map(text, [*phrases.unknown_names(answer), *story, *phrases.details(answer)])
    yield from map(text, phrases.remarks(answer))
    if answer.remedies:
        yield from heading(phrases.remedies_heading(answer))
        yield from remedies(answer)
    if best:
        yield from _best(answer, best, width)
    if answer.found_conflicts or answer.new_causes:
        yield from heading("Why")
        yield from conflicts(answer)
    for number, other in enumerate(answer.alternatives, 1):
        yield from heading(f"Alternative {number}, at cost {figure(other.cost)}")
        yield indented(text(phrases.story(answer, other)))
        yield from given_up(answer, other, width)
        yield from clauses(answer, other)
        yield from plan(answer, other)
    if last := phrases.no_alternatives(answer):
        yield from (Text(" "), text(last))


def _best(answer: Answer, best: Revision, width: int) -> Lines:
    for title, items in phrases.item_groups(best):
        yield from heading(title)
        yield from given_up(answer, best, width, items)
    if answer.rival:
        yield indented(text(phrases.tie_phrase(answer)))
    if best.narrowed:
        yield from heading("Revised clauses")
        yield from clauses(answer, best)
    yield from heading(f"Plan (checked; {phrases.plan_quality(best.plan)})")
    yield from plan(answer, best)
    if planners := phrases.planners(answer, best.plan):
        yield indented(text(planners, "dim"))
    yield from timetable(answer, best)
    if best.arrivals:
        yield from heading("Deadlines and ranges")
        yield from _rows(phrases.arrivals(answer, best))


def remedies(answer: Answer) -> Lines:
    lines = [text(phrases.remedy_phrase(answer, remedy)) for remedy in answer.remedies]
    if lines[1:]:
        yield columns((text(f"{number}."), line) for number, line in enumerate(lines, 1))
    else:
        yield from map(indented, lines)


def given_up(
    answer: Answer, revision: Revision, width: int, items: list[Item] | None = None
) -> Lines:
    items = revision.revision if items is None else items
    for item in items[:_MOST_ROWS]:
        yield indented(_item(answer, item, revision))
        for origin in item.sources[:_MOST_ROWS]:
            yield from _origin(answer, origin, width - 6)
        if where := phrases.transition_phrase(answer, item):
            yield indented(text(where, "dim"), 4)
    yield from _more(len(items))


def _item(answer: Answer, item: Item, revision: Revision) -> Text:
    price = f" (preference {figure(item.preference)}) "
    steps = text(phrases.step_phrase(item, revision.plan, answer.road_map, answer.bound))
    return Text.assemble(text(phrases.item_name(item), "bold red"), price, steps, overflow="fold")


def _origin(answer: Answer, origin: Origin, width: int) -> Lines:
    where = answer.bound.mission.source.locate(origin.span)
    through = f", through `{origin.let}`" if origin.let else ""
    named = f", in {origin.clause}" if is_name(origin.clause) else ""
    yield indented(text(f"{where}{named}{through}", "dim"), 4)
    line, carets = where.excerpt(max(width, 20))
    marked = Text(line, no_wrap=True)
    marked.stylize("bold red underline", carets.index("^"), len(carets))
    yield indented(marked, 6)
    yield indented(Text(carets, "red", no_wrap=True), 6)


def clauses(answer: Answer, revision: Revision) -> Lines:
    yield from _rows(phrases.revised_clauses(answer, revision))
    yield from (indented(text(line)) for line in revision.summary.consequences[:_MOST_ROWS])


def _rows(rows: list[phrases.Row], by: int = 2) -> Lines:
    if rows:
        cells = ((text(row.title), text(row.formula or row.words)) for row in rows[:_MOST_ROWS])
        yield columns(cells, by)
    yield from _more(len(rows))


def plan(answer: Answer, revision: Revision) -> Lines:
    if answer.road_map.frame:
        yield from plan_in_metres(answer, revision)
        return
    found = revision.plan
    names, split = found.prefix + found.loop, len(found.prefix)
    holding, marked = phrases.holding(answer, found), phrases.exception_steps(revision)

    def place(step: int) -> Text:
        labels = [road_name(atom) for atom in holding.get(step, []) if atom != names[step]]
        words = road_name(names[step]) + (f"[{','.join(labels[:4])}]" if labels else "")
        return text(words + "*", "bold red") if step in marked else text(words)

    rows = []
    abridged = False
    for title, steps, length in (
        ("prefix", range(split), found.prefix_length),
        ("loop", range(split, len(names)), found.loop_length),
    ):
        shown = _abridged(steps, holding, marked)
        abridged |= len(shown) < len(steps)
        words = []
        for position, step in enumerate(shown):
            words += [Text("...")] * (position > 0 and step > shown[position - 1] + 1)
            words.append(place(step))
        size = f"{counted(len(steps), 'step')}, length {phrases.distance(length)}"
        rows.append(
            (
                text(title),
                text(size if steps else f"none: the loop begins {phrases.beginning(answer)}"),
            )
        )
        rows += [(Text(), Text(" ", overflow="fold").join(words))] * bool(words)
    yield columns(rows)
    legend = ["* relies on an exception."] * bool(marked) + ["--json has every step."] * abridged
    if legend:
        yield indented(text(" ".join(legend), "dim"))


def _abridged(steps: range, holding: dict[int, list[str]], marked: set[int]) -> list[int]:
    """The ends, and the steps at which something changes."""
    if len(steps) <= _WHOLE_PLAN:
        return list(steps)
    arrivals = [s for s in steps if s in holding and holding[s] != holding.get(s - 1)]
    exceptions = [step for step in steps if step in marked][: _WHOLE_PLAN // 4]
    if len(arrivals) > _WHOLE_PLAN:
        arrivals = arrivals[: _WHOLE_PLAN // 2] + arrivals[-_WHOLE_PLAN // 2 :]
    return sorted({*steps[:2], *arrivals, *exceptions, steps[-1]})


def conflicts(answer: Answer, with_text: bool = True) -> Lines:
    if answer.found_conflicts:
        yield indented(text(phrases.conflicts_heading(answer)))
    several = phrases.conflict_phrases(answer)
    yield from (indented(text(line), 4) for line in several[:_MOST_ROWS])
    yield from _more(len(several))
    rows = phrases.conflicting_clauses(answer) if with_text else []
    if several and rows:
        yield indented(text("where"))
    yield from _rows(rows, 4)
    for cause in answer.new_causes:
        yield indented(text(phrases.sentence(cause)))


def _more(count: int) -> Lines:
    if count > _MOST_ROWS:
        yield indented(text(f"... and {count - _MOST_ROWS:,} more, in --json", "dim"))
