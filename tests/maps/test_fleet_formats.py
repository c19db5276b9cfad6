"""Open-RMF, Nav2, LOMAP and MovingAI files in every spelling."""

import json
import math
import random
import re
from itertools import pairwise, product

import pytest
import yaml

from specrev import InputError, load_map, parse_map, parse_mission, revise
from tests import samples
from tests.helpers import describe, roads_of, seeds
from tests.maps.spellings import NAMES, Expected, labelled_roads, point


def as_yaml(rng, data):
    """Through PyYAML's writer, which also makes aliases of what is repeated."""
    return rng.choice(["", "# made by a tool\n"]) + yaml.dump(
        data,
        default_flow_style=rng.choice([None, False]),
        allow_unicode=rng.choice([True, False]),
        explicit_start=rng.choice([True, False]),
        indent=rng.choice([2, 4]),
        sort_keys=False,
    )


@pytest.mark.parametrize("seed", seeds(25))
def test_open_rmf(seed):
    rng, expected = random.Random(seed), Expected()
    names = rng.sample(NAMES, len(NAMES))
    door, lift, floors, levels, stops = names.pop(), names.pop(), [names.pop(), "L2", 3], {}, []
    names = names[:12] + [str(floor) for floor in floors] + ["L2_0", "L2_1"]
    rng.shuffle(names)
    given = {floor: [rng.choice([names.pop(), ""]) for _ in range(4)] for floor in floors}
    real = {name for row in given.values() for name in row}
    for floor, row in given.items():
        vertices, lanes, places = [], [], []
        for index, name in enumerate(row):
            made_up = f"{floor}_{index}"
            places.append(name or made_up + "_" * (made_up in real))
            options = {"name": name} if name or rng.random() < 0.5 else {}
            options["is_charger"] = rng.choice([True, False, "true", "False"])
            labels = [f"level_{floor}" if str(floor) in real else str(floor)]
            labels += ["charger"] * (options["is_charger"] in (True, "true"))
            options["lift"] = lift if index == 0 and rng.random() < 0.8 else ""
            stops += [places[-1]] * bool(options["lift"])
            expected.place(places[-1], labels, point(rng))
            vertices.append([*expected.positions[places[-1]], options])
        for _ in range(rng.randint(0, 6)):
            a, b, through = rng.randrange(4), rng.randrange(4), rng.choice([door, "", None])
            lanes.append([a, float(b), {} if through is None else {"door_name": through}])
            expected.road(places[a], places[b], labels=["door", door] if through else [])
        levels[floor] = dict(rng.sample([("lanes", lanes), ("vertices", vertices)], 2))
    for lower, upper in pairwise(stops):
        expected.road(lower, upper, labels=["lift", lift], both_ways=True)
    data = {"building_name": "b", "doors": {}, "levels": levels}
    flow = yaml.dump(data, default_flow_style=True, sort_keys=False)
    road_map = parse_map(rng.choice([as_yaml(rng, data), json.dumps(data, indent="\t"), flow]))
    expected.check(road_map)
    assert len(road_map.warnings) == len(real & set(map(str, floors)))


def test_every_kind_of_label_gives_way_to_a_waypoint():
    names = ["charger", "door", "east", "L1", "level_L1", "parking_spot"]
    vertices = [[x, 0, {"name": name}] for x, name in enumerate(names)]
    vertices[1][2]["is_charger"] = vertices[5][2]["is_parking_spot"] = True
    level = {"vertices": vertices, "lanes": [[0, 1, {"door_name": "east"}]]}
    road_map = parse_map(yaml.dump({"levels": {"L1": level}}))
    assert [road_map.where(name).tolist() for name in names] == [[0], [1], [2], [3], [4], [5]]
    assert set(road_map.labels) == {"is_charger", "level_L1_", "parking_spot"}
    assert set(road_map.road_labels) == {"any_door", "door_east"}
    assert len(road_map.warnings) == 4


