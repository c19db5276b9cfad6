"""Jobs of other seeds and sizes: `python -m benchmarks.generated [SEED [NAME...]]`."""

import random
import sys
import tempfile
from itertools import chain
from pathlib import Path

from benchmarks import shifts
from benchmarks.jobs import CP_SAT, LABELS, PYVRP, Target, measure
from benchmarks.measure import write_scenario
from benchmarks.shifts import MAPS, WAREHOUSE
from specrev import load_map

NAV2 = MAPS / "ros" / "nav2_warehouse" / "warehouse.yaml"
MASK = """image: mask.pgm
resolution: 1
origin: [-3, -6, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
"""


def each(template, count):
    return [template.format(i=i) for i in range(count)]


def jobs(rng):
    """Each one's name, mission, road file and target."""
    cells = list(load_map(WAREHOUSE).places)

    def warehouse(labels):
        chosen = zip(labels, rng.sample(cells, len(labels)), strict=True)
        return [f'include "{WAREHOUSE}"', "start s0", *(f"label {a}: {b}" for a, b in chosen)]

    tours = {55: (0, 10), 100: (0.01, 30), 150: (0.03, 30), 500: (0.05, 50)}
    for size, (excess, floors) in tours.items():
        roads = warehouse(each("s{i}", size))
        target = Target(0, None, excess, floors, CP_SAT if size <= 100 else ())
        yield f"patrol-{size}", each("GF s{i}", size), roads, target
    orders = each("F(p{i} & F d{i})", 12)
    roads = warehouse(["s0", *each("p{i}", 12), *each("d{i}", 12)])
    yield "orders-12", orders, roads, Target(0, None, 0.01, 30)
    for scale in (1, 1000, 0.001):
        mission = [f"hard: GF[every {520 * scale}] s0", *each("GF p{i}", 12)]
        slowed = [*roads, "label all: c0_0..c339_163", f"slow all by {scale}"]
        yield f"battery-12 x {scale}", mission, slowed, Target(None, None, None, 20)
    far = [f'include "{WAREHOUSE}"', "start c5_5", "label a: c10_10", "label b: c330_150"]
    yield "late-reply", ["hard: GF a", "G(a -> F[0:200] b)"], far, Target(1, None, None, 10)
    points = ["(-14.6, -24.5)", "(10, -20)", "(-12, 20)", "(0, 0)", "(12, 3)"]
    roads = [f'include "{NAV2}" radius 0.22', "start (6.3, 14)", 'label out from "../mask.yaml"']
    roads += [f"label s{number}: {point}" for number, point in enumerate(points)]
    yield "ros-patrol-5", [*each("GF s{i}", 5), "hard: G !out"], roads, Target(0, None, 0, 30)


def loads_and_windows(rng):
    site = shifts.Site(rng)
    yield "loads-15", *site.loads(15), Target(0, None, 0, 20, CP_SAT)
    yield "loads-50", *site.loads(50), Target(0, None, 0.01, 30, PYVRP)
    yield "loads-100", *site.loads(100), Target(0, None, 0.02, 60, PYVRP)
    yield "totes-8", *site.totes(8, 4), Target(0, None, 0, 15, LABELS)
    yield "totes-10", *site.totes(10, 3), Target(0, None, 0.01, 30, LABELS)
    yield "shift-8", *site.shift(8, 3), Target(None, None, None, 30, LABELS)
    yield "windows-40", *site.windows(40, 200), Target(0, None, 0, 10, LABELS)
    yield "windows-60", *site.windows(60, 200), Target(0, None, 0.01, 30, LABELS + PYVRP)
    yield "windows-60-wide", *site.windows(60, 1500), Target(0, None, 0.01, 30, PYVRP)
    yield "priced-100", *site.priced(100), Target(None, None, None, 30, LABELS + PYVRP)
    yield "digits-30", *site.digits(30), Target(None, None, None, 30, PYVRP)


def main(seed, names):
    if not MAPS.is_dir():
        print(f"{MAPS} is absent, so the generated jobs are skipped.")
        return 0
    with tempfile.TemporaryDirectory() as name:
        root, targets = Path(name), {}
        (root / "mask.yaml").write_text(MASK)
        (root / "mask.pgm").write_bytes(b"P5 8 3 255\n" + bytes(24))
        every = chain(jobs(random.Random(seed)), loads_and_windows(random.Random(seed)))
        for job, mission, roads, target in every:
            if job in names or not names:
                targets[job] = target
                write_scenario(root / job, mission, roads)
        return measure(root, targets)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 0, sys.argv[2:]))
