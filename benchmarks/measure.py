"""Timing whole processes, and their peak memory."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
from rich.console import Console
from rich.table import Table

SPECREV = str(Path(sys.executable).with_name("specrev"))
FLOOR = [
    sys.executable,
    "-c",
    "import spot, lark, networkx, typer, rich.console, scipy.sparse.csgraph",
]


def seconds(command):
    began = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return time.perf_counter() - began


def answer_and_megabytes(command):
    """The answer is None if there is none. The peak is the main process's, plus the most seen in
    its children together."""
    with tempfile.TemporaryFile() as output:
        process = psutil.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        children = 0
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            with suppress(psutil.Error):
                sizes = (child.memory_info().rss for child in process.children(recursive=True))
                children = max(children, sum(sizes))
            time.sleep(0.02)
        output.seek(0)
        return json.loads(output.read() or "null"), (ended[2].ru_maxrss * 1024 + children) / 1e6


def solving(folder, *options):
    return [SPECREV, f"{folder}/mission.ltl", "--map", f"{folder}/roads.txt", "--json", *options]


def write_scenario(folder, mission, roads):
    folder.mkdir()
    (folder / "mission.ltl").write_text("\n".join(mission))
    (folder / "roads.txt").write_text("\n".join(roads))
    return folder


def show(title, header, rows):
    table = Table(*header, title=title, title_justify="left", box=None)
    for row in rows:
        table.add_row(*map(str, row))
    Console(width=140, markup=False).print(table, "")