def test_levels_are_drawn_apart_and_keep_their_coordinates():
    road_map = parse_map(samples.RMF)
    assert road_map.positions[1] == road_map.positions[2] == (3, 4)
    assert road_map.drawn_at[2][0] > 3


@pytest.mark.parametrize("seed", seeds(25))
def test_nav2(seed):
    rng, expected, features = random.Random(seed), Expected(), []

    def feature(kind, coordinates, **properties):
        labels = rng.sample(NAMES, rng.randint(0, 2))
        plain = rng.choice([{}, {"metadata": None}, {"metadata": {"class": "", "aisle": 4}}])
        classed = {"metadata": {"class": labels[0] if len(labels) == 1 else labels}}
        geometry = {"type": kind, "coordinates": coordinates}
        features.append(
            {"properties": properties | (classed if labels else plain), "geometry": geometry}
        )
        return labels

    ids = rng.sample(range(50), 5)
    for id_ in ids:
        at, frame = point(rng), rng.choice([{}, {"frame": "map"}, {"frame": "/map"}])
        labels = feature("Point", [*at, 9][: rng.choice([2, 3])], id=id_, **frame)
        expected.place(str(id_), labels, at)
    for _ in range(10):
        a, b = rng.choices(ids, k=2)
        cost = rng.choice([{}, {"overridable": True}, {"overridable": False}]) | {"cost": 2.5}
        kind = rng.choice(["LineString", "MultiLineString"])
        labels = feature(kind, [[0, 0], [99, 99]], id=ids[0], startid=a, endid=float(b), **cost)
        expected.road(str(a), str(b), None if cost.get("overridable", True) else 2.5, labels)
    features.append({"properties": None, "geometry": rng.choice([None, {"type": "Polygon"}])})
    rng.shuffle(features)
    style = {"indent": rng.choice([None, 2, "\t"]), "ensure_ascii": rng.choice([True, False])}
    road_map = parse_map(json.dumps({"crs": "EPSG::4326", "features": features}, **style))
    expected.check(road_map)
    assert not road_map.warnings and not road_map.geographic


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('{"id": 1}', '{"id": 1, "frame": "floor2"}', "different frames, `floor2` and `map`"),
        ('"cost": 99', '"metadata": {"speed_limit": 50}', "`speed_limit` is not applied"),
        ('"cost": 99', '"metadata": {"abs_speed_limit": 1}', "`abs_speed_limit` is not applied"),
        ('"cost": 99', '"metadata": {"penalty": 5}', "`penalty` is not applied"),
    ],
)
def test_nav2_warns_of_what_it_does_not_apply(old, new, words):
    road_map = parse_map(samples.NAV2.replace(old, new))
    assert words in road_map.warnings[0]
    assert labelled_roads(road_map) == labelled_roads(parse_map(samples.NAV2))


@pytest.mark.parametrize("seed", seeds(20))
def test_lomap(seed):
    rng, expected = random.Random(seed), Expected()
    directed, nodes, edges = rng.choice([True, False]), {}, []
    for node in [*rng.sample(NAMES, 4), 77, (4, 5)]:
        labels, at = rng.sample(NAMES, rng.randint(0, 2)), rng.choice([None, point(rng)])
        nodes[node] = {"prop": rng.choice([set, list])(labels)}
        nodes[node] |= {rng.choice(["position", "location"]): at} if at else {}
        expected.place(str(node), labels, at)
    for _ in range(10):
        (a, b), weight = rng.choices(list(nodes), k=2), rng.choice([None, 0, 2, 0.5])
        data = {"control": "go"} if weight is None else {"weight": weight}
        edges.append(rng.choice([list, tuple])([a, b, *[0] * rng.randint(0, 1), data]))
        expected.road(str(a), str(b), 1 if weight is None else weight, both_ways=not directed)
    starts = rng.sample(list(nodes), 2)
    expected.starts = set(map(str, starts))
    init = rng.choice([list, set, lambda found: dict.fromkeys(found, 1)])(starts)
    data = {"directed": directed, "init": init, "graph": {"nodes": nodes, "edges": edges}}
    expected.check(parse_map(rng.choice(["", "!Ts\n"]) + as_yaml(rng, data).replace("---\n", "")))


