"""Text for the terminal and for spreadsheets, in which users' words stay words."""
