"""One tour with windows, orders and a capacity, to a proof: a search over labels in plain Python.

With prices it finds the least cost, and otherwise the least length.
"""

import heapq
import math
from bisect import bisect_left
from itertools import accumulate
from operator import or_

from benchmarks.alone.job import Found

_ROUNDING = 1e-9


def solve(job, goal):
    stops, table = job.stops, job.table.tolist()
    count, total = len(stops), sum(stop.price for stop in stops)
    everything, too_late = (1 << count) - 1, _too_late(stops, table)
    needs = [(1 << n, 1 << stop.needs) for n, stop in enumerate(stops) if stop.needs is not None]
    timed = any(stop.by < math.inf for stop in stops)
    # A label's set has the stops that are served, and those that can no longer be.
    heap, scores, best = [(0, 0, 0, 0, 1, 0)], {}, (math.inf, math.inf)
    while heap:
        time, score, length, here, closed, load = heapq.heappop(heap)
        if scores.get((here, closed, load), math.inf) <= score:
            continue
        scores[here, closed, load] = score
        if job.priced or closed == everything:
            best = min(best, (total + score if job.priced else 0, length + table[here][0]))
        for there in (n for n in range(count) if not closed >> n & 1):
            stop = stops[there]
            begins = max(time + table[here][there], stop.after)
            ready = stop.needs is None or closed >> stop.needs & 1
            if not ready or not 0 <= load + stop.load <= job.capacity:
                continue
            ends, served = begins + stop.takes, closed | 1 << there
            if max(begins - stop.by, ends + table[there][0] - stops[0].by) > _ROUNDING:
                continue
            lost = too_late(there, ends) & ~served
            lost |= sum(bit for bit, needed in needs if lost & needed)
            if lost and not job.priced:
                continue
            driven = length + table[here][there]
            new = score - stop.price if job.priced else driven
            label = ends if timed else driven, new, driven, there, served | lost, load + stop.load
            heapq.heappush(heap, label)
    return Found(*best)


def _too_late(stops, table):
    """A function from a stop and the time of leaving it to the stops that are then out of reach."""
    latest = [
        min(s.by, stops[0].by - s.takes - row[0]) for s, row in zip(stops, table, strict=True)
    ]
    for number, stop in enumerate(stops):
        if stop.needs is not None:  # of no use, once what needs it is too late
            spare = latest[number] - table[stop.needs][number] - stops[stop.needs].takes
            latest[stop.needs] = min(latest[stop.needs], spare)
    rows = [sorted((latest[n] - row[n], n) for n in range(1, len(stops))) for row in table]
    sets = [list(accumulate((1 << n for _, n in row), or_, initial=0)) for row in rows]
    return lambda here, time: sets[here][bisect_left(rows[here], (time - _ROUNDING,))]
