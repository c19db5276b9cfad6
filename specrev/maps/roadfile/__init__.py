"""Road files: our own language for a map."""
