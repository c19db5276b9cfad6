"""From a mission file's text to its statements, as written."""
