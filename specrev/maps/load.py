"""Loading a map of any format, told from its content."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from pathlib import Path

from specrev import limits
from specrev.errors import InputError, Location, SizeLimitError
from specrev.maps.attributes import STRAIGHT
from specrev.maps.formats.foreign import refuse_foreign
from specrev.maps.formats.images import is_image
from specrev.maps.formats.movingai import read_grid
from specrev.maps.formats.nav2 import read_nav2
from specrev.maps.formats.pixels import Use
from specrev.maps.formats.rmf import read_rmf
from specrev.maps.formats.ros import image_in_place_of_description, is_description, read_occupancy
from specrev.maps.occupancy import Occupancy
from specrev.maps.roadfile.closures import Closure
from specrev.maps.roadfile.includes import IncludeOptions
from specrev.maps.roadfile.reader import read_roads
from specrev.maps.roadmap import RoadMap
from specrev.text.files import DISK, File, Files, PathLike, read_file
from specrev.text.jsondata import CUT_SHORT, MEND, read_json
from specrev.text.sniff import AUTOMATA, SWAPPED, Kind, sniff
from specrev.text.source import Source

_FORMATS = (
    "A map is a road file, a ROS occupancy grid, a MovingAI grid, GraphML, a Nav2 route graph, an "
    "Open-RMF navigation graph or a LOMAP transition system."
)
_PLAIN = IncludeOptions()


def load_map(path: PathLike, *, files: Files = DISK) -> RoadMap:
    """Read a map in any supported format. Raises `InputError`."""
    return _reopenable(partial(_Loader.load, path=Path(path)), files)


def parse_map(text: str, name: str = "<map>") -> RoadMap:
    """Read a map from text. An `include` is found from the current folder."""
    return _reopenable(partial(_Loader.read, source=Source(text, name), folder=Path()), DISK)


def _reopenable(read: Callable[[_Loader], RoadMap], files: Files) -> RoadMap:
    """A map with `close` statements keeps its files' bytes, to be read again without some."""
    kept = _KeptFiles(files)
    road_map = read(_Loader(kept))
    kept.files = None
    if not road_map.closures:
        return road_map
    return replace(road_map, reopened=partial(_read_again, read, kept))


def _read_again(
    read: Callable[[_Loader], RoadMap], files: Files, left_out: Collection[Closure]
) -> RoadMap:
    return read(_Loader(files, left_out))


class _KeptFiles:
    """Files as they were when first read. Once `files` is None, there are no others."""

    def __init__(self, files: Files) -> None:
        self.files: Files | None = files
        self._read: dict[Path, File] = {}

    def read(self, path: Path, most: int) -> File:
        if self.files is not None:
            self._read[path] = self.files.read(path, most)
        if path not in self._read:
            raise FileNotFoundError(path)
        return self._read[path]


