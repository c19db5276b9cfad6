"""Searches that carry resources beside the state: `labels` is the one that the others use."""
