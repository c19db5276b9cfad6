"""`specrev batch FOLDER`."""

import json
import sys
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from specrev.cli import flags, streams
from specrev.cli.outputs import check_outputs
from specrev.report.terminal.console import make_console, show
from specrev.revision.options import Options

EPILOG = """\b
Example: specrev batch scenarios --out results.csv
`specrev --help` explains the words that the options use.

\b
Exit codes:
  0  Every scenario was answered.
  1  One has an error or timed out. With --check: or is not satisfiable.
  2  Bad input or set-up.
"""


@flags.solving()
def batch(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Searched at any depth.")],
    options: Options,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Local processes; one a core by default.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="JSON Lines, or CSV by its extension. A second run resumes."
        ),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Run on the Dask cluster with this address."),
    ] = None,
    memory: Annotated[
        float | None,
        typer.Option(
            metavar="GB", min=0.5, max=1e6, help="The most memory for each process, on Linux."
        ),
    ] = None,
    waypoints: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Write each plan's points to drive to, with its scenario in the name.",
        ),
    ] = None,
    check: flags.CheckFlag = False,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print each new row instead of the summary.")
    ] = False,
) -> int:
    """Run every scenario in a folder: mission.ltl with roads.txt, or .ltl files beside one map."""
    from rich.progress import MofNCompleteColumn, Progress

    from specrev.batch.run import Batch
    from specrev.report.terminal.batch import FAILURES, summary

    check_outputs([out, waypoints])
    work = Batch(folder, options, out, int((memory or 0) * 2**30), waypoints=waypoints)
    streams.warn(
        f"{name} has roads.txt but no .ltl file, so it was not run" for name in work.skipped
    )
    if work.store and work.store.moved_to:
        streams.warn([f"rows of scenarios that are gone were moved to {work.store.moved_to}"])
    bar = Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=make_console(stderr=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
        disable=not sys.stderr.isatty(),
    )
    with bar, closing(work.run(jobs, scheduler)) as rows:
        task = bar.add_task("solving", total=len(work.scenarios), completed=work.kept)
        for row in rows:
            bar.advance(task)
            if as_json:
                print(json.dumps(row), flush=True)
    if not as_json:
        show(make_console(), summary(work.rows(), work.kept, options.verbose))
    bad = (*FAILURES, "revised", "impossible") if check else FAILURES
    return int(any(row["status"] in bad for row in work.rows()))
