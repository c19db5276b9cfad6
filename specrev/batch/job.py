"""A scenario with every file that it needs, so that a worker needs no disk."""

from __future__ import annotations

import errno
import hashlib
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from specrev import limits
from specrev.batch.discover import Scenario, named_files
from specrev.errors import InputError
from specrev.revision.options import Options
from specrev.text.files import Disk, File, reason_of
from specrev.text.source import Source

_MOST_FILES = 1000


@dataclass(frozen=True)
class Bundle:
    """What reading each path gave: a file, or an error's number and text."""

    entries: dict[str, File | tuple[int | None, str]]

    def read(self, path: Path, most: int) -> File:
        entry = self.entries.get(str(path), (errno.ENOENT, ""))
        if isinstance(entry, tuple):
            raise OSError(*entry)
        return entry


@dataclass(frozen=True)
class Job:
    scenario: Scenario
    bundle: Bundle
    options: Options
    memory: int  # bytes for the worker; 0 for no limit

    @classmethod
    def of(cls, root: Path, scenario: Scenario, options: Options, memory: int) -> Job:
        bundle = Bundle({})
        for path in filter(None, (scenario.mission, scenario.map)):
            _gather(Disk(root), path, bundle, ())
        return cls(scenario, bundle, options, memory)

    def fingerprint(self) -> str:
        """Changes with the options and with any byte of any file."""
        contents = [
            (path, entry if isinstance(entry, tuple) else hashlib.sha256(entry.data).hexdigest())
            for path, entry in sorted(self.bundle.entries.items())
        ]
        settings = [str(value) for value in vars(self.options).values()]
        described = ascii(
            [self.scenario.name, self.scenario.problem, contents, settings, self.memory]
        )
        return hashlib.sha256(described.encode()).hexdigest()[:32]


def _gather(disk: Disk, path: Path, bundle: Bundle, within: tuple[str, ...]) -> None:
    if str(path) in bundle.entries or len(bundle.entries) > _MOST_FILES:
        return
    try:
        full = disk.root / path
        if full.exists() and not (full.is_file() or os.path.isdir(full)):
            raise OSError(errno.EINVAL, "not a regular file")  # a pipe would hold up the batch
        file = bundle.entries[str(path)] = disk.read(path, limits.MAP_BYTES + 1)
    except (OSError, ValueError) as error:
        bundle.entries[str(path)] = getattr(error, "errno", None), reason_of(error)
        return
    if file.identity not in within and len(within) <= limits.INCLUDE_DEPTH:
        with suppress(InputError):  # the worker reports it
            for named in named_files(Source.decode(file.data, "")):
                _gather(disk, path.parent / named, bundle, (*within, file.identity))
