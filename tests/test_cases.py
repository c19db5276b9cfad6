"""The small inputs with known answers that are kept in ../shared/cases, and its real maps."""

import json
import re

import networkx
import pytest

from specrev import InputError, load_map, load_mission, parse_mission, revise
from tests.conftest import SHARED

CASES = sorted(path.parent.name for path in SHARED.glob("cases/*/expected.json"))


@pytest.mark.parametrize("name", CASES or ["none"])
def test_case(shared, name):
    folder = shared / "cases" / name
    expected = json.loads((folder / "expected.json").read_text())
    strict = expected.pop("flags", "") == "--strict"
    try:
        result = revise(
            load_mission(folder / "mission.ltl"), load_map(folder / "roads.txt"), strict=strict
        )
        found, said = result.to_dict(), "\n".join([*result.warnings, result.reason or ""])
        found["exit"] = int(result.status == "impossible")
    except InputError as error:
        found, said = {"exit": 2, "plan": None}, str(error)
    walk = set()
    if plan := found["plan"]:
        walk = {*plan["prefix"], *plan["loop"]}
        found["length"] = plan["prefix_length"] + plan["loop_length"]
        found["gives_up"] = " ".join(str(item["literal"]) for item in found["revision"])
        found |= {
            key: item.get(key) for item in found["revision"][:1] for key in ("places", "deadline")
        }
    assert walk >= set(expected.pop("visits", "").split())
    assert not walk & set(expected.pop("avoids", "").split())
    assert re.search(expected.pop("says", ""), said)
    assert not re.search(expected.pop("never_says", "(?!)"), said)
    assert {key: found[key] for key in ("exit", *expected)} == {"exit": 0} | expected


def test_a_ban_on_steps_gives_the_length_without_those_edges(shared):
    path = shared / "data/maps/manhattan.graphml"
    graph = networkx.read_graphml(path, force_multigraph=True)
    for _, _, data in graph.edges(data=True):
        data["length"] = float(data["length"])
    steps = [
        edge[:3] for edge in graph.edges(keys=True, data=True) if "steps" in edge[3]["highway"]
    ]
    level = graph.copy()
    level.remove_edges_from(steps)
    start, goal, length = next(
        (a, b, length)
        for a, b, _ in steps
        if networkx.has_path(level, a, b)
        and (length := networkx.shortest_path_length(level, a, b, "length"))
        > networkx.shortest_path_length(graph, a, b, "length") + 50
    )
    plan = revise(
        parse_mission(f'F "{goal}"\nG !steps'), load_map(path), start=start, wait=True
    ).plan
    assert (plan.prefix_length, plan.shortest) == (pytest.approx(length), True)
    assert not any("steps" in labels for labels in plan.via)
