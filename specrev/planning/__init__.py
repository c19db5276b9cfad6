"""The best plan for a mission that can be met."""
