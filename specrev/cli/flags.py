"""The options that several commands take."""

from pathlib import Path
from typing import Annotated

from typer import Option

from specrev.revision.options import Level, Method, Objective

ObjectiveFlag = Annotated[
    Objective, Option(help="The least sum of preferences, the least maximum, or the fewest things.")
]
LevelFlag = Annotated[
    Level,
    Option(
        help="What is given up: a literal on a transition of the automaton, one occurrence of a "
        "literal, or a clause. auto tries the first, then the second."
    ),
]
MethodFlag = Annotated[
    Method, Option(help="auto runs ARPP, then the exact search for a fixed number of steps.")
]
AlternativesFlag = Annotated[
    int, Option(metavar="N", help="Also give the N next cheapest revisions.", show_default=False)
]
StartFlag = Annotated[
    list[str] | None,
    Option(metavar="PLACE", help="Start here instead of at the map's starts. May be repeated."),
]
WaitFlag = Annotated[bool, Option("--wait", help="Allow waiting at every place.")]
TimeoutFlag = Annotated[float, Option(metavar="SECONDS", help="The time limit for one mission.")]
CheckFlag = Annotated[bool, Option("--check", help="Exit 1 if a revision is needed.")]
JsonFlag = Annotated[bool, Option("--json", help="Print JSON instead of the report.")]
HtmlFlag = Annotated[
    Path | None, Option(metavar="FILE", help="Draw the answer on a self-contained page.")
]
