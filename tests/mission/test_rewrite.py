"""--write-mission."""

import pytest

from specrev import load_mission, parse_map, parse_mission, revise

ROADS = parse_map("start s\ns -> a -> s\nb -> s\nc -> s")
PRICES = "\nprefer * = 9\nprefer b = 1\n"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("k:  G(a -> (s U b))   # why", "k:  true   # why"),
        ("k: GF a & GF b & GF s", "k: GF a & GF s"),
        ("[]<>a && <>b && ( s||c )", "[]<>a & (s||c)"),
        ("let x = a | s\nG x & G(s -> X(x & b))", "let x = a | s\nG x & G(s -> X x)"),
        ("let x = b & a\nk: GFx", "let x = b & a\nk: GF a"),
        ("k: b U (a & X s)", "k: (b | s) U (a & X s)"),
        ("k: G(a <-> (b & X s))", "k: G((a -> ((b | a) & X s)) & ((b & X s) -> a))"),
        ("& G F a F & b a", "GF a & F a"),
        ("GF a  # first\n& F b  # second\n& F s", "GF a  # first\n& true  # second\n& F s"),
        ("k: F(a &  # here\n  b)  # there", "k: # here\n    F a  # there"),
    ],
)
def test_only_the_revised_clause_changes(before, after):
    result = revise(parse_mission(before + PRICES), ROADS, level="occurrence")
    assert result.to_mission() == after + PRICES
    assert revise(parse_mission(result.to_mission()), ROADS).status == "satisfiable"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_files_own_bytes_are_kept(write, encoding):
    saved = "# Café “menu”\r\n\tk:\u00a0F(a & b)\r\nGF s"
    path = write("m.ltl", saved.encode(encoding))
    revise(load_mission(path), ROADS, level="occurrence").write_mission(path)
    assert path.read_bytes() == saved.replace("F(a & b)", "F a").encode(encoding)


def test_a_price_for_a_deadline_that_is_gone_is_commented_out():
    mission = parse_mission("k: F[<=3] b\r\nprefer deadline k = 5\r\nprefer a = 2")
    written = revise(mission, ROADS).to_mission()
    assert written == "k: true\r\n# prefer deadline k = 5\r\nprefer a = 2"
