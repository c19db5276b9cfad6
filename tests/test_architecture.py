"""Imports go one way, as docs/architecture.md says."""

import ast

from tests.conftest import ROOT

ROWS = [["ltl"], ["mission", "maps"], ["automata"], ["search"], ["revision"], ["report"]]
ROWS += [["library"], ["batch"], ["__init__"], ["cli"], ["__main__"]]
ROW = {name: number for number, names in enumerate(ROWS, 1) for name in names}
OWNERS = {
    "scipy": {"graphs"},
    "lark": {"syntax", "mission", "maps"},
    "yaml": {"maps"},
    "spot": {"automata"},
    "pysat": {"revision"},
    "rich": {"report", "cli"},
    "distributed": {"batch"},
    "typer": {"cli"},
}


def imports():
    for path in (ROOT / "specrev").rglob("*.py"):
        package = path.relative_to(ROOT / "specrev").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from ((package, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ((package, f"{node.module}.{alias.name}") for alias in node.names)


def test_a_package_imports_only_from_the_rows_above():
    for package, module in imports():
        top, other = [*module.split("."), "__init__"][:2]
        if top == "specrev" and other != package:
            assert other not in ROW or ROW[other] < ROW.get(package, 0), (package, module)


def test_libraries_stay_with_their_owners():
    found = {library: set() for library in OWNERS}
    for package, module in imports():
        found.get(module.split(".")[0], set()).add(package)
    assert found == OWNERS
