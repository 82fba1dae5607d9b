"""Classifiers. Each module named in `model_file.CLASSIFIERS` has a class `Classifier`."""
