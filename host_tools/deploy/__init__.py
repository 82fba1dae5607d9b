"""Installs the firmware, settings and a model on a board, through mpremote or ampy."""
