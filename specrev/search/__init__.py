"""Products, emptiness, ARPP, the exact search and planning: one algorithm a file."""
