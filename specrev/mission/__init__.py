"""From the text of a mission file to a `Mission`, and from there to one that fits a map."""
