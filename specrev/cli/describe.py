"""`specrev map MAP`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from specrev.cli import flags, streams
from specrev.cli.outputs import check_outputs
from specrev.report.terminal.console import make_console, show
from specrev.revision.options import Options
from specrev.text.files import Recorder, write_whole


@flags.solving("start", "wait")
def describe(
    map_file: Annotated[Path, typer.Argument(metavar="MAP", help="A map in any supported format.")],
    options: Options,
    as_json: flags.JsonFlag = False,
    html: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Draw the map on a page that names the place you point at."
        ),
    ] = None,
) -> int:
    """Show a map's size, starts, labels and some of its places, and where plans cannot go."""
    from specrev import load_map
    from specrev.report.terminal.mapinfo import map_data, map_report

    with streams.progress() as say:
        say("reading the map")
        files = Recorder()
        road_map = load_map(map_file, files=files).prepared(options.start, options.wait)
        check_outputs([html], files.identities)
        data = map_data(road_map)
        if html:
            from specrev.report.page.document import map_page

            say("drawing the map")
            write_whole(html, map_page(road_map).encode())
    streams.warn(data["warnings"])
    if as_json:
        print(json.dumps(data))
    else:
        show(make_console(), map_report(str(map_file), data))
    return 0
