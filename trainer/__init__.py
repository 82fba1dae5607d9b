"""Everything that needs no board: recordings, the integer reference, training and metrics."""
