"""What a board says and hears on its serial line."""
