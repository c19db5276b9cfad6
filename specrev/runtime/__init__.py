"""Time, work and child processes."""
