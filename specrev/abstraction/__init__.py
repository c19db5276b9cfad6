"""The map as a mission sees it: letters, quotients, refinement, and the way back to places."""
