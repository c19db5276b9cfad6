"""Plans through many stops, by a routing solver on a relaxation of the mission.

Read in this order:

1. `job`: what every plan must do, as data. `needs` and `reader` take it from the clauses' meaning.
2. `legs`: shortest paths between sets of places.
3. `circuits`: a job's errands or its patrol as a problem for the `solvers`, and their tours as
   walks on the map. `scale` turns costs into whole numbers and back, and `limits` adds resources.
4. `planner`: checking those walks against the whole mission. `guide` repairs one that it refuses.
"""
