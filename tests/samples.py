"""One small file of each kind, written for these tests."""

MISSION = """# Le café
let goal = café | "north gate"
visit: F(goal & X quay)
G !crowd
prefer goal = 2.5
"""

ROADS = """start quay
quay <-> café length 2.5   # a comment
café -> "north gate" -> quay
label crowd: café, "north gate"
position quay 0 -1.5
"""

GRID = """type octile
height 3
width 4
map
.G@W
S.TW
..O.
"""

GRAPHML = """<?xml version='1.0' encoding='utf-8'?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="k0" for="node" attr.name="highway" attr.type="string" />
  <key id="k1" for="edge" attr.name="length" attr.type="string" />
  <key id="k2" for="edge" attr.name="weight" attr.type="double" />
  <key id="k3" for="node" attr.name="name" attr.type="string" />
  <graph edgedefault="directed">
    <node id="7"><data key="k0">['stop', 'crossing']</data></node>
    <node id="8"><data key="k0">nan</data><data key="k3">Café Noir</data></node>
    <edge source="7" target="8" id="0"><data key="k1">2.5</data></edge>
    <edge source="7" target="8" id="0"><data key="k1">9</data></edge>
    <edge source="8" target="7" id="0"><data key="k1">nan</data><data key="k2">4</data></edge>
    <edge source="8" target="8" id="0" />
  </graph>
</graphml>
"""

NAV2 = """{
  "type": "FeatureCollection",
  "name": "dépôt",
  "features": [
    {"properties": {"id": 5, "startid": 0, "endid": 1, "cost": 99},
     "geometry": {"type": "LineString", "coordinates": []}},
    {"properties": {"id": 5, "startid": 1, "endid": 0, "cost": 7.5, "overridable": false},
     "geometry": {"type": "MultiLineString"}},
    {"properties": {"id": 0}, "geometry": {"type": "Point", "coordinates": [0, 0]}},
    {"properties": {"id": 1}, "geometry": {"type": "Point", "coordinates": [3, 4]}}
  ]
}
"""

RMF = """building_name: annex
levels:
  L1:
    lanes:
    - [0, 1, {}]
    vertices:
    - [0, 0, {name: "café", is_charger: true, is_parking_spot: false}]
    - [3, 4, {name: '', lift: east}]
  L2:
    lanes:
    - [0, 1, {}]
    vertices:
    - [3, 4, {lift: east}]
    - [3, 6, {name: no}]
"""

LOMAP = """!Ts
directed: false
init: ["café"]
graph:
  nodes:
    café:
      prop: !!set {rest: null}
      location: !!python/tuple [1, 2]
    010: {}
  edges:
  - !!python/tuple [café, 010, {weight: 3}]
"""

MAPS = {"roads": ROADS, "grid": GRID, "graphml": GRAPHML, "nav2": NAV2, "rmf": RMF, "lomap": LOMAP}
