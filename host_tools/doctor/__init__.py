"""Finds out what is wrong with a real board: `collect_diagnostics` gathers the facts, and `checks` judges them."""
