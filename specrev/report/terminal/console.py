"""Printing with Rich. Users' words enter as `Text`, never as markup."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.segment import Segment, Segments
from rich.table import Table
from rich.text import Text

from specrev.errors import printable

Lines = Iterator[RenderableType]

_UNBROKEN = "\ue000"  # a private-use character, for a space while lines are laid out
_LONGEST_UNBROKEN = 40


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # Rich would exit with 1, which means something else here


def make_console(stderr: bool = False) -> Console:
    return _Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def show(console: Console, lines: Iterable[RenderableType]) -> None:
    """Without the blanks that Rich pads lines with, which would end up in piped output."""
    for renderable in lines:
        for line in console.render_lines(renderable, pad=False):
            while line and not line[-1].text.strip():
                line.pop()
            if line:
                line[-1] = Segment(line[-1].text.rstrip(), line[-1].style)
            line = [part._replace(text=part.text.replace(_UNBROKEN, " ")) for part in line]
            console.print(Segments([*line, Segment.line()]), end="")


def text(words: str, style: str = "") -> Text:
    """For `show`. A line is not broken within a short quotation of code."""
    pieces = printable(words).split("`")
    pieces[1::2] = (
        piece.replace(" ", _UNBROKEN) if len(piece) <= _LONGEST_UNBROKEN else piece
        for piece in pieces[1::2]
    )
    return Text("`".join(pieces), style=style, overflow="fold")


def indented(content: RenderableType, by: int = 2) -> RenderableType:
    return Padding(content, (0, 0, 0, by), expand=False)


def heading(title: str) -> Lines:
    yield Text(" ")
    yield text(title, "bold")


def columns(rows: Iterable[Sequence[Text]], by: int = 2) -> RenderableType:
    grid = Table.grid(padding=(0, 2))
    table = list(rows)
    # An empty column makes Rich wrap the others.
    used = sorted({position for row in table for position, cell in enumerate(row) if cell.plain})
    for cells in table:
        row = [cells[position] for position in used if position < len(cells)]
        while len(grid.columns) < len(row):
            grid.add_column(overflow="fold")
        grid.add_row(*row)
    return indented(grid, by)
