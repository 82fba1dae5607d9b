"""The program of a worn board."""
