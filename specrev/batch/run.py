"""A batch from start to end."""

from __future__ import annotations

import os
from collections.abc import Generator, Iterator
from pathlib import Path

from specrev.batch.cluster import run_on_cluster
from specrev.batch.discover import discover, with_past
from specrev.batch.job import Job
from specrev.batch.local import run_locally
from specrev.batch.rows import Row
from specrev.batch.store import Store
from specrev.batch.waypoints import WaypointFiles
from specrev.revision.options import Options

_SUMMARY_KEYS = ("scenario", "status", "cost", "optimal", "seconds", "reason", "warnings", "level")


class Batch:
    def __init__(
        self,
        folder: Path,
        options: Options,
        out: Path | None,
        memory: int = 0,
        waypoints: Path | None = None,
    ) -> None:
        self._folder, self._options, self._memory = folder, options, memory
        self.scenarios, self.skipped = discover(folder)
        if isinstance(options.done, Path):
            self.scenarios = with_past(self.scenarios, folder, options.done)
        self._waypoints = (
            WaypointFiles(waypoints, folder, self.scenarios, out) if waypoints else None
        )
        self.store: Store | None = None
        if out:
            self.store = Store(out, {j.scenario.name: j.fingerprint() for j in self._jobs({})})
        self._done = {
            name: _brief(row)
            for name, row in (self.store.kept if self.store else {}).items()
            if not (self._waypoints and self._waypoints.lacks(name, row))
        }
        self.kept = len(self._done)

    def run(
        self, jobs: int | None = None, scheduler: str | None = None
    ) -> Generator[Row, None, None]:
        """The new rows, each once it is safely written."""
        waiting = self._jobs(dict(self._done))
        rows = (
            run_on_cluster(waiting, scheduler)
            if scheduler
            else run_locally(waiting, jobs or _cores())
        )
        try:
            for row in rows:
                if self._waypoints:
                    self._waypoints.take(row)
                if self.store:
                    self.store.add(row)
                self._done[row["scenario"]] = _brief(row)
                yield row
        finally:
            rows.close()
            if self.store:
                self.store.close(finished=len(self._done) == len(self.scenarios))

    def rows(self) -> list[Row]:
        """Old and new, in brief."""
        return [self._done[name] for name in sorted(self._done)]

    def _jobs(self, done: dict[str, Row]) -> Iterator[Job]:
        format = self._waypoints.format if self._waypoints else None
        for scenario in self.scenarios:
            if scenario.name not in done:
                yield Job.of(self._folder, scenario, self._options, self._memory, format)


def _brief(row: Row) -> Row:
    return {key: row.get(key) for key in _SUMMARY_KEYS}


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
