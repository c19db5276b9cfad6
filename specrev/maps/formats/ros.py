"""ROS occupancy grids: a YAML file and its image, read as Nav2's map server reads them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

from specrev import limits
from specrev.errors import InputError, Location, SpecrevError
from specrev.maps.builder import number
from specrev.maps.formats.images import decode_image
from specrev.maps.formats.pixels import Scale, Use
from specrev.maps.formats.shapes import flag
from specrev.maps.frame import Frame
from specrev.maps.occupancy import Occupancy
from specrev.text.files import File, Files, read_file, read_source
from specrev.text.names import listing
from specrev.text.source import Source, Span

_EXAMPLES = {
    "image": "map.pgm",
    "resolution": "0.05",
    "origin": "[-10.0, -10.0, 0]",
    "negate": "0",
    "occupied_thresh": "0.65",
    "free_thresh": "0.196",
}
_MODES = ("trinary", "scale", "raw")
_FINEST = 1e-6  # metres a pixel
_MOST_CHARACTERS = 1 << 16
_KEY = rf"[ \t]*[\"'“‘]?({'|'.join(_EXAMPLES)})[\"'”’]?[ \t]*:"
_OTHER_MAP = re.compile(r"^[\"']?(?:levels|graph)[\"']?[ \t]*:|\"features\"\s*:", re.M)
_IMAGE_LINE = re.compile(r"^image[ \t]*:.*\.(?:pgm|png)\b", re.M | re.I)


def is_description(text: str) -> bool:
    """Whether this is the YAML file of an occupancy grid, even one that lacks some keys."""
    if len(text) > _MOST_CHARACTERS or _OTHER_MAP.search(text):
        return False
    before = "[{,\n]" if re.search(r"^(?:---)?[ \t]*\{", text, re.M) else "^"
    return len(set(re.findall(before + _KEY, text, re.M))) > 1 or bool(_IMAGE_LINE.search(text))


@dataclass(frozen=True)
class Description:
    image: str
    resolution: float
    origin: tuple[float, float]
    yaw: float
    scale: Scale

    def image_paths(self, folder: Path) -> list[Path]:
        """As stated; and beside the YAML file, for a map that was saved on another computer."""
        return list(dict.fromkeys([folder / self.image, folder / PureWindowsPath(self.image).name]))


def read_description(source: Source) -> Description:
    from specrev.maps.formats.yamldata import read_yaml  # PyYAML is slow to import

    data = read_yaml(source, keys_once=True)
    data = data if isinstance(data, dict) else {}
    if missing := [key for key in _EXAMPLES if data.get(key) in (None, "")]:
        message = f"this occupancy grid lacks {listing([f'`{key}`' for key in missing])}"
        hint = f"Add a line such as `{missing[0]}: {_EXAMPLES[missing[0]]}`."
        raise InputError(message, _at(source, missing[0]), hint)

    @contextmanager
    def value_of(key: str) -> Iterator[Any]:
        try:
            yield data.get(key)
        except InputError as error:
            hint = f"Write it like `{key}: {_EXAMPLES.get(key, _MODES[0])}`."
            raise InputError(error.problems[0].message, _at(source, key), hint) from None

    with value_of("image") as image:
        if not isinstance(image, str):
            raise InputError("`image` must be a file's name")
    with value_of("resolution") as value:
        if (resolution := _number(value, "`resolution`")) < _FINEST:
            least = 0 if resolution <= 0 else _FINEST
            raise InputError(f"`resolution` must be more than {least:g} m a pixel, not {value}")
    with value_of("origin") as value:
        if not isinstance(value, list) or len(value) != 3:
            raise InputError("`origin` must be three numbers: x, y and yaw")
        x, y, yaw = (_number(part, "each part of `origin`") for part in value)
    with value_of("negate") as value:
        numeric = re.fullmatch(r"[0-9]{1,9}(\.0*)?", str(value))
        negate = float(value) != 0 if numeric else flag(value, "`negate`")
    with value_of("mode") as value:
        if (mode := str(value or _MODES[0]).strip().lower()) not in _MODES:
            raise InputError(f"`mode` must be trinary, scale or raw, not `{mode[:40]}`")
    thresholds = []
    for key in ("occupied_thresh", "free_thresh"):
        with value_of(key) as value:
            thresholds.append(_number(value, f"`{key}`"))
            if mode != "raw" and not 0 <= thresholds[-1] <= 1:
                raise InputError(f"`{key}` must be from 0 to 1, not {value}")
    occupied, free = thresholds
    if mode != "raw" and free > occupied:
        message = (
            f"the thresholds are in the wrong order: `free_thresh`, {free:g}, "
            f"is above `occupied_thresh`, {occupied:g}"
        )
        raise InputError(message, _at(source, "free_thresh"), "Swap them.")
    return Description(image, resolution, (x, y), yaw, Scale(mode, negate, occupied, free))


def read_occupancy(source: Source, folder: Path, files: Files, use: Use = Use.MAP) -> Occupancy:
    described, where = read_description(source), _at(source, "image")
    paths = described.image_paths(folder)
    path, file = _first_readable(files, paths, where)
    shades = decode_image(file.data, str(path), where)
    scale = described.scale
    values, doubts = scale.values(shades, use)
    # Warnings name no folder: the same map gives the same result wherever it is kept.
    warnings = []
    if path != paths[0]:
        warnings.append(f"there is no image at {described.image}, so {path.name} beside it is used")
    if described.yaw:
        warnings.append(
            f"the origin's yaw of {described.yaw:g} is applied here, but Nav2's costmaps ignore it"
        )
    return Occupancy(
        source.name,
        Frame(described.resolution, described.origin, described.yaw, scale.picture(shades)),
        values,
        tuple(f"{Path(source.name).name}: {warning}" for warning in warnings + doubts),
        like_speeds=(scale.mode, scale.free_thresh, scale.occupied_thresh) == ("scale", 0, 1),
    )


def image_in_place_of_description(
    files: Files, image: Path, named_at: Location | None
) -> InputError:
    hint = "Give the YAML file that names it, with its `resolution` and `origin`."
    for path in sorted(image.parent.glob("*.y*ml")):
        with suppress(SpecrevError):
            if path.is_file():
                _, source = read_source(files, path, _MOST_CHARACTERS)
                if read_description(source).image_paths(image.parent)[-1] == image:
                    hint = f"Give {path}, which names it and has its scale and origin."
                    break
    return InputError(
        f"{image} is an image, not a text file: a map needs its YAML file", named_at, hint
    )


def _first_readable(files: Files, paths: list[Path], named_at: Location) -> tuple[Path, File]:
    errors = []
    for path in paths:
        try:
            return path, read_file(files, path, limits.MAP_BYTES, named_at)
        except InputError as error:
            errors.append(error)
    hint = "`image` is relative to the YAML file. Mend it, or put the image beside that file."
    raise InputError(f"the image is missing: {errors[0].problems[0].message}", named_at, hint)


def _number(value: object, what: str) -> float:
    return number(value.replace("−", "-") if isinstance(value, str) else value, what)


def _at(source: Source, key: str) -> Location:
    found = re.search(rf"^[^#\n]*?\b({key})[\"'”’]?[ \t]*:", source.text, re.M)
    return source.locate(Span(*found.span(1))) if found else source.at(1)
