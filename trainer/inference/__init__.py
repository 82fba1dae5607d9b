"""The integer reference, and the model file. Start at base.py. Each stage equals its namesake in firmware/inference."""
