"""What ten times the places costs, on generated grids and road files."""

import math
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import answer_and_megabytes, median_seconds, show, solving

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


def measure(generate, places):
    with tempfile.TemporaryDirectory() as name:
        Path(name, "mission.ltl").write_text(MISSION)
        generate(Path(name), round(math.sqrt(places)))
        answer, megabytes = answer_and_megabytes(solving(name))
        if (answer["cost"], answer["optimal"]) != (2, True):
            sys.exit(f"wrong answer on {places} places: {answer['cost']}")
        return median_seconds(solving(name), runs=5 if places < 500_000 else 3), megabytes


def main():
    # Start-up is a whole run on a small grid, with every import that the large maps need.
    base_time, base_memory = measure(grid, START_UP_PLACES)
    rows = []
    for generate in (grid, road_file):
        small, large = (measure(generate, places) for places in (100_000, 1_000_000))
        time = (large[0] - base_time) / (small[0] - base_time)
        memory = large[1] / small[1]
        net_memory = (large[1] - base_memory) / (small[1] - base_memory)
        met = time <= MOST_TIME and max(memory, net_memory) <= MOST_MEMORY
        sizes = (f"{seconds:.2f} s, {megabytes:.0f} MB" for seconds, megabytes in (small, large))
        ratios = f"{time:.1f}", MOST_TIME, f"{memory:.1f}", f"{net_memory:.1f}", MOST_MEMORY
        rows.append((generate.__name__, *sizes, *ratios, "met" if met else "MISSED"))
    header = "map", "100,000", "1,000,000", "net time", "target", "memory", "net", "target", ""
    show(f"Start-up is {base_time:.2f} s and {base_memory:.0f} MB", header, rows)
    return any(row[-1] != "met" for row in rows)


if __name__ == "__main__":
    sys.exit(main())
