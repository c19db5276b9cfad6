"""The map and what is on it, as SVG."""
