"""Loading a mission: a file of clauses, or an automaton given directly."""

from __future__ import annotations

import re
from pathlib import Path

from specrev import limits
from specrev.errors import InputError, Location
from specrev.mission.binding import check_alone
from specrev.mission.model import Mission
from specrev.mission.parsing.parser import parse
from specrev.text.files import DISK, Files, PathLike, check_size, read_source
from specrev.text.sniff import AUTOMATA, SWAPPED, Kind, sniff
from specrev.text.source import Source

_START_TIME = re.compile(r"\bstart +at +[0-9]+:", re.I)  # a slip in a mission, and no road file


def load_mission(path: PathLike, *, files: Files = DISK) -> Mission:
    """Read a mission file, a HOA file or a never claim. Raises `InputError`."""
    _, source = read_source(files, Path(path), limits.AUTOMATON_BYTES)
    return _mission(source, Path(path).parent, files)


def parse_mission(text: str, name: str = "<mission>") -> Mission:
    """Read a mission from text. An `automaton` is found from the current folder."""
    return _mission(Source(text, name), Path(), DISK)


def _mission(source: Source, folder: Path, files: Files) -> Mission:
    def read_automaton(path: str, named_at: Location) -> Source:
        _, found = read_source(files, folder / path, limits.AUTOMATON_BYTES, named_at)
        if sniff(found.text) not in AUTOMATA:
            hint = "It should begin with `HOA: v1` or `never {`."
            raise InputError(f"{path} is neither HOA nor a never claim", named_at, hint)
        return found

    kind = sniff(source.text)
    if kind in AUTOMATA:
        return Mission(source, automaton=source)
    try:
        if kind in (Kind.GRID, Kind.XML, Kind.JSON):
            raise InputError("not a mission")
        check_size(source.name, len(source.raw), limits.MISSION_BYTES)
        mission = parse(source, read_automaton)
    except InputError:
        if kind in (None, Kind.MISSION) or _START_TIME.search(source.text):
            raise
        message = f"this looks like {kind.value}, not a mission"
        raise InputError(message, source.at(1), SWAPPED) from None
    check_alone(mission)
    return mission
