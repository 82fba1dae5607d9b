"""Replays recordings, and measures what a model costs. Never deployed."""
