"""One data file for each board; docs/boards.md gives the keys."""