@pytest.mark.parametrize("seed", seeds(20))
def test_movingai(seed, write):
    rng = random.Random(seed)
    width, height, diagonal = rng.randint(2, 7), rng.randint(1, 7), rng.choice([True, False])
    cells = {at: rng.choice("...GSEW@OT") for at in product(range(width), range(height))}
    cells[0, 0] = "E"
    sizes = rng.sample([f"height {height}", f"width  {width}"], 2)
    rows = ["".join(cells[x, y] for x in range(width)) for y in range(height)]
    end = rng.choice(["\n", "\r\n"])
    write("g.map", end.join(["type octile", *sizes, "map", *rows]) + rng.choice(["", end]))
    road_map = load_map(write("roads.txt", 'include "g.map"' + " diagonal" * diagonal))
    roads = {}
    for (x, y), (u, v) in product(cells, cells):
        allowed = ".GSEW" if cells[x, y] == "W" else ".GSE"
        length = math.dist((x, y), (u, v))
        if length <= 1 + diagonal / 2 and all(cells[c] in allowed for c in product((x, u), (y, v))):
            roads[f"c{x}_{y}", f"c{u}_{v}"] = round(length, 9)
    assert roads_of(road_map) == roads
    assert describe(road_map)["places"] == {source for source, _ in roads}


def test_lomap_lengths_by_another_name(write):
    edges = "[a, b, {duration: 9}], [b, a, {duration: 2.5}]"
    plain = load_map(write("ts.yaml", f"!Ts\ngraph: {{edges: [{edges}]}}"))
    assert 'write `include "ts.yaml" length duration`' in plain.warnings[0]
    chosen = load_map(write("r", 'include "ts.yaml" length duration'))
    assert (roads_of(chosen), chosen.warnings) == ({("a", "b"): 9, ("b", "a"): 2.5}, ())
    with pytest.raises(InputError, match="numbers under `duration`"):
        load_map(write("r", 'include "ts.yaml" length time'))
    write("nav.yaml", samples.RMF)
    with pytest.raises(InputError, match="only GraphML and LOMAP"):
        load_map(write("r", 'include "nav.yaml" length duration'))


POINT = (
    '{"features": [{"geometry": {"type": "Point", "coordinates": %s}, "properties": {"id": 1}}]}'
)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (POINT % "[1, 2] // dock [west\n", r"1:68: JSON has no comments"),
        ("/* by hand */" + POINT % "[1, 2]", r"1:1: JSON has no comments"),
        (POINT % "[1, 2, ]", r"1:66: JSON allows no trailing comma"),
        (POINT % "[1, 2],\n", r"1:67: JSON allows no trailing comma"),
        (POINT % "[1 2]", "malformed"),
        (POINT % "[1, null]", "y must be a number .* but is missing or null"),
        (POINT % "[1, true]", "not `true`"),
        (POINT % "[null]", r"is `\[null\]`"),
        ('{"levels": {"L": {"vertices": [[0, 0, {}]], "lanes": [[0, null]]}}}', "vertex null"),
        ("!Ts\ngraph: {edges: [[a, null]]}", "null for an end"),
    ],
)
def test_a_slip_in_a_data_file_is_named(text, words):
    with pytest.raises(InputError, match=words) as caught:
        parse_map(text)
    assert not re.search("cut short|None", str(caught.value))


def test_a_plan_that_waits_at_a_passthrough_point_says_so(write):
    write("nav.yaml", samples.RMF.replace("{name: no}", "{name: no, is_passthrough_point: true}"))
    road_map = load_map(write("r", 'include "nav.yaml"\nstart café\nno -> café'))
    (warning,) = revise(parse_mission("FG no"), road_map, wait=True).warnings
    assert "waits at `no`" in warning
    assert not revise(parse_mission("F no & FG café"), road_map, wait=True).warnings
