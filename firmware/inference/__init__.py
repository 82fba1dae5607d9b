"""From a hop of samples to a decision. Start at pipeline.py. Each stage equals its namesake in trainer/inference."""
