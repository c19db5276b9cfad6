"""Directed graphs as arrays, and their kernels."""
