"""What a board has been reporting, and a live view of it."""
