"""`revise` and its `Result`: the answer, with the ways to show and save it."""

from __future__ import annotations

import inspect
import json
from collections.abc import Callable
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from specrev.errors import InputError, SizeLimitError
from specrev.explanation.answer import Answer
from specrev.library.export import automaton_file, mission_file
from specrev.library.solve import solve
from specrev.limits import TIMEOUT
from specrev.maps.points import as_text, is_pair
from specrev.maps.roadmap import RoadMap
from specrev.mission.model import Mission
from specrev.report.data import result_data
from specrev.report.terminal.answer import plain_report
from specrev.report.waypoints import (
    check_positions,
    waypoint_file,
    waypoint_format,
    waypoint_warnings,
)
from specrev.revision.options import Options
from specrev.runtime.budget import Budget
from specrev.text.files import DISK, Files, PathLike, write_whole


class Result(Answer):
    """Has an attribute for each key of the JSON result. `str` gives the report."""

    def to_dict(self) -> dict[str, Any]:
        return result_data(self)

    def to_json(self) -> str:
        return json.dumps(self.to_dict())

    def to_html(self) -> str:
        """A page that needs no network."""
        from specrev.report.page.document import page  # most runs draw nothing

        return page(self)

    def to_mission(self) -> str:
        """The mission's own text, with the revised clauses rewritten."""
        return mission_file(self)

    def to_hoa(self, timeout: float | None = TIMEOUT) -> str:
        """The revised automaton."""
        return automaton_file(self, Budget(timeout))

    def write_html(self, path: PathLike) -> None:
        write_whole(path, self.to_html().encode(errors="replace"))

    def write_mission(self, path: PathLike) -> None:
        """In the encoding that the mission was saved in."""
        write_whole(path, self.bound.mission.source.encode(self.to_mission()))

    def save_automaton(self, path: PathLike, timeout: float | None = TIMEOUT) -> None:
        write_whole(path, self.to_hoa(timeout).encode(errors="replace"))

    def write_waypoints(self, path: PathLike) -> list[str]:
        """The plan as poses: for Nav2 if the name ends in .yaml, or as CSV if in .csv.

        Returns what would keep Nav2 from driving them, which joins `warnings` too.
        """
        format = waypoint_format(path)
        write_whole(path, waypoint_file(self, format).encode())
        found = waypoint_warnings(self, format)
        self.input_warnings.extend([one for one in found if one not in self.input_warnings])
        return found

    def __str__(self) -> str:
        return plain_report(self)

    def _repr_html_(self) -> str:
        from specrev.report.page.document import notebook_frame

        return notebook_frame(self)


def revise(
    mission: Mission,
    road_map: RoadMap,
    *,
    waypoints: PathLike | None = None,
    progress: Callable[[str], None] | None = None,
    **options: Any,
) -> Result:
    """Find a plan for the mission, giving up as little of it as possible.

    The keywords are the command line's options. `waypoints` is a file to write, if there is a
    plan. `progress` is called with the name of each stage.
    Raises `InputError`, `SetupError` or `LimitError`.
    """
    if not isinstance(mission, Mission) or not isinstance(road_map, RoadMap):
        hint = "Make them with load_mission and load_map, or parse_mission and parse_map."
        raise InputError("revise takes a Mission and then a RoadMap", hint=hint)
    start = options.get("start")
    chosen = Options.given(options | {"start": road_map.listed(start)})
    if isinstance(start, tuple) and is_pair(start) and chosen.start[1:] and road_map.positions:
        doubt = f'start={start} names two places; for the point, write start="{as_text(start)}"'
        road_map = replace(road_map, warnings=(*road_map.warnings, doubt))
    if waypoints is not None:
        waypoint_format(waypoints)
        check_positions(road_map)
        if isinstance(chosen.done, Path) and chosen.done.resolve() == Path(waypoints).resolve():
            raise InputError(
                f"writing {waypoints} would overwrite the past", hint="Choose another name."
            )
    result = revise_within(mission, road_map, chosen, Budget(chosen.timeout, progress))
    if waypoints is not None and result.plan:
        result.write_waypoints(waypoints)
    return result


def _spell_out_options(function: Any) -> None:
    """So that `help` and editors list each keyword."""
    signature = inspect.signature(function)
    mission, road_map, waypoints, progress, _ = signature.parameters.values()
    defaults = {option.name: option.default for option in fields(Options)} | {"start": None}
    keywords = [
        inspect.Parameter(name, progress.kind, default=getattr(default, "value", default))
        for name, default in defaults.items()
    ]
    function.__signature__ = signature.replace(
        parameters=[mission, road_map, *keywords, waypoints, progress]
    )


_spell_out_options(revise)


def revise_within(
    mission: Mission, road_map: RoadMap, options: Options, budget: Budget, files: Files = DISK
) -> Result:
    """For callers whose clock started before the files were read."""
    try:
        return Result(**vars(solve(mission, road_map, options, budget, files)))
    except MemoryError:
        raise SizeLimitError(f"the memory ran out while {budget.stage}") from None
