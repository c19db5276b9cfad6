"""Other people's map formats: one reader a file."""
