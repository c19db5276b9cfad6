"""How to get Spot on this machine."""

from __future__ import annotations

import platform
import sys
from pathlib import Path

from specrev.errors import SetupError

_CONDA = "conda install -c conda-forge spot"
_CURE = "Run `pip uninstall spottl`, then `conda install --force-reinstall -c conda-forge spot`."
_WHEEL_PYTHON = (3, 13)  # the newest that `spottl` is built for
_WHEEL_GLIBC = (2, 34)  # and the oldest


def refuse_two_spots() -> None:
    """Both install a package `spot`, and the mixture can crash as it is imported."""
    wheels = Path(sys.prefix).glob("lib/python*/site-packages/spottl-*.dist-info")
    if _from_conda() and any(wheels):
        raise SetupError(
            "this environment has Spot twice, from conda and from the wheel spottl, and each "
            "overwrites files of the other",
            hint=_CURE,
        )


def _from_conda() -> bool:
    return any(Path(sys.prefix).glob("conda-meta/spot-[0-9]*.json"))


def advice() -> str:
    if _from_conda():
        return _CURE
    library, version = platform.libc_ver()
    glibc = tuple(int(part) for part in version.split(".")[:2] if part.isdigit())
    is_x86_linux = sys.platform == "linux" and platform.machine() == "x86_64"
    if not (is_x86_linux and library == "glibc" and glibc >= _WHEEL_GLIBC):
        return (
            "Spot's wheel, spottl, is for Linux x86-64 with glibc 2.34 or later. Here, run "
            f"`{_CONDA}`, then install specrev in that conda environment."
        )
    if sys.version_info[:2] > _WHEEL_PYTHON:
        return (
            f"Spot's wheel, spottl, needs Python 3.10 to 3.13, not 3.{sys.version_info[1]}. "
            "Install specrev in an environment made with `python3.13 -m venv`, or in a conda "
            f"environment after `{_CONDA}`."
        )
    return f"Run `pip uninstall spot; pip install --force-reinstall spottl`, or `{_CONDA}`."
