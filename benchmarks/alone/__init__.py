"""Solvers with nothing of specrev around them, on the distance table of a scenario."""
