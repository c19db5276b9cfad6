"""Finding the scenarios in a folder."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path

from specrev.errors import InputError
from specrev.maps.formats.ros import is_description
from specrev.mission.parsing.statements import without_comments
from specrev.text.files import DISK, reason_of
from specrev.text.names import QUOTED, listing, unquote_path
from specrev.text.sniff import Kind, sniff
from specrev.text.source import Source

_MAP_SUFFIXES = (".map", ".graphml", ".geojson", ".roads")
_DOUBTFUL_SUFFIXES = (".txt", ".json", ".yaml", ".yml", ".xml")
_PAST = re.compile(r"(?:(.+)\.)?done\.(?:txt|csv)", re.I)
_HEAD = 1 << 16
_NAMES_A_FILE = re.compile(
    r"^[ \t]*(?:include|automaton|(?:label\b[^\n]*\b|slow[ \t]+)from"
    rf"(?=[ \t]*{QUOTED}[ \t]*(?:radius[ \t]+\S+[ \t]*)?$))\s*({QUOTED})",
    re.I | re.M,
)
# A mask has the format of a map, so where no road file says which is which, only its name can.
_MASK_NAME = re.compile(r"mask|keep.?out|speed|filter|no.?go", re.I)


@dataclass(frozen=True)
class Scenario:
    """Paths are relative to the batch's folder. If it cannot be run, `problem` says why."""

    name: str
    mission: Path
    map: Path | None
    problem: str = ""
    done: Path | None = None  # its past


def discover(root: Path) -> tuple[list[Scenario], list[Path]]:
    """The scenarios, and the innermost folders that have roads but no mission."""
    if not root.is_dir():
        what = "is a file, not a folder" if root.exists() else "is no folder"
        raise InputError(f"{root} {what}", hint="Name the folder that holds the scenarios.")
    scenarios, skipped = [], []
    visited = set()

    def refuse(error: OSError) -> None:
        raise InputError(f"cannot read {error.filename}: {reason_of(error)}")

    for folder, below, files in os.walk(root, onerror=refuse, followlinks=True):
        real = os.path.realpath(folder)
        below[:] = [] if real in visited else sorted(n for n in below if not n.startswith("."))
        if real not in visited:
            visited.add(real)
            names = sorted(name for name in files if not name.startswith("."))
            found = _in_folder(root, Path(folder).relative_to(root), names)
            scenarios += found
            skipped += [Path(folder)] * ("roads.txt" in names and not found and not below)
    if not scenarios:
        hint = (
            "A scenario is a folder with mission.ltl and roads.txt, or a .ltl file beside one map."
        )
        raise InputError(f"{root} holds no scenario", hint=hint)
    return sorted(scenarios, key=lambda scenario: scenario.name), skipped


def with_past(scenarios: list[Scenario], root: Path, done: Path) -> list[Scenario]:
    """Each with that file as its past; or, if there is none, with one so named beside it."""
    if done.exists():
        return [replace(scenario, done=done.absolute()) for scenario in scenarios]
    beside = [scenario.mission.parent / done for scenario in scenarios]
    if not any((root / path).exists() for path in beside):
        raise InputError(f"there is no {done}, either here or beside any mission")
    return [replace(one, done=path) for one, path in zip(scenarios, beside, strict=True)]


def _in_folder(root: Path, folder: Path, files: list[str]) -> list[Scenario]:
    missions = [name for name in files if name.lower().endswith(".ltl")]
    if not missions:
        return []
    pasts = [found for found in map(_PAST.fullmatch, files) if found]
    files = [name for name in files if not _PAST.fullmatch(name)]
    maps = (
        ["roads.txt"] if "roads.txt" in files else [n for n in files if _is_map(root / folder / n)]
    )
    if maps[1:]:
        heads = {name: _head(root / folder / name) for name in maps}
        named = {os.path.normpath(name) for head in heads.values() for name in named_files(head)}
        maps = [name for name in maps if name not in named] or maps
        masks = {
            name for name in maps if _MASK_NAME.search(name) and is_description(heads[name].text)
        }
        maps = [name for name in maps if name not in masks] or maps
    found = folder / maps[0] if len(maps) == 1 else None
    problem = "there is no map beside the mission"
    if maps:
        problem = f"several maps lie beside the mission, and none is roads.txt: {listing(maps)}"

    def scenario(name: str) -> Scenario:
        title = (folder if missions == ["mission.ltl"] else folder / name).as_posix()
        own = [past[0] for past in pasts if past[1] == Path(name).stem]
        own = own or [past[0] for past in pasts if past[1] is None]
        if found and own[1:]:
            twice = f"several pasts lie beside the mission: {listing(own)}"
            return Scenario(title, folder / name, None, twice)
        done = folder / own[0] if own else None
        return Scenario(title, folder / name, found, "" if found else problem, done)

    return list(map(scenario, missions))


def named_files(source: Source) -> list[str]:
    """A road file's includes and masks, or a mission's automaton."""
    if not re.search("include|automaton|from", source.text, re.I):
        return []
    return [unquote_path(token) for token in _NAMES_A_FILE.findall(without_comments(source))]


def _head(path: Path) -> Source:
    """Empty if it cannot be read."""
    try:
        data = DISK.read(path, _HEAD).data if path.is_file() else b""
        return Source.decode(data, path.name)
    except (OSError, InputError):
        return Source("", path.name)


def _is_map(path: Path) -> bool:
    if path.suffix.lower() not in _DOUBTFUL_SUFFIXES:
        return path.suffix.lower() in _MAP_SUFFIXES
    text = _head(path).text
    telltale = {
        Kind.JSON: '"features"|"vertices"',
        Kind.XML: "graphml",
        Kind.YAML: "",
        Kind.GRID: "",
    }
    kind = sniff(text)
    if is_description(text):
        return True
    if kind in telltale:
        return bool(re.search(telltale[kind], text))
    return kind is not Kind.MISSION and ("->" in text or 'include "' in text)
