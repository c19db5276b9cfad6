"""One solver on one scenario: `python -m benchmarks.alone SOLVER FOLDER [GOAL]`.

Its time is that of its import, the model and the search, without reading the map or finding the
distances. PyVRP stops at GOAL: a cost if the goals have prices, and otherwise a length.
"""

import json
import sys
import time
from importlib import import_module
from pathlib import Path

from benchmarks.alone.job import read_job


def main(solver, folder, goal=None):
    job, began = read_job(Path(folder)), time.perf_counter()
    found = import_module(f"benchmarks.alone.{solver}").solve(job, goal and float(goal))
    seconds = (found.at or time.perf_counter()) - began
    print(json.dumps({"cost": found.cost, "length": found.length, "seconds": seconds}))


if __name__ == "__main__":
    main(*sys.argv[1:])
