"""Finds out what is wrong with a real board: `visit` gathers the facts, and `checks` judges them."""
