"""The command line, and everything that talks to a board, real or emulated."""
