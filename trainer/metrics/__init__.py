"""Scores a model or a detector against labelled recordings."""
