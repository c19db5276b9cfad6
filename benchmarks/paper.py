"""The paper's three tables, on its kind of random instance: `make paper`."""

import argparse
import random
import statistics
import sys
import time

from rich.console import Console
from rich.progress import track
from rich.table import Table

from benchmarks.instances import random_instance
from specrev import LimitError
from specrev.revision.transitions.arpp import arpp
from specrev.revision.transitions.brute_force import brute_force
from specrev.revision.transitions.exact import exact
from specrev.runtime.budget import Budget
from specrev.subsets.bounds import Bounds

MOST_SLOWDOWN = 3  # of the exact search against ARPP, at 196 nodes
NAN = (float("nan"),) * 3

# Least, mean and greatest, for 9, 100 and 196 nodes, from Tables I to III of the paper.
PAPER = {
    "brute force, ms": [(33, 92.1, 945), (65, 370.7, 3997), (278, 303550, 11974000)],
    "ARPP min-sum, ms": [(19, 183, 874), (65, 159.8, 2660), (137, 492.7, 12057)],
    "ARPP min-max, ms": [(20, 50.8, 660), (61, 125.8, 471), (139, 298.24, 740)],
    "ARPP / optimum": [(1, 1, 1), (1, 1.003, 1.619), (1, 1.0014, 1.1475)],
    "sum: min-max / min-sum": [(1, 1.2677, 3.4), (1, 1.441, 5.97), (1, 1.4876, 5.634)],
    "max: min-sum / min-max": [(1, 1.0007, 1.1428), (1, 1.0264, 1.3928), (1, 1.0389, 2.1904)],
    "size of min-sum's set": [(1.305,), (1.95,), (2.305,)],
    "size of min-max's set": [(1.785,), (3.215,), (3.84,)],
    "size: min-max / min-sum": [(0.66, 1.423, 5), (1, 1.8056, 6), (1, 1.7793, 8)],
    "brute force solved": [(200,), (200,), (199,)],
}


def timed(function):
    began = time.perf_counter()
    return function(), 1000 * (time.perf_counter() - began)


def trial(product, prices, brute_seconds):
    def proved():
        bounds = Bounds(prices, arpp(product, prices, Budget()))
        exact(product, bounds, Budget())
        return bounds

    def works(labels):
        return bool(product.opened_by(labels).anchors)

    by_sum, sum_time = timed(lambda: arpp(product, prices, Budget()))
    by_max, max_time = timed(lambda: arpp(product, prices, Budget(), by_maximum=True))
    bounds, exact_time = timed(proved)
    figures = {
        "ARPP min-sum, ms": sum_time,
        "ARPP min-max, ms": max_time,
        "exact, ms": exact_time,
        "ARPP / optimum": bounds.cost(by_sum) / bounds.upper,
        "sum: min-max / min-sum": bounds.cost(by_max) / bounds.cost(by_sum),
        "max: min-sum / min-max": max(prices[x] for x in by_sum) / max(prices[x] for x in by_max),
        "size of min-sum's set": len(by_sum),
        "size of min-max's set": len(by_max),
        "size: min-max / min-sum": len(by_max) / len(by_sum),
        "exact solved": bounds.closed,
        "brute force solved": False,
    }
    try:
        found, brute_time = timed(
            lambda: brute_force(product.labels(), prices, works, Budget(brute_seconds))
        )
    except LimitError:
        return figures
    if bounds.cost(found) != bounds.upper:
        sys.exit(f"brute force pays {bounds.cost(found)}, and the exact search {bounds.upper}")
    return figures | {"brute force, ms": brute_time, "brute force solved": True}


def summary(name, trials):
    values = [figures[name] for figures in trials if name in figures]
    if name.endswith("solved"):
        return (sum(values),)
    if name.startswith("size of"):
        return (statistics.mean(values),)
    return (min(values), statistics.mean(values), max(values)) if values else NAN


def cell(numbers):
    return " / ".join(
        f"{n:,.0f}" if n >= 1000 else f"{n:.5g}" if n < 10 else f"{n:.1f}".removesuffix(".0")
        for n in (round(n, 4) for n in numbers)
    )


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--instances", type=int, default=200, help="of each size")
    parser.add_argument("--brute-seconds", type=float, default=2, help="for each instance")
    options = parser.parse_args(arguments)
    console = Console(width=120, markup=False)
    for column, size in enumerate((3, 10, 14)):
        rng = random.Random(f"{options.seed} {size}")
        numbers = track(
            range(options.instances), f"{size * size} nodes", console=Console(stderr=True)
        )
        trials = [trial(*random_instance(rng, size), options.brute_seconds) for _ in numbers]
        table = Table(
            f"{size * size} nodes", "ours: least / mean / greatest", "the paper's", box=None
        )
        for name in [*PAPER, "exact, ms", "exact solved"]:
            table.add_row(
                name,
                cell(summary(name, trials)),
                cell(PAPER[name][column]) if name in PAPER else "",
            )
        slowdown = summary("exact, ms", trials)[1] / summary("ARPP min-sum, ms", trials)[1]
        console.print(
            table, f"The exact search, ARPP included, takes {slowdown:.2f} times ARPP's time.\n"
        )
    console.print(f"The target at 196 nodes is {MOST_SLOWDOWN}.")
    return slowdown > MOST_SLOWDOWN


if __name__ == "__main__":
    sys.exit(main())
