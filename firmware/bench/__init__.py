"""Measures what a model costs. Never deployed."""
