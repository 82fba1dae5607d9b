"""Classifiers. Each module named in `model.CLASSIFIERS` has a class `Classifier`."""
