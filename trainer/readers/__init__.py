"""Readers turn files and data sets into recordings. `sources.py` picks the reader for a name."""
