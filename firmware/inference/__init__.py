"""From a hop of samples to an activity. Each stage is the twin of its namesake in trainer/inference."""
