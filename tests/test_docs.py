"""Every example in the README and the manual."""

import doctest
import re
import shlex
import shutil
import subprocess

import pytest

from specrev import parse_map, parse_mission
from tests.conftest import ROOT
from tests.helpers import SCENARIOS

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w*)(?: file=(\S+))?\n(.*?)^```$", re.M | re.S)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, cli, write, tmp_path, monkeypatch):
    shutil.copytree(SCENARIOS, tmp_path / "scenarios")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, file, text in BLOCK.findall(page.read_text()):
        if file:
            write(file, text)
        elif language == "console":
            for command, expected in re.findall(
                r"^\$ specrev (.*)\n((?:[^$].*\n|\n)*)", text, re.M
            ):
                shown = cli(*shlex.split(command), stderr=subprocess.STDOUT).stdout
                assert doctest.OutputChecker().check_output(expected, f"\n{shown}\n", FLAGS), shown
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
            names = test.globs
        elif language == "sh":
            for words in (shlex.split(line, comments=True) for line in text.splitlines()):
                # tests/test_batch.py runs the cluster's commands.
                if page.name != "batch.md":
                    assert words[0] == "make"
                    subprocess.run([*words, "-n"], cwd=ROOT, check=True, capture_output=True)
        else:
            {"ltl": parse_mission, "roads": parse_map}[language](text)
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / (target or page.name)
        assert linked.exists()
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in linked.read_text().lower()