class _Loader:
    def __init__(self, files: Files, left_out: Collection[Closure] = ()) -> None:
        self._files, self._left_out = files, left_out
        self._open: dict[str, str] = {}
        self._done: dict[tuple[str, IncludeOptions], RoadMap] = {}

    def load(
        self, path: Path, options: IncludeOptions = _PLAIN, named_at: Location | None = None
    ) -> RoadMap:
        identity, source = self._text(path, named_at)
        if identity in self._open:
            cycle = " -> ".join([*self._open.values(), path.name])
            raise InputError(f"this include goes in a cycle: {cycle}", named_at, "Remove it.")
        if len(self._open) > limits.INCLUDE_DEPTH:
            message = f"includes are nested beyond the limit of {limits.INCLUDE_DEPTH} files"
            raise SizeLimitError(message, named_at)
        if (identity, options) not in self._done:
            self._open[identity] = path.name
            self._done[identity, options] = self.read(source, path.parent, options, named_at)
            del self._open[identity]
        return self._done[identity, options]

    def read(
        self,
        source: Source,
        folder: Path,
        options: IncludeOptions = _PLAIN,
        named_at: Location | None = None,
    ) -> RoadMap:
        refuse_foreign(source)
        kind = sniff(source.text)
        occupancy = kind is not Kind.XML and is_description(source.text)
        _check_options(options, kind, occupancy, named_at)
        if occupancy:
            pixels = read_occupancy(source, folder, self._files)
            return _measured(pixels.road_map(options.radius, options.cell), options, named_at)
        match kind:
            case Kind.GRID:
                return _measured(read_grid(source, options.diagonal), options, named_at)
            case Kind.XML:
                from specrev.maps.formats.graphml import read_graphml  # XML is slow to import

                return read_graphml(source, options.length, options.speed, named_at)
            case Kind.JSON:
                return _read_json_map(source, options)
            case Kind.YAML:
                return _read_yaml_map(source, options, named_at)
        try:
            road_map = read_roads(
                source,
                lambda path, *rest: self.load(folder / path, *rest),
                lambda path, *rest: self._mask(folder / path, *rest),
                self._left_out,
                options.speed,
            )
        except InputError as error:
            if kind is not None and kind in (Kind.MISSION, *AUTOMATA):
                message = f"this looks like {kind.value}, not a map"
                raise InputError(message, source.at(1), SWAPPED) from None
            if kind is None and "->" not in source.text and (where := error.problems[0].location):
                raise InputError("this is no map format that is known", where, _FORMATS) from None
            raise
        return _measured(road_map, options, named_at)

    def _mask(self, path: Path, use: Use, named_at: Location) -> Occupancy:
        _, source = self._text(path, named_at)
        if not is_description(source.text):
            hint = "A mask is a YAML file and an image, like a ROS occupancy grid."
            raise InputError(f"{path} is not a mask", named_at, hint)
        return read_occupancy(source, path.parent, self._files, use)

    def _text(self, path: Path, named_at: Location | None) -> tuple[str, Source]:
        file = read_file(self._files, path, limits.MAP_BYTES, named_at)
        if is_image(file.data):
            raise image_in_place_of_description(self._files, path, named_at)
        return file.identity, Source.decode(file.data, str(path))


def _measured(road_map: RoadMap, options: IncludeOptions, named_at: Location | None) -> RoadMap:
    """Formats with speed limits see to `length straight` themselves, so that the limits last."""
    return road_map.straightened(named_at) if options.length == STRAIGHT else road_map


def _check_options(
    options: IncludeOptions, kind: Kind | None, occupancy: bool, named_at: Location | None
) -> None:
    if options.diagonal and kind is not Kind.GRID:
        raise InputError("`diagonal` is for MovingAI grids only", named_at, "Remove it.")
    if occupancy or kind not in (Kind.XML, Kind.YAML):
        _refuse_attribute(options, named_at)
    for option in ("radius", "cell"):
        if getattr(options, option) is not None and not occupancy:
            raise InputError(f"`{option}` is for ROS occupancy grids only", named_at, "Remove it.")


def _refuse_attribute(options: IncludeOptions, named_at: Location | None) -> None:
    if options.length not in (None, STRAIGHT):
        raise InputError(
            f"`length {options.length}` names an edge attribute, which only GraphML and LOMAP have",
            named_at,
            "Remove it, or write `length straight`.",
        )


def _read_json_map(source: Source, options: IncludeOptions) -> RoadMap:
    data = read_json(source)
    try:
        if isinstance(data, dict) and "levels" in data and "features" not in data:
            return read_rmf(data, source.name, options.speed)
        return read_nav2(data, source, options.speed, options.length == STRAIGHT)
    except InputError as error:
        (problem,) = error.problems
        if problem.hint != CUT_SHORT:
            raise
        raise InputError(problem.message, problem.location, MEND) from None  # its brackets close


def _read_yaml_map(source: Source, options: IncludeOptions, named_at: Location | None) -> RoadMap:
    # Importing PyYAML is left to the maps that need it.
    from specrev.maps.formats.lomap import read_lomap
    from specrev.maps.formats.yamldata import read_yaml

    data = read_yaml(source)
    keys = data if isinstance(data, dict) else {}
    if "levels" in keys:
        _refuse_attribute(options, named_at)
        return read_rmf(data, source.name, options.speed)
    if "graph" in keys:
        return _measured(read_lomap(data, source.name, options.length), options, named_at)
    message = "this YAML has neither Open-RMF's `levels` nor LOMAP's `graph`; is it cut short?"
    if "resolution" in keys:
        message = "this occupancy grid lacks `image` and its other keys; is it cut short?"
    raise InputError(message, source.at(1), _FORMATS)
