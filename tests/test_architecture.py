"""Imports go one way, as docs/architecture.md says."""

import ast
import graphlib

from tests.conftest import ROOT

SOURCE = ROOT / "specrev"
ROWS = [["errors", "limits"], ["text", "runtime", "graphs"], ["subsets", "ltl"]]
ROWS += [["mission", "maps", "automata"], ["past"]]
ROWS += [["abstraction"], ["product"], ["planning"], ["revision"]]
ROWS += [["explanation"], ["report"], ["library"], ["batch"], ["__init__"], ["cli"], ["__main__"]]
ROW = {name: number for number, names in enumerate(ROWS) for name in names}
OWNERS = {
    "scipy": {"graphs"},
    "lark": {"text", "mission", "maps"},
    "yaml": {"maps"},
    "PIL": {"maps"},
    "ortools": {"planning"},
    "pyvrp": {"planning"},
    "spot": {"automata"},
    "pysat": {"subsets"},
    "rich": {"report", "cli"},
    "distributed": {"batch"},
    "typer": {"cli"},
}


def imports():
    for path in SOURCE.rglob("*.py"):
        module = ".".join(path.relative_to(SOURCE).with_suffix("").parts)
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from ((module, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ((module, f"{node.module}.{alias.name}") for alias in node.names)


def test_a_package_imports_only_from_the_rows_above():
    for module, imported in imports():
        package = module.split(".")[0]
        top, other = [*imported.split("."), "__init__"][:2]
        if top == "specrev" and other != package:
            assert ROW.get(other, ROW["__init__"]) < ROW[package], (module, imported)


def test_libraries_stay_with_their_owners():
    found = {library: set() for library in OWNERS}
    for module, imported in imports():
        found.get(imported.split(".")[0], set()).add(module.split(".")[0])
    for library, owners in OWNERS.items():
        assert found[library] <= owners, library


def test_no_modules_import_each_other_in_a_circle():
    needs = {}
    for module, imported in imports():
        name = imported.removeprefix("specrev.")
        needs.setdefault(f"specrev.{module}", set()).update(
            [f"specrev.{name}", f"specrev.{name.rpartition('.')[0]}"]
        )
    assert list(graphlib.TopologicalSorter(needs).static_order())


def test_folders_stay_small_enough_to_take_in():
    assert len(list(SOURCE.glob("*.py"))) <= 5
    for folder in SOURCE.rglob("*/"):
        assert len(list(folder.glob("*.py"))) <= 14, folder
