"""Solving one job. This runs in a process of its own: see `local`."""

from __future__ import annotations

import time

from specrev.automata.client import Spot
from specrev.batch.job import Job
from specrev.batch.rows import WAYPOINTS, Row, failure, make_row
from specrev.errors import SpecrevError, TimeLimitError
from specrev.library.result import revise_within
from specrev.maps.load import load_map
from specrev.mission.load import load_mission
from specrev.report.waypoints import check_positions, waypoint_file, waypoint_warnings
from specrev.runtime.budget import Budget


def check_installed() -> None:
    with Spot(Budget()) as spot:
        spot.check_installed()


def solve_job(job: Job) -> Row:
    began, scenario = time.monotonic(), job.scenario
    if scenario.map is None:
        return failure(job, "error", scenario.problem, 0)
    budget = Budget(job.options.timeout)
    try:
        with budget.interrupting():
            budget.begin("reading the files")
            mission = load_mission(scenario.mission, files=job.bundle)
            road_map = load_map(scenario.map, files=job.bundle)
            if job.waypoints:
                check_positions(road_map)
            result = revise_within(mission, road_map, job.options, budget, job.bundle)
        data = result.to_dict()
        if job.waypoints and result.plan:
            data[WAYPOINTS] = waypoint_file(result, job.waypoints)
            data["warnings"] += waypoint_warnings(result, job.waypoints)
        return make_row(job, data, time.monotonic() - began)
    except SpecrevError as error:
        status = "timeout" if isinstance(error, TimeLimitError) else "error"
        reason = "; ".join(problem.headline for problem in error.problems)
    except MemoryError:
        status, reason = "error", f"the memory ran out while {budget.stage}"
    except Exception as error:  # one scenario's bug must not cost the others their rows
        status, reason = "error", f"unexpected {type(error).__name__}: {error}"
    return failure(job, status, reason, time.monotonic() - began)
