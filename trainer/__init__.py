"""Recordings, the integer reference, learning, the model file and evaluation. No I/O to boards."""
