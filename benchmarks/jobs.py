"""Jobs with known optima against their targets: `python -m benchmarks.jobs [NAME...]`."""

import statistics
import sys
import time
from pathlib import Path
from typing import NamedTuple

from rich.console import Console
from rich.progress import track

from benchmarks.measure import FLOOR, answer_and_megabytes, seconds, show, solving

FOLDER = Path(__file__).parents[2] / "shared" / "benchmarks"
MOST_MEGABYTES = 2000


class Target(NamedTuple):
    cost: int | None  # None: any, if it is proved
    shortest: float | None  # None: not known, so the solver alone or the plan's bound says
    excess: float | None  # over the shortest; 0 asks for a proof, and None for any plan
    floors: float | None


TARGETS = {
    "carry-8": Target(2, 2419, 0, 10),
    "orders-12": Target(0, 1446, 0.01, 30),
    "fair-10": Target(2, None, None, 10),
    "berlin-patrol-30": Target(1, 1510, 0, 10),
    "warehouse-patrol-100": Target(1, 2170, 0.01, 30),
    "tsplib-berlin52": Target(0, 7542, 0, 10),
    "tsplib-kroA100": Target(0, 21282, 0.01, 30),
    "tsplib-ftv33": Target(0, 1286, 0, 10),
    "tsplib-ESC25": Target(0, 27681, 0, 10),
    "deadlines-3": Target(4, None, None, 6),
    "deadlines-3-steps": Target(4, None, None, 6),
    "battery-12": Target(17, 1304, 0.02, 20),
    "oplib-berlin52-gen2": Target(717, None, None, 30),
    "oplib-eil51-gen3": Target(947, None, None, 30),
    "ros-depot": Target(0, 32.91, 0, 6),
    "ros-basement": Target(0, 74.56, 0, 6),
    "ros-warehouse": Target(0, 52.14, 0, 15),
    "ros-depot-rounds": Target(1, 72.80, 0, 10),
}
TOURS = ("berlin-patrol-30", "warehouse-patrol-100", *(n for n in TARGETS if "tsplib" in n))


def measure(folders, targets, alone=()):
    """Shows a table, and says whether a target was missed. `alone` also go to the bare solver."""
    floors, measured = [], {}
    for name in track(targets, "jobs", console=Console(stderr=True), transient=True):
        began = time.perf_counter()
        answer, megabytes = answer_and_megabytes(solving(folders / name))
        taken = time.perf_counter() - began
        floors.append(seconds(FLOOR))
        bare = None
        if name in alone:
            command = [sys.executable, "-m", "benchmarks.solver_alone", str(folders / name)]
            bare = answer_and_megabytes(command)[0]
        measured[name] = answer, taken, megabytes, bare
    floor, rows = statistics.median(floors), []
    for name, (answer, taken, megabytes, bare) in measured.items():
        target, plan = targets[name], answer["plan"]
        length = plan["prefix_length"] + plan["loop_length"]
        best = target.shortest or (bare["length"] if bare else plan["length_bound"])
        # Published lengths have two decimals.
        over = best and round(length, 2) / round(best, 2)
        short = target.excess is None or (over and over <= 1 + target.excess)
        short = short and (target.excess != 0 or plan["shortest"])
        right = answer["optimal"] and target.cost in (None, answer["cost"])
        met = right and short and taken / floor <= (target.floors or taken / floor)
        rows.append(
            (
                *(name, answer["cost"], f"{length:,.2f}".removesuffix(".00")),
                f"{over:.4f}" if over else "",
                "yes" if plan["shortest"] else "no",
                *(f"{taken / floor:.1f}", target.floors or "", f"{megabytes:.0f}"),
                f"{bare['length']:,} in {bare['seconds'] / floor:.1f}" if bare else "",
                "met" if met and megabytes <= MOST_MEGABYTES else "MISSED",
            )
        )
    header = "job", "cost", "length", "/ optimum", "proved", "floors", "target", "MB"
    show(f"One floor is {floor:.2f} s", (*header, "solver alone", ""), rows)
    return any(row[-1] != "met" for row in rows)


def main(names):
    if not FOLDER.is_dir():
        print(f"{FOLDER} is absent, so the jobs are skipped.")
        return 0
    alone = set(TOURS) - {"tsplib-ESC25"}
    return measure(FOLDER, {name: TARGETS[name] for name in names or TARGETS}, alone)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
