"""Trips with a capacity, or one tour with windows and prices, without a proof."""

import math
import time
import warnings

import numpy as np
import pyvrp

from benchmarks.alone.job import Found

_PATIENCE = 5000  # rounds without a better tour, if there is no goal
_MOST_SECONDS = 120


def solve(job, goal):
    scales = (10**n for n in range(5) if np.allclose(job.table, job.table.round(n), 0, 1e-9))
    scale = next(scales, 10**4)
    table = np.rint(job.table * scale).astype(np.int64)
    # One unit of a price outweighs the longest tour.
    weight = int(job.stops[0].by * scale) + 1 if job.priced else 0

    def window(stop):
        late = {"tw_late": round(stop.by * scale)} if stop.by < math.inf else {}
        return {"tw_early": round(stop.after * scale), **late}

    clients = [
        pyvrp.Client(
            number,
            pickup=[stop.load],
            service_duration=round(stop.takes * scale),
            prize=round(stop.price * weight),
            required=not job.priced,
            **window(stop),
        )
        for number, stop in enumerate(job.stops[1:], 1)
    ]
    trips = len(clients) if job.capacity else 1
    vehicle = pyvrp.VehicleType(trips, [job.capacity], **window(job.stops[0]))
    places = [pyvrp.Location(0, 0)] * len(table)
    data = pyvrp.ProblemData(places, clients, [pyvrp.Depot(0)], [vehicle], [table], [table])
    enough = goal and ((goal + 1) * weight - 1 if job.priced else (goal + 0.005) * scale)
    began = found_at = time.perf_counter()
    least, idle = math.inf, 0

    def stop(cost):
        nonlocal least, idle, found_at
        idle += 1
        if cost < least:
            least, idle, found_at = cost, 0, time.perf_counter()
        done = cost <= enough if goal else idle > _PATIENCE
        return done or time.perf_counter() - began > _MOST_SECONDS

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        settings = pyvrp.SolveParams(
            penalty=pyvrp.PenaltyParams(max_penalty=max(1e5, 100 * weight))
        )
        best = pyvrp.solve(data, stop, collect_stats=False, params=settings).best
    if not best.is_feasible():
        return Found(math.inf, math.inf)
    served = {one.idx + 1 for route in best.routes() for one in route if one.is_client()}
    cost = sum(stop.price for number, stop in enumerate(job.stops) if number not in served)
    return Found(cost, best.distance() / scale, found_at)
