"""What no revision changes: tasks and counters, their comparisons, and how long steps take."""
