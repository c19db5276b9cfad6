"""The standard scenarios against their targets: `python -m benchmarks.scenarios [FOLDER]`."""

import statistics
import sys
from pathlib import Path

from rich.console import Console
from rich.progress import track

from benchmarks.measure import FLOOR, answer_and_megabytes, seconds, show, solving

# Cost at the occurrence level, floors, megabytes.
TARGETS = {
    "gathering-a": (5, 2, 300),
    "gathering-b": (6, 2, 300),
    "room-patrol": (2, 1.5, 300),
    "warehouse-patrol": (2, 3, 400),
    "berlin256-tour": (2, 3, 400),
    "warehouse-gathering": (3, 8, 1000),
    "berlin1024-tour": (2, 20, 1500),
    "deliveries-10": (2, 6, 500),
    "errands-20": (2, 6, 500),
    "patrol-40": (2, 6, 500),
}


def main(folder):
    if not folder.is_dir():
        print(f"{folder} is absent, so the standard scenarios are skipped.")
        return 0
    runs = [(name, level) for name in TARGETS for level in ("auto", "occurrence")]
    floors, measured = [], []
    for name, level in track(runs, "scenarios", console=Console(stderr=True), transient=True):
        command = solving(folder / name, "--level", level)
        answer, megabytes = answer_and_megabytes(command)
        floors.append(seconds(FLOOR))
        measured.append((answer, statistics.median(seconds(command) for _ in range(3)), megabytes))
    floor = statistics.median(floors)
    rows = []
    for (name, level), (answer, time, megabytes) in zip(runs, measured, strict=True):
        cost, most_floors, most_megabytes = TARGETS[name]
        right = answer["optimal"] and (answer["level"] != "occurrence" or answer["cost"] == cost)
        met = right and time / floor <= most_floors and megabytes <= most_megabytes
        figures = f"{time / floor:.2f}", most_floors, f"{megabytes:.0f}", most_megabytes
        rows.append(
            (name, level, answer["level"], answer["cost"], *figures, "met" if met else "MISSED")
        )
    header = "scenario", "asked", "used", "cost", "floors", "target", "MB", "target", ""
    show(f"One floor is {floor:.2f} s", header, rows)
    return any(row[-1] != "met" for row in rows)


if __name__ == "__main__":
    default = Path(__file__).parents[2] / "shared" / "benchmarks"
    sys.exit(main(Path(sys.argv[1]) if sys.argv[1:] else default))
