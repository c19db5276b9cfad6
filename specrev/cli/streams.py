"""Warnings, errors and progress, on standard error."""

import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from rich.text import Text

from specrev.errors import printable
from specrev.report.terminal.console import make_console

_PATIENCE = 1.0  # seconds before progress is shown


def tell(kind: str, message: str, style: str = "") -> None:
    lines = "\n".join(map(printable, message.split("\n")))
    make_console(stderr=True).print(Text.assemble((f"{kind}: ", style), lines), soft_wrap=True)


def warn(warnings: Iterable[str]) -> None:
    found = list(warnings)
    for warning in found[:50]:
        tell("warning", printable(warning), "bold yellow")
    if found[50:]:
        tell("warning", f"and {len(found) - 50:,} more, in --json", "bold yellow")


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """Gives a function to name the stage with. It is shown once a run is slow, on a terminal."""
    if not sys.stderr.isatty():
        yield lambda stage: None
        return
    status = make_console(stderr=True).status("")
    timer = threading.Timer(_PATIENCE, status.start)
    timer.start()
    try:
        yield lambda stage: status.update(Text(f"{stage}..."))
    finally:
        timer.cancel()
        timer.join()
        status.stop()
