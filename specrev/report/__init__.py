"""An answer for people and programs: on a terminal, as JSON, as a page."""
