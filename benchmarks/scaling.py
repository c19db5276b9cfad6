"""What ten times the places costs, on generated grids and road files."""

import json
import math
import multiprocessing
import statistics
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from benchmarks.measure import answer_and_megabytes, show, solving
from specrev import load_map, load_mission, revise

MOST_TIME, MOST_MEMORY = 15, 12
MISSION = "F(a & F b)\nG !works\nprefer * = 9\nprefer works = 2\n"
# Above this, a map goes to SciPy, whose import is start-up and not the cost of its places.
START_UP_PLACES = 14_000


def labels(side):
    """Goals in two far corners, with road works all around the second."""
    far = side - 1
    works = f"c{far - 1}_{far} c{far}_{far - 1}"
    return f"start c0_0\nlabel a: c{far}_0\nlabel b: c{far}_{far}\nlabel works: {works}\n"


def grid(folder, side):
    """Square pillars, away from the edges."""

    def cell(x, y):
        return "@" if x % 9 in (4, 5) and y % 9 in (4, 5) and max(x, y) < side - 3 else "."

    rows = ("".join(cell(x, y) for x in range(side)) for y in range(side))
    header = f"type octile\nheight {side}\nwidth {side}\nmap\n"
    (folder / "grid.map").write_text(header + "\n".join(rows))
    (folder / "roads.txt").write_text('include "grid.map"\n' + labels(side))


def road_file(folder, side):
    """A street plan written out road by road, with every third street one-way."""
    with (folder / "roads.txt").open("w") as out:
        out.write(labels(side) + "wait anywhere\n")
        for a in range(side):
            for b in range(side - 1):
                out.write(
                    f"c{b}_{a} {'->' if a % 3 == 1 else '<->'} c{b + 1}_{a} length {1 + b % 4}\n"
                )
                out.write(f"c{a}_{b} <-> c{a}_{b + 1}\n")


def solve(folder):
    result = revise(load_mission(f"{folder}/mission.ltl"), load_map(f"{folder}/roads.txt"))
    return json.loads(result.to_json())


def net_seconds(folder):
    """Reading and solving, after a first run on a small grid has paid for all start-up."""
    with scenario(grid, START_UP_PLACES) as small:
        solve(small)
    began = time.perf_counter()
    solve(folder)
    return time.perf_counter() - began


@contextmanager
def scenario(generate, places):
    with tempfile.TemporaryDirectory() as name:
        Path(name, "mission.ltl").write_text(MISSION)
        generate(Path(name), round(math.sqrt(places)))
        yield name


def measure(generate, places):
    with scenario(generate, places) as folder:
        answer, megabytes = answer_and_megabytes(solving(folder))
        if (answer["cost"], answer["optimal"]) != (2, True):
            sys.exit(f"wrong answer on {places} places: {answer['cost']}")
        # Each in a new process. Start-up varies by more than a small map takes, so it is
        # left out of the timing, not subtracted afterwards.
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            return statistics.median(pool.map(net_seconds, [folder] * 3, chunksize=1)), megabytes


def main():
    base_memory = measure(grid, START_UP_PLACES)[1]
    rows = []
    for generate in (grid, road_file):
        small, large = (measure(generate, places) for places in (100_000, 1_000_000))
        slower, memory = large[0] / small[0], large[1] / small[1]
        net_memory = (large[1] - base_memory) / (small[1] - base_memory)
        met = slower <= MOST_TIME and max(memory, net_memory) <= MOST_MEMORY
        sizes = (f"{seconds:.2f} s, {megabytes:.0f} MB" for seconds, megabytes in (small, large))
        ratios = f"{slower:.1f}", MOST_TIME, f"{memory:.1f}", f"{net_memory:.1f}", MOST_MEMORY
        rows.append((generate.__name__, *sizes, *ratios, "met" if met else "MISSED"))
    header = "map", "100,000", "1,000,000", "time", "target", "memory", "net", "target", ""
    show(f"Times are net of start-up, which takes {base_memory:.0f} MB", header, rows)
    return any(row[-1] != "met" for row in rows)


if __name__ == "__main__":
    sys.exit(main())
