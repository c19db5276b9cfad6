"""Finding the scenarios in a folder."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from specrev.errors import InputError
from specrev.files import reason_of
from specrev.names import listing
from specrev.sniff import Kind, sniff
from specrev.text import Source

_MAP_SUFFIXES = (".map", ".graphml", ".geojson", ".roads")
_DOUBTFUL_SUFFIXES = (".txt", ".json", ".yaml", ".yml", ".xml")
_HEAD = 1 << 16


@dataclass(frozen=True)
class Scenario:
    """Paths are relative to the batch's folder. Without a map, `problem` says why."""

    name: str
    mission: Path
    map: Path | None
    problem: str = ""


def discover(root: Path) -> list[Scenario]:
    if not root.is_dir():
        what = "is a file, not a folder" if root.exists() else "is no folder"
        raise InputError(f"{root} {what}", hint="Name the folder that holds the scenarios.")
    scenarios = []
    visited = set()

    def refuse(error: OSError) -> None:
        raise InputError(f"cannot read {error.filename}: {reason_of(error)}")

    for folder, below, files in os.walk(root, onerror=refuse, followlinks=True):
        real = os.path.realpath(folder)
        below[:] = [] if real in visited else sorted(n for n in below if not n.startswith("."))
        if real not in visited:
            visited.add(real)
            names = sorted(name for name in files if not name.startswith("."))
            scenarios += _in_folder(root, Path(folder).relative_to(root), names)
    if not scenarios:
        hint = (
            "A scenario is a folder with mission.ltl and roads.txt, or a .ltl file beside one map."
        )
        raise InputError(f"{root} holds no scenario", hint=hint)
    return sorted(scenarios, key=lambda scenario: scenario.name)


def _in_folder(root: Path, folder: Path, files: list[str]) -> list[Scenario]:
    missions = [name for name in files if name.lower().endswith(".ltl")]
    if not missions:
        return []
    maps = (
        ["roads.txt"] if "roads.txt" in files else [n for n in files if _is_map(root / folder / n)]
    )
    found = folder / maps[0] if len(maps) == 1 else None
    problem = "there is no map beside the mission"
    if maps:
        problem = f"several maps lie beside the mission, and none is roads.txt: {listing(maps)}"
    return [
        Scenario(
            (folder if missions == ["mission.ltl"] else folder / name).as_posix(),
            folder / name,
            found,
            "" if found else problem,
        )
        for name in missions
    ]


def _is_map(path: Path) -> bool:
    if path.suffix.lower() not in _DOUBTFUL_SUFFIXES or not path.is_file():
        return path.suffix.lower() in _MAP_SUFFIXES
    try:
        with path.open("rb") as stream:
            text = Source.decode(stream.read(_HEAD), path.name).text
    except (OSError, InputError):
        return False
    telltale = {Kind.JSON: '"features"', Kind.XML: "graphml", Kind.YAML: "", Kind.GRID: ""}
    kind = sniff(text)
    if kind in telltale:
        return telltale[kind] in text
    return kind is not Kind.MISSION and ("->" in text or 'include "' in text)
