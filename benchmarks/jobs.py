"""Jobs with known optima against their targets: `python -m benchmarks.jobs [NAME...]`."""

import math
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
    alone: tuple[str, ...] = ()  # the solvers of `benchmarks.alone` to set beside it


CP_SAT, PYVRP, LABELS = ("cp_sat",), ("pyvrp",), ("labels",)


TARGETS = {
    "carry-8": Target(2, 2419, 0, 10),
    "orders-12": Target(0, 1446, 0.01, 30),
    "fair-10": Target(2, None, None, 10),
    "berlin-patrol-30": Target(1, 1510, 0, 10, CP_SAT),
    "warehouse-patrol-100": Target(1, 2170, 0.01, 30, CP_SAT),
    "tsplib-berlin52": Target(0, 7542, 0, 10, CP_SAT),
    "tsplib-kroA100": Target(0, 21282, 0.01, 30, CP_SAT),
    "tsplib-ftv33": Target(0, 1286, 0, 10, CP_SAT),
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
    "totes-8": Target(0, 1608, 0, 15, LABELS),
    "cvrp-E-n22-k4": Target(0, 375, 0, 20, CP_SAT),
    "cvrp-A-n32-k5": Target(0, 783, 0.01, 30, PYVRP),
    "cvrp-X-n101-k25": Target(0, 27591, 0.02, 60, PYVRP),
    "shift-8": Target(14, None, None, 30, LABELS),
    "tsptw-n40w60": Target(0, 494, 0, 10, LABELS),
    "tsptw-rc_204.1": Target(0, 878.64, 0.01, 30, PYVRP),
    "optw-c101": Target(1490, None, None, 30, LABELS + PYVRP),
}


def measure(folders, targets):
    """Shows a table, and says whether a target was missed."""
    floors, measured = [], {}
    for name in track(targets, "jobs", console=Console(stderr=True), transient=True):
        began = time.perf_counter()
        answer, megabytes = answer_and_megabytes(solving(folders / name))
        taken = time.perf_counter() - began
        floors.append(seconds(FLOOR))
        measured[name] = answer, taken, megabytes, fastest_alone(folders / name, targets[name])
    floor, rows = statistics.median(floors), []
    for name, (answer, taken, megabytes, bare) in measured.items():
        target = targets[name]
        figures, right = judged(answer, target, bare)
        met = right and taken / floor <= (target.floors or math.inf) and megabytes <= MOST_MEGABYTES
        beside = ""
        if bare:
            found = _number(bare["cost"] or bare["length"])
            beside = f"{bare['solver']}: {found} in {bare['seconds'] / floor:.2f}"
        used = f"{taken / floor:.1f}", target.floors or "", f"{megabytes:.0f}"
        rows.append((name, *figures, *used, beside, "met" if met else "MISSED"))
    header = "job", "cost", "length", "/ optimum", "proved", "floors", "target", "MB"
    show(f"One floor is {floor:.2f} s", (*header, "solver alone", ""), rows)
    return any(row[-1] != "met" for row in rows)


def fastest_alone(folder, target):
    """Of those that do best."""
    goal = target.shortest or target.cost
    runs = []
    for solver in target.alone:
        command = [sys.executable, "-m", "benchmarks.alone", solver, str(folder)]
        if found := answer_and_megabytes([*command, str(goal)] if goal else command)[0]:
            runs.append(found | {"solver": solver})
    return min(runs, key=lambda run: (round(run["cost"], 6), run["seconds"]), default=None)


def judged(answer, target, bare):
    """The answer's figures, and whether it is as good as the target and the solver alone ask."""
    if not answer or not answer["plan"]:
        return ("no plan", "", "", ""), False
    plan = answer["plan"]
    length = plan["prefix_length"] + plan["loop_length"]
    rival = bare["length"] if bare and not bare["cost"] else None
    best = target.shortest or rival or plan["length_bound"]
    # Published lengths have two decimals.
    over = best and round(length, 2) / round(best, 2)
    short = target.excess is None or (over and over <= 1 + target.excess)
    short = short and (target.excess != 0 or plan["shortest"])
    false_proof = plan["shortest"] and rival and over > 1
    right = answer["optimal"] and target.cost in (None, answer["cost"]) and not false_proof
    if bare and target.cost is None:
        right = right and answer["cost"] <= bare["cost"] + 1e-6
    cost = _number(answer["cost"]) + ("" if answer["optimal"] else " unproved")
    proved = "yes" if plan["shortest"] else "no"
    return (cost, _number(length), f"{over:.4f}" if over else "", proved), bool(right and short)


def _number(value):
    return f"{value:,.2f}".removesuffix(".00")


def main(names):
    if not FOLDER.is_dir():
        print(f"{FOLDER} is absent, so the jobs are skipped.")
        return 0
    return measure(FOLDER, {name: TARGETS[name] for name in names or TARGETS})


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
