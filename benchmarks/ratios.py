"""What must not slow a job down: large numbers, a large map, and a long past.

`python -m benchmarks.ratios [SEED [numbers] [past] [again]]`
"""

import random
import statistics
import sys
import tempfile
import time
from itertools import chain, cycle, islice
from pathlib import Path

from benchmarks.measure import FLOOR, answer_and_megabytes, seconds, show, solving, write_scenario
from benchmarks.shifts import MAPS, WAREHOUSE, Site, collecting, labelled
from specrev import load_map, load_mission, revise

RUNS, PAST_STEPS = 3, 10_000


def compared(name, first, second, most, factor=None):
    """Two commands, run in turn. With `factor`, the second plan is that many times as long."""
    times, answers = ([], []), []
    for _ in range(RUNS):
        for command, own in zip((first, second), times, strict=True):
            began = time.perf_counter()
            answers.append(answer_and_megabytes(command)[0])
            own.append(time.perf_counter() - began)
    right = all(answer and answer["cost"] == 0 for answer in answers)
    if right and factor:
        one, other = (a["plan"]["prefix_length"] + a["plan"]["loop_length"] for a in answers[:2])
        right = abs(other / one / factor - 1) <= 0.01
    return name, *map(statistics.median, times), most, right


def numbers(root, seed):
    rng = random.Random(seed)
    weights = [rng.randint(1, 30) for _ in range(15)]
    # The same trips fit, and the grams have no common factor to divide out.
    grams = collecting([1000 * weight + rng.randint(0, 50) for weight in weights], 100_999)
    points = [divmod(cell, 40) for cell in rng.sample(range(60 * 40), len(weights) + 1)]

    def job(name, mission, scale):
        width, height, grid = 60 * scale, 40 * scale, root / f"{scale}.map"
        rows = ("." * width + "\n") * height
        grid.write_text(f"type octile\nheight {height}\nwidth {width}\nmap\n{rows}")
        roads = labelled(grid, [f"c{x * scale}_{y * scale}" for x, y in points])
        return solving(write_scenario(root / name, mission, roads))

    small, large = (job(f"kg-{scale}", collecting(weights, 100), scale) for scale in (1, 10))
    yield compared("15 loads: grams for kilograms", small, job("g-1", grams, 1), 1.5, 1)
    yield compared("the same on 240,000 cells", large, job("g-10", grams, 10), 1.5, 1)
    # The map must still be read, and the distances found on it.
    yield compared("15 loads: 100 times the cells", small, large, 3, 10)
    quick, slow = (
        solving(
            write_scenario(root / f"s-{unit}", *Site(random.Random(seed)).windows(40, 200, unit))
        )
        for unit in (1, 1000)
    )
    yield compared("40 windows: 1,000 times the seconds", quick, slow, 1.5, 1)


def patrol(folder, site):
    mission = [f"GF s{i}" for i in range(30)]
    return write_scenario(folder, mission, labelled(WAREHOUSE, site.cells(30)))


def past(root, seed):
    site = Site(random.Random(seed))
    folders = {
        "a patrol of 30 stops": patrol(root / "patrol", site),
        "8 orders with a capacity": write_scenario(root / "totes", *site.totes(8, 3)),
    }
    for name, folder in folders.items():
        plan = answer_and_megabytes(solving(folder))[0]["plan"]
        places = plan["prefix"] + plan["loop"]
        if plan["tasks"]:  # it goes to and fro, and then does the first tenth of the job
            steps = [task or place for task, place in zip(plan["tasks"], places, strict=True)]
            begun = steps[: len(steps) // 10]
            lines = [*places[:2] * ((PAST_STEPS - len(begun) + 1) // 2), *begun]
        else:
            lines = islice(chain(plan["prefix"], cycle(plan["loop"])), PAST_STEPS)
        (folder / "done.txt").write_text("\n".join(lines))
        later = solving(folder, "--done", str(folder / "done.txt"))
        yield compared(f"{name}: a past of {PAST_STEPS:,} steps", solving(folder), later, 1.5)


def again(root, seed):
    """In one process, which keeps its map. Each time, a cell just ahead of the robot closes."""
    site = Site(random.Random(seed))
    folder = patrol(root / "again", site)
    mission, road_map = load_mission(folder / "mission.ltl"), load_map(folder / "roads.txt")
    plan = revise(mission, road_map).plan
    walk = plan.prefix + plan.loop
    stops = {road_map.places.name(places[0]) for places in road_map.labels.values()}
    floors, times, right = [], [], True
    for step in site.rng.sample([i for i in range(1, len(walk)) if walk[i] not in stops], RUNS):
        floors.append(seconds(FLOOR))
        began = time.perf_counter()
        result = revise(mission, road_map.closed(walk[step]), done=walk[:step])
        times.append(time.perf_counter() - began)
        right &= result.cost == 0 and walk[step] not in result.plan.prefix[1:] + result.plan.loop
    name = "one floor; a patrol of 30 stops again after a cell closes"
    yield name, statistics.median(floors), statistics.median(times), 1, right


def main(seed, names):
    if not MAPS.is_dir():
        print(f"{MAPS} is absent, so the ratios are skipped.")
        return 0
    rows = []
    with tempfile.TemporaryDirectory() as root:
        for group in (one for one in (numbers, past, again) if one.__name__ in names or not names):
            for name, first, second, most, right in group(Path(root), seed):
                verdict = "WRONG" if not right else "met" if second <= most * first else "MISSED"
                figures = f"{first:.2f} s", f"{second:.2f} s", f"{second / first:.2f}"
                rows.append((name, *figures, most, verdict))
    show("Ratios", ("change", "before", "after", "ratio", "target", ""), rows)
    return any(row[-1] != "met" for row in rows)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 0, sys.argv[2:]))
