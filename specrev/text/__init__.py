"""Users' text and files, in and out."""
