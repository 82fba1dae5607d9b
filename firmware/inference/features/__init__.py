"""Feature sets. Each module named in `model.FEATURE_SETS` has a class `Features`."""
