"""A batch's waypoint files: one for each scenario that has a plan."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path

from specrev.batch.discover import Scenario
from specrev.batch.job import Bundle
from specrev.batch.rows import WAYPOINTS, Row
from specrev.errors import InputError
from specrev.report.waypoints import waypoint_format
from specrev.text.files import write_whole


class WaypointFiles:
    """Given `route.yaml`, the scenario `floor/night.ltl` gets `route.floor.night.yaml`."""

    def __init__(
        self, given: Path, root: Path, scenarios: list[Scenario], out: Path | None
    ) -> None:
        self.format = waypoint_format(given)
        self._paths: dict[str, Path] = {}
        taken = {name for scenario in scenarios for name in Bundle.of(root, scenario).identities()}
        taken |= {os.path.realpath(out)} if out else set()
        for scenario in scenarios:
            parts = Path(scenario.name.removesuffix(".ltl")).parts
            path = given.with_name(".".join([given.stem, *parts]) + given.suffix)
            if os.path.realpath(path) in taken:
                message = f"writing {path} would overwrite another file of this batch"
                raise InputError(message, hint="Choose another name, or rename the scenario.")
            taken.add(os.path.realpath(path))
            self._paths[scenario.name] = path

    def take(self, row: Row) -> None:
        """Moves a row's waypoints to their file. Without a plan, an earlier one must not stay."""
        path = self._paths[row["scenario"]]
        if WAYPOINTS in row:
            write_whole(path, row.pop(WAYPOINTS).encode())
        else:
            with suppress(OSError):
                path.unlink()

    def lacks(self, name: str, row: Row) -> bool:
        return row["status"] in ("satisfiable", "revised") and not self._paths[name].exists()
