"""Plans through many stops, by a routing solver on a relaxation of the mission.

Read in this order:

1. `job`: what every plan must do, read from the meaning of the clauses.
2. `legs` and `stops`: shortest paths, and the sets of places that they join.
3. `problem`: the routing problem, in whole numbers.
4. `held_karp` for a few stops; `solver`, by way of `client`, for many.
5. `tours`: solving a job's errands or its patrol.
6. `planner`: laying a tour on the map, and checking it against the whole mission.
"""
