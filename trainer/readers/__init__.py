"""Readers turn files and data sets into recordings.

`sources.py` picks the reader for a name. Everything but the data sets goes through one reader of tables,
`table.py`, which works out a file's `layout`, `columns`, `clock` and `units` in that order.
"""
