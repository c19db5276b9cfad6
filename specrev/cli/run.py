"""`specrev MISSION --map MAP`."""

import os
import signal
from pathlib import Path
from typing import Annotated

import typer

from specrev.cli import flags, streams
from specrev.cli.outputs import check_outputs
from specrev.report.terminal.console import make_console, show
from specrev.revision.options import Options
from specrev.runtime.budget import Budget
from specrev.text.files import Recorder

# A line with only \b keeps the paragraph after it from being rewrapped.
EPILOG = """\b
Example, with two files:
  mission.ltl              roads.txt
  arrive: F barn           start gate
  clean: G !mud            gate <-> yard <-> barn
  prefer barn = 5          label mud: yard
  prefer mud = 2           wait at barn
  specrev mission.ltl --map roads.txt

\b
Words:
  LTL         The mission's logic. F: some time. G: always. X: next.
              U: until. !: not. &: and. |: or. ->: if ... then.
  clause      One demand of the mission, such as `clean: G !mud`.
  preference  The price of giving a name up: 1, unless `prefer` sets it.
  revision    What is given up, so that the rest can be met.
  automaton   A mission as states and steps between them. Other LTL tools
              write one as a HOA file or as a never claim.

\b
Other commands, each with its own --help:
  specrev map MAP       See a map's names and size.
  specrev batch FOLDER  Run many missions.
  specrev demo          A lesson, from one goal and one rule upwards.

\b
Exit codes:
  0  The mission can be met, as written or revised.
  1  No revision helps. With --check: also when one is needed.
  2  Bad input or set-up.
  3  A time or size limit was reached before any answer.
  4  A bug in specrev.
"""


def _print_version(asked: bool) -> None:
    if asked:
        import specrev

        print(f"specrev {specrev.__version__}")
        raise typer.Exit


@flags.solving()
def run(
    mission: Annotated[
        Path, typer.Argument(metavar="MISSION", help="A file of clauses, or an automaton.")
    ],
    map_file: Annotated[
        Path,
        typer.Option(
            "--map",
            metavar="MAP",
            help="A road file like the one below; or a map saved by ROS (its YAML file), Nav2, "
            "Open-RMF, MovingAI or LOMAP, or as GraphML.",
        ),
    ],
    options: Options,
    check: flags.CheckFlag = False,
    as_json: flags.JsonFlag = False,
    html: flags.HtmlFlag = None,
    write_mission: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the mission with its clauses revised."),
    ] = None,
    save_automaton: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the revised mission as an automaton.")
    ] = None,
    waypoints: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the points to drive to: .yaml for Nav2, or .csv."),
    ] = None,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> int:
    """Find a plan for an LTL mission on a map. If there is none, say what to give up, or what
    to change on the map."""
    with streams.progress() as say:
        budget = Budget(options.timeout, say)
        from specrev.automata.client import pool

        pool.start_early()
        from specrev import load_map, load_mission
        from specrev.library.export import check_rewritable, left_out
        from specrev.library.result import revise_within
        from specrev.report.waypoints import check_positions, waypoint_format

        with budget.interrupting():
            budget.begin("reading the files")
            files = Recorder()
            loaded, road_map = load_mission(mission, files=files), load_map(map_file, files=files)
            if write_mission:
                check_rewritable(loaded)
            if waypoints:
                waypoint_format(waypoints)
                check_positions(road_map)
            # The mission may be rewritten in place. No other input is ever replaced.
            past = {os.path.realpath(options.done)} if isinstance(options.done, Path) else set()
            inputs = files.identities | past
            check_outputs([write_mission], inputs - {os.path.realpath(mission)})
            taken = {os.path.realpath(write_mission)} if write_mission else set()
            check_outputs([html, save_automaton, waypoints], inputs | taken)
            result = revise_within(loaded, road_map, options, budget)
    # What the report says is not said twice.
    streams.warn(result.warnings if as_json else result.input_warnings)
    try:
        if html:
            result.write_html(html)
        if write_mission and result.best:
            result.write_mission(write_mission)
        if waypoints and result.best:
            streams.warn(result.write_waypoints(waypoints))
        if save_automaton and result.best:
            result.save_automaton(save_automaton, max(budget.remaining(), 1.0))
            streams.warn(f"{save_automaton}: {note}" for note in left_out(result))
    finally:
        if as_json:
            print(result.to_json())
        else:
            from specrev.report.terminal.answer import report

            console = make_console()
            show(console, report(result, console.width))
    if not result.best:
        unwritten = filter(None, (write_mission, save_automaton, waypoints))
        streams.warn(f"{path} was not written: no revision helps" for path in unwritten)
    if result.interrupted:
        return 128 + signal.SIGINT
    return int(not result.best or (check and result.status == "revised"))
