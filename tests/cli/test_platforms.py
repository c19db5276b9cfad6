"""Installing and starting where Spot's wheel does not fit."""

import platform
import shutil
import sys
import tarfile

import pytest
from hatchling.builders.sdist import SdistBuilder
from hatchling.metadata.core import ProjectMetadata
from hatchling.plugin.manager import PluginManager
from packaging import tags

from specrev import SetupError
from specrev.automata import install
from tests.conftest import ROOT
from tests.helpers import SCENARIOS

LIKE_WINDOWS = """
import os, select, signal, sys
sys.modules["fcntl"] = sys.modules["resource"] = None
del os.fork, os.register_at_fork, select.poll, signal.SIGALRM, signal.setitimer
"""


@pytest.mark.parametrize(
    ("tag", "conda", "wanted"),
    [
        ("manylinux_2_34_x86_64", False, True),
        ("manylinux_2_34_x86_64", True, False),
        ("manylinux_2_31_x86_64", False, False),
        ("musllinux_1_2_x86_64", False, False),
    ],
)
def test_spots_wheel_is_required_only_where_it_fits(monkeypatch, write, tag, conda, wanted):
    monkeypatch.setattr(tags, "platform_tags", lambda: iter([tag, "linux_x86_64"]))
    installed = write(f"conda-meta/{'spot' if conda else 'spotless'}-2.14-0.json", "")
    monkeypatch.setattr(sys, "prefix", str(installed.parents[1]))
    required = ProjectMetadata(str(ROOT), PluginManager()).core.dependencies
    assert any(one.startswith("spottl") for one in required) == wanted
    assert any(one.startswith("lark") for one in required)


@pytest.mark.parametrize(
    ("system", "machine", "glibc", "python", "words"),
    [
        ("linux", "x86_64", "2.36", 13, "--force-reinstall spottl"),
        ("linux", "x86_64", "2.36", 14, "python3.13 -m venv"),
        ("linux", "x86_64", "2.31", 14, "Here, run `conda install"),
        ("linux", "aarch64", "2.36", 12, "Here, run `conda install"),
        ("darwin", "arm64", "", 12, "Here, run `conda install"),
    ],
)
def test_the_advice_fits_the_machine(monkeypatch, system, machine, glibc, python, words):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "prefix", "/no/conda")
        patch.setattr(sys, "platform", system)
        patch.setattr(sys, "version_info", (3, python, 0))
        patch.setattr(platform, "machine", lambda: machine)
        patch.setattr(platform, "libc_ver", lambda: ("glibc" if glibc else "", glibc))
        advice = install.advice()
    assert words in advice
    assert ("pip install" in advice) == ("spottl" in words)


@pytest.mark.parametrize(
    "arguments",
    [
        (SCENARIOS / "courier/mission.ltl", "--map", SCENARIOS / "courier/roads.txt"),
        ("batch", SCENARIOS),
        ("batch", SCENARIOS, "--out", "rows.jsonl"),
    ],
)
def test_windows_is_sent_to_wsl(cli, write, tmp_path, arguments):
    write("site/sitecustomize.py", LIKE_WINDOWS)
    done = cli(*arguments, env={"PYTHONPATH": f"site:{ROOT}"})
    assert (done.returncode, "WSL" in done.stderr) == (2, True)
    assert not (tmp_path / "rows.jsonl").exists()


def test_an_sdist_asks_again_where_it_is_installed(monkeypatch, write, tmp_path):
    monkeypatch.setattr(tags, "platform_tags", lambda: iter(["manylinux_2_34_x86_64"]))
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    project = write("project/specrev/__init__.py", "").parents[1]
    for name in ("pyproject.toml", "hatch_build.py", "README.md"):
        shutil.copy(ROOT / name, project)
    (built,) = SdistBuilder(str(project)).build(directory=str(tmp_path))
    with tarfile.open(built) as sdist:
        (info,) = (sdist.extractfile(one).read() for one in sdist if one.name.endswith("PKG-INFO"))
    assert b"Dynamic: Requires-Dist" in info and b"Requires-Dist: spottl" in info
    write("project/PKG-INFO", info)
    write("conda-meta/spot-2.16-0.json", "")
    required = " ".join(ProjectMetadata(str(project), PluginManager()).core.dependencies)
    assert "lark" in required and "spottl" not in required


def test_two_spots_are_refused_with_the_cure(monkeypatch, write, tmp_path):
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    write("lib/python3.12/site-packages/spottl-2.13.dist-info/RECORD", "")
    install.refuse_two_spots()
    write("conda-meta/spot-2.16-0.json", "")
    with pytest.raises(SetupError, match="(?s)Spot twice.*pip uninstall spottl.*--force-reinstall"):
        install.refuse_two_spots()
