"""Options in, exit codes out. Commands import the rest when they run, to keep --help quick."""
