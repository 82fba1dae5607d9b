"""Talking to a board: its port, its lines and its REPL."""
