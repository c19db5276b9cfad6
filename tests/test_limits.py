"""Past a limit, a clear refusal. Below it, large inputs just work."""

import resource

import pytest

from specrev import InputError, SizeLimitError, limits, load_map, load_mission, parse_map
from tests import samples
from tests.helpers import literals, solve

LOOP = "start a; a -> a"
DOUBLING = "; ".join(f"let x{i + 1} = x{i} U x{i}" for i in range(60)) + "; let x0 = a; x60"
ALIASES = "graph:\n  a0: &a0 [x, x]\n" + "".join(
    f"  a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60)
)
ENTITY = samples.GRAPHML.replace("<graphml ", '<!DOCTYPE g [<!ENTITY e "x">]>\n<graphml ')
HUGE = "HOA: v1\nStates: 2000000000\nStart: 0\nAP: 0\nAcceptance: 1 Inf(0)\n--BODY--\n--END--"


@pytest.mark.parametrize(
    ("mission", "roads", "code", "words"),
    [
        ("X " * 5000 + "a", LOOP, 3, "limit of 300 levels"),
        ("F(a & " * 5000 + "a" + ")" * 5000, LOOP, 3, "limit of 300 levels"),
        ("; ".join(f"let x{i + 1} = x{i}" for i in range(2000)) + "; x2000", LOOP, 3, "300 levels"),
        (DOUBLING, LOOP, 3, "limit of 200,000"),
        (" <-> ".join("a" * 60), LOOP, 3, "limit of 200,000"),
        ("F[0:" + "9" * 5000 + "] a", LOOP, 3, "limit of 1000 steps"),
        ("a" + " " * limits.MISSION_BYTES, LOOP, 3, "limit of 2 MB"),
        (HUGE, LOOP, 3, "100,000 states"),
        ("F a", ALIASES, 3, "aliases"),
        ("F a", "graph: &loop [*loop]", 3, "aliases"),
        ("F a", "graph: " + "[" * 200 + "]" * 200, 3, "100 levels"),
        ("F a", '{"features": ' + "[" * 100_000, 3, "100 levels"),
        ("F a", ENTITY, 2, "entities"),
        ("F a", 'include "roads.txt"', 2, "cycle"),
        ("F a", 'include "/dev/zero"', 3, "limit of 128 MB"),
    ],
    ids=range(15),
)
def test_refusals_under_a_memory_cap(cli, write, mission, roads, code, words):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))

    write("m.ltl", mission.replace("; ", "\n"))
    write("roads.txt", roads.replace("; ", "\n"))
    done = cli("m.ltl", "--map", "roads.txt", "--timeout", 60, preexec_fn=cap)
    assert (done.returncode, done.stdout) == (code, "")
    assert words in done.stderr
    assert len(done.stderr) < 5000


def test_include_depth(write):
    write("0.txt", "a -> a")
    for depth in range(1, limits.INCLUDE_DEPTH + 2):
        path = write(f"{depth}.txt", f'include "{depth - 1}.txt"\n' * 3)
    assert len(load_map(path.with_stem(str(limits.INCLUDE_DEPTH))).places) == 1
    with pytest.raises(SizeLimitError, match="includes are nested"):
        load_map(path)


def test_a_large_file_that_is_no_mission_is_named_for_what_it_is(write):
    with pytest.raises(InputError, match="looks like a GraphML map"):
        load_mission(write("big", samples.GRAPHML + " " * limits.MISSION_BYTES))


def test_products_and_maps(monkeypatch):
    mission, roads = "GF a & GF b & G(a -> X X a) & G(b -> X a)", "start a; a -> b -> c -> a"
    monkeypatch.setattr(limits, "RELAXED_EDGES", 10)
    monkeypatch.setattr(limits, "AUTO_RELAXED_EDGES", 10)
    with pytest.raises(SizeLimitError, match="more than 10 edges"):
        solve(mission, roads, level="transition")
    assert "more than 10 edges" in solve(mission, roads).notes[0]
    monkeypatch.setattr(limits, "PLACES", 5)
    with pytest.raises(SizeLimitError, match="the limit is 5"):
        parse_map(samples.GRID)


@pytest.mark.parametrize("level", ["auto", "occurrence"])
def test_the_deepest_formulas(level):
    depth = limits.NESTING - 1
    for mission in ("X " * depth + "b", "a U " * (depth - 1) + "X b", "F[0:1000] b"):
        result = solve(mission, "start a; a -> a; b -> a", level=level)
        assert literals(result) == ["b"]
        assert "Revised" in result.to_html()


@pytest.mark.parametrize("template", ["{} & {}", "({} & {})", "& {} {}"])
def test_a_long_flat_conjunction(template):
    mission = "F b"
    for i in range(1500):
        mission = template.format(f"G ! x{i}", mission)
    assert literals(solve(mission, LOOP)) == ["b"]


@pytest.mark.parametrize("separator", [" -> ", "\n"])
def test_a_chain_of_100_000_roads(separator):
    roads = separator.join(f"p{i} -> p{i + 1}" for i in range(0, 100_000, 1 + (separator != "\n")))
    last = "p99999" if separator != "\n" else "p100000"
    result = solve(f"F {last}; G !p500", f"start p0; wait at {last}; {roads}")
    assert (result.revision[0].steps, result.plan.prefix_length) == ([500], int(last[1:]))
