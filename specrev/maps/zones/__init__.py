"""Zones: what touches a label or a closure, beyond the places that have it."""
