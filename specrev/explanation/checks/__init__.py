"""Parts of the check that every answer passes, written straight from the definitions."""
