"""Scripts that the host sends over the raw REPL. Never installed."""
