"""Plain facts about the map that explain a conflict."""
