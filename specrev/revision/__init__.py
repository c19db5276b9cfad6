"""The three levels of revision, conflicts, and the checked answer."""
