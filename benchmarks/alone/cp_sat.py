"""A tour, or trips with a capacity, to a proof. The settings are those that specrev uses."""

from itertools import permutations

from ortools.sat.python import cp_model

from benchmarks.alone.job import Found


def solve(job, goal):
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    arcs = [(*leg, model.new_bool_var("")) for leg in permutations(range(len(job.stops)), 2)]
    if job.capacity:
        model.add_multiple_circuit(arcs)
        loads = [model.new_int_var(stop.load, job.capacity, "") for stop in job.stops]
        for a, b, taken in arcs:
            if a and b:
                model.add(loads[b] >= loads[a] + job.stops[b].load).only_enforce_if(taken)
    else:
        model.add_circuit(arcs)
    model.minimize(sum(int(job.table[a, b]) * taken for a, b, taken in arcs))
    settings = solver.parameters
    settings.num_workers, settings.linearization_level, settings.cp_model_presolve = 1, 2, False
    settings.cp_model_probing_level = settings.symmetry_level = 0
    solver.solve(model)
    return Found(0, round(solver.objective_value))
