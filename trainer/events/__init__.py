"""Short events: the streams that hold them, learning a detector, and scoring it."""
