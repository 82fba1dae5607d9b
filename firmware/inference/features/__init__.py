"""Feature sets. Each module named in `model_file.FEATURE_SETS` has a class `Features`."""
