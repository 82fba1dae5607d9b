"""Data augmentation: altered copies of the training data, and synthetic examples of what it lacks."""
