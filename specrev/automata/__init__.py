"""Formulas, HOA files and never claims to plain automata. Only this package imports Spot."""
