"""A patrol's tour by CP-SAT and nothing else: `python -m benchmarks.solver_alone FOLDER`.

It gets the same distances and settings as specrev gives it. Its time is that of its import, the
model and the search, without reading the map or finding the distances.
"""

import itertools
import json
import re
import sys
import time
from pathlib import Path

from specrev import load_map


def distances(folder):
    road_map = load_map(folder / "roads.txt")
    reachable = road_map.roads.reachable(list(road_map.starts))
    names = re.findall(r"GF (\w+)", (folder / "mission.ltl").read_text())
    stops = [place for name in names for place in road_map.where(name) if reachable[place]]
    return [road_map.roads.distances([stop])[0][stops].astype(int).tolist() for stop in stops]


def main(folder):
    table, began = distances(folder), time.perf_counter()
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    arcs = [(*leg, model.new_bool_var("")) for leg in itertools.permutations(range(len(table)), 2)]
    model.add_circuit(arcs)
    model.minimize(sum(table[a][b] * taken for a, b, taken in arcs))
    settings = solver.parameters
    settings.num_workers, settings.linearization_level, settings.cp_model_presolve = 1, 2, False
    settings.cp_model_probing_level = settings.symmetry_level = 0
    solver.solve(model)
    seconds = time.perf_counter() - began
    print(json.dumps({"length": round(solver.objective_value), "seconds": seconds}))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
