"""The integer reference, and the model file. Each stage is the twin of its namesake in firmware/inference."""
