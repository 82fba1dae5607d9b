"""Activity recognition for wearables on stock MicroPython, in integers only."""
