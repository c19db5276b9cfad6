"""Kim and Fainekos's problem: giving up literals on the transitions of a Büchi automaton.

Read in this order:

1. `graph`: the product of the map and the automaton, with its disabled edges.
2. `arpp`: their algorithm.
3. `brute_force`: their baseline.
4. `exact`: our search, which proves the optimum.
5. `level`: these four as one level of revision.
"""
