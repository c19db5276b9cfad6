"""`specrev map MAP`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from specrev.cli import flags, streams
from specrev.report.terminal.console import make_console, show
from specrev.revision.options import Options


@flags.solving("start", "wait")
def describe(
    map_file: Annotated[Path, typer.Argument(metavar="MAP", help="A map in any supported format.")],
    options: Options,
    as_json: flags.JsonFlag = False,
) -> int:
    """Show a map's size, starts, labels and some of its places, and where plans cannot go."""
    from specrev import load_map
    from specrev.report.terminal.mapinfo import map_data, map_report

    with streams.progress() as say:
        say("reading the map")
        data = map_data(load_map(map_file).prepared(options.start, options.wait))
    streams.warn(data["warnings"])
    if as_json:
        print(json.dumps(data))
    else:
        show(make_console(), map_report(str(map_file), data))
    return 0
