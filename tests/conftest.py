import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"


@pytest.fixture
def shared():
    if not SHARED.is_dir():
        pytest.skip("the real maps and missions are in ../shared, which is absent")
    return SHARED


@pytest.fixture
def write(tmp_path):
    """Write a file in the test's folder, where the command runs."""

    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


class Command:
    def __init__(self, folder):
        self.folder = folder

    def start(self, *arguments, env=(), **options):
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen(
            [sys.executable, "-m", "specrev", *map(str, arguments)],
            cwd=self.folder,
            env={**os.environ, "COLUMNS": "80", "PYTHONPATH": str(ROOT), **dict(env)},
            encoding="utf-8",
            **pipes | options,
        )

    def __call__(self, *arguments, **options):
        with self.start(*arguments, **options) as process:
            try:
                out, err = process.communicate(timeout=200)
            finally:
                process.kill()
        assert "Traceback" not in (err or "")
        return subprocess.CompletedProcess(arguments, process.returncode, out, err)


@pytest.fixture
def cli(tmp_path):
    return Command(tmp_path)
