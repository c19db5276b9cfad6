"""A batch of 200 scenarios against 200 separate runs."""

import random
import shutil
import sys
import tempfile
from pathlib import Path

from rich.console import Console
from rich.progress import track

from benchmarks.measure import SPECREV, seconds, show, solving

COUNT, TARGET = 200, 1 / 3
EXAMPLE = Path(__file__).parents[1] / "scenarios" / "gathering"


def main():
    rng = random.Random(0)
    clauses = (EXAMPLE / "mission.ltl").read_text().split("prefer g1")[0]
    with tempfile.TemporaryDirectory() as root:
        folders = [Path(root, f"s{number:03}") for number in range(COUNT)]
        for folder in folders:
            folder.mkdir()
            shutil.copy(EXAMPLE / "roads.txt", folder)
            prices = "".join(f"prefer g{site} = {rng.randint(3, 5)}\n" for site in (1, 2, 3))
            (folder / "mission.ltl").write_text(f"{clauses}{prices}prefer upload = 20\n")
        each = track(folders, "separate runs", console=Console(stderr=True), transient=True)
        separate = sum(seconds(solving(folder)) for folder in each)
        together = seconds([SPECREV, "batch", root, "--jobs", "2", "--out", f"{root}/out.jsonl"])
    ratio = together / separate
    row = f"{separate:.1f} s", f"{together:.1f} s", f"{ratio:.3f}", f"{TARGET:.3f}"
    header = "separate", "--jobs 2", "ratio", "target", ""
    show(f"{COUNT} scenarios", header, [(*row, "met" if ratio <= TARGET else "MISSED")])
    return ratio > TARGET


if __name__ == "__main__":
    sys.exit(main())
