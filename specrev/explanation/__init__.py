"""From a revision and its plan to a checked answer in the user's own words."""
