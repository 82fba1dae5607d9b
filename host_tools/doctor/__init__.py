"""Finds out what is wrong with a real board: `diagnostics` gathers the facts, and `checks` judges them."""
