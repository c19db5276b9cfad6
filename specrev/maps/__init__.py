"""From a map file to a `RoadMap`: one reader a format."""
