"""Reading the user's files within a size limit, and writing files whole or not at all."""

from __future__ import annotations

import contextlib
import os
import secrets
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from specrev.errors import InputError, Location, SizeLimitError
from specrev.text.source import Source

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class File:
    identity: str  # the same for every path to one file
    data: bytes


class Files(Protocol):
    """Where input comes from: the disk, or a bundle that was sent to a worker."""

    def read(self, path: Path, most: int) -> File:
        """Up to `most` bytes. Raises `OSError`."""


@dataclass(frozen=True)
class Disk:
    root: Path = Path()

    def read(self, path: Path, most: int) -> File:
        with open(self.root / path, "rb") as stream:
            return File(os.path.realpath(self.root / path), stream.read(most))


DISK = Disk()


class Recorder:
    """The disk, remembering which files were read."""

    def __init__(self) -> None:
        self.identities: set[str] = set()

    def read(self, path: Path, most: int) -> File:
        file = DISK.read(path, most)
        self.identities.add(file.identity)
        return file


def read_source(
    files: Files, path: Path, limit: int, named_at: Location | None = None
) -> tuple[str, Source]:
    """A file's identity and text."""
    file = read_file(files, path, limit, named_at)
    return file.identity, Source.decode(file.data, str(path))


def read_file(files: Files, path: Path, limit: int, named_at: Location | None = None) -> File:
    try:
        file = files.read(path, limit + 1)
    except IsADirectoryError:
        hint = "Name a file in it. `specrev batch FOLDER` runs a folder of scenarios."
        raise InputError(f"{path} is a folder, not a file", named_at, hint) from None
    except FileNotFoundError:
        hint = "The path is relative to the file that names it." if named_at else "Check the path."
        raise InputError(f"{path}: no such file", named_at, hint) from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {reason_of(error)}", named_at) from None
    check_size(str(path), len(file.data), limit, named_at)
    return file


def check_size(name: str, size: int, limit: int, named_at: Location | None = None) -> None:
    if size > limit:
        message = f"{name} is larger than the limit of {limit >> 20} MB for a file of its kind"
        raise SizeLimitError(message, named_at)


def reason_of(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)


def write_whole(path: PathLike, data: bytes) -> None:
    """Replace a file in one step. After any failure the old one is still there."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(data)  # a device or a pipe cannot be replaced
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise InputError(f"cannot write {path}: {reason_of(error)}") from None


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".specrev-{secrets.token_hex(6)}.tmp")
    try:
        with open(draft, "xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def packaged(name: str) -> Path:
    """A grammar or a scenario: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).parents[1]
    return package / name if (package / name).exists() else package.parent / name
