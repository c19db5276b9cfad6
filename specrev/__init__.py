"""When an LTL mission cannot be met on a map: what to give up, and a plan that works.

result = revise(load_mission("mission.ltl"), load_map("roads.txt"))
"""

from importlib import import_module
from typing import TYPE_CHECKING

from specrev.errors import (
    InputError,
    InternalError,
    LimitError,
    SetupError,
    SizeLimitError,
    SpecrevError,
    TimeLimitError,
)

if TYPE_CHECKING:
    from specrev.library.result import Result, revise
    from specrev.maps.load import load_map, parse_map
    from specrev.maps.roadmap import RoadMap
    from specrev.mission.load import load_mission, parse_mission
    from specrev.mission.model import Mission

__all__ = [
    "InputError",
    "InternalError",
    "LimitError",
    "Mission",
    "Result",
    "RoadMap",
    "SetupError",
    "SizeLimitError",
    "SpecrevError",
    "TimeLimitError",
    "load_map",
    "load_mission",
    "parse_map",
    "parse_mission",
    "revise",
]

# Imported on first use, so that `--help` and Spot's process do not wait for NumPy and Lark.
_HOMES = {
    "library.result": ("Result", "revise"),
    "maps.load": ("load_map", "parse_map"),
    "maps.roadmap": ("RoadMap",),
    "mission.load": ("load_mission", "parse_mission"),
    "mission.model": ("Mission",),
}


def __getattr__(name: str) -> object:
    if name == "__version__":
        return import_module("importlib.metadata").version("specrev")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"specrev.{module}"), name)
    raise AttributeError(f"module 'specrev' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
