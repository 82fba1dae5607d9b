"""What a model costs in cycles, memory and battery."""
