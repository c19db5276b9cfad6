"""Automata run on a map, and whether anything is accepted."""
