"""A scenario with every file that it needs, so that a worker needs no disk."""

from __future__ import annotations

import errno
import hashlib
import os
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import cache
from importlib import metadata
from pathlib import Path

from specrev import limits
from specrev.batch.discover import Scenario, named_files
from specrev.errors import SpecrevError
from specrev.maps.formats.images import is_image
from specrev.maps.formats.ros import is_description, read_description
from specrev.revision.options import Options
from specrev.text.files import Disk, File, reason_of
from specrev.text.source import Source

_MOST_FILES = 1000
_FIRST_OPTIONS = (
    *("objective", "level", "method", "alternatives"),
    *("start", "wait", "timeout", "strict"),
)


@dataclass(frozen=True)
class Bundle:
    """What reading each path gave: a file, or an error's number and text."""

    entries: dict[str, File | tuple[int | None, str]]

    @classmethod
    def of(cls, root: Path, scenario: Scenario) -> Bundle:
        bundle = cls({})
        for path in filter(None, (scenario.mission, scenario.map, scenario.done)):
            _gather(Disk(root), path, bundle, ())
        return bundle

    def identities(self) -> set[str]:
        return {entry.identity for entry in self.entries.values() if isinstance(entry, File)}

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
    waypoints: str | None = None  # the format to send them back in

    @classmethod
    def of(
        cls,
        root: Path,
        scenario: Scenario,
        options: Options,
        memory: int,
        waypoints: str | None = None,
    ) -> Job:
        options = replace(options, done=scenario.done or options.done)
        return cls(scenario, Bundle.of(root, scenario), options, memory, waypoints)

    def fingerprint(self) -> str:
        """Changes with specrev's version, with the options, and with any byte of any file."""
        contents = [
            (path, entry if isinstance(entry, tuple) else hashlib.sha256(entry.data).hexdigest())
            for path, entry in sorted(self.bundle.entries.items())
        ]
        # A later option counts only once it is used, so that rows from before it are kept.
        settings = [str(getattr(self.options, name)) for name in _FIRST_OPTIONS] + [
            f"{option.name}={value}"
            for option in fields(self.options)
            if option.name not in (*_FIRST_OPTIONS, "verbose")  # which changes no row
            and (value := getattr(self.options, option.name)) != option.default
        ]
        settings += [_version(), str(self.memory), str(self.waypoints)]
        described = ascii([self.scenario.name, self.scenario.problem, contents, settings])
        return hashlib.sha256(described.encode()).hexdigest()[:32]


@cache
def _version() -> str:
    """A newer release may have corrected an answer."""
    try:
        return metadata.version("specrev")
    except metadata.PackageNotFoundError:  # run from a checkout
        return ""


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
    if file.identity in within or len(within) > limits.INCLUDE_DEPTH or is_image(file.data):
        return
    within = (*within, file.identity)
    with suppress(SpecrevError):  # the worker reports it
        source = Source.decode(file.data, "")
        for named in named_files(source):
            _gather(disk, path.parent / named, bundle, within)
        if is_description(source.text):
            for image in read_description(source).image_paths(path.parent):
                _gather(disk, image, bundle, within)
                if isinstance(bundle.entries.get(str(image)), File):
                    break
