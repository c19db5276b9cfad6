"""`specrev demo`."""

import shlex
import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from specrev.cli import flags, streams
from specrev.cli.outputs import check_outputs
from specrev.errors import InputError, printable
from specrev.report.terminal.console import heading, make_console, show, text
from specrev.text.files import packaged, reason_of, write_whole

_MISSIONS = ("mission.ltl", "strict-roads.ltl")


def demo(
    html: flags.HtmlFlag = None,
    copy: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Copy the scenario there to edit, and stop."),
    ] = None,
    pause: Annotated[
        bool, typer.Option(help="On a terminal, wait for Enter between steps.")
    ] = True,
) -> int:
    """A lesson, step by step: one goal and one rule, and then a robot that gathers data."""
    from specrev import load_map, parse_map, parse_mission, revise
    from specrev.report.terminal import primer
    from specrev.report.terminal.lesson import lesson

    check_outputs([] if copy else [html])
    folder, console = packaged("scenarios/gathering"), make_console()
    if copy:
        _copy(folder, copy)
        mission, roads = (shlex.quote(str(copy / name)) for name in (_MISSIONS[0], "roads.txt"))
        print(printable(f"Copied. Now run: specrev {mission} --map {roads}"))
        if not html:
            return 0
    roads_map = load_map(folder / "roads.txt")
    missions = {n: parse_mission((folder / n).read_text(encoding="utf-8"), n) for n in _MISSIONS}
    first = missions[_MISSIONS[0]]
    with streams.progress() as say:
        if html:
            revise(first, roads_map, alternatives=2, verbose=True, progress=say).write_html(html)
        if copy:
            return 0
        tiny = parse_mission(primer.MISSION, "barn.ltl"), parse_map(primer.ROADS)
        small = revise(*tiny, level="transition", progress=say)
        arpp = revise(first, roads_map, method="arpp", progress=say)
        variants = {
            (name, objective): revise(
                missions[name], roads_map, level="transition", objective=objective, progress=say
            )
            for name in _MISSIONS
            for objective in ("sum", "max")
        }
    steps = list(primer.primer(small, console.width))
    steps += lesson(arpp, variants[_MISSIONS[0], "sum"], variants, console.width)
    for number, (title, lines) in enumerate(steps, 1):
        show(console, [*heading(f"{number}/{len(steps)}  {title}"), *lines])
        if pause and number < len(steps) and sys.stdin.isatty() and sys.stdout.isatty():
            with suppress(EOFError):
                input("\nPress Enter to go on. ")
    show(console, [text(" "), text("To edit the scenario yourself: specrev demo --copy FOLDER")])
    return 0


def _copy(source: Path, target: Path) -> None:
    files = {target / name: (source / name).read_bytes() for name in (*_MISSIONS, "roads.txt")}
    try:
        for path, data in files.items():
            if path.exists() and path.read_bytes() != data:
                raise InputError(
                    f"{path} exists, and is not overwritten", hint="Name another folder."
                )
        target.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write to {target}: {reason_of(error)}") from None
    for path, data in files.items():
        write_whole(path, data)
