"""Refusing an output file before the work is done."""

import os
from collections.abc import Iterable
from pathlib import Path

from specrev.errors import InputError


def check_outputs(paths: Iterable[Path | None], taken: Iterable[str] = ()) -> None:
    """`taken` are the real paths of the run's other files."""
    others = set(taken)
    for path in filter(None, paths):
        if str(path).startswith("--"):
            raise InputError(f"`{path}` looks like an option", hint="Put a file's name before it.")
        if os.path.isdir(path):
            raise InputError(f"cannot write {path}: it is a folder", hint="Name a file.")
        if not os.path.isdir(path.parent):
            raise InputError(f"cannot write {path}: there is no folder {path.parent}")
        is_device = os.path.exists(path) and not os.path.isfile(path)
        if os.path.realpath(path) in others and not is_device:
            message = f"writing {path} would overwrite another file of this run"
            raise InputError(message, hint="Choose another name.")
        others.add(os.path.realpath(path))
