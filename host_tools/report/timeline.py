"""Reduces a recording of any length to the shapes of one strip of the page."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...trainer.inference.model import ActivityTrace, Model
from ...trainer.labels import stretches_as
from ...trainer.recording import COUNTS_PER_G, HOP, RATE_HZ, Ints, Recording

WIDTH, SIGNAL_HEIGHT = 1000, 70


class Band(NamedTuple):
    x: float
    width: float
    activity: int


class Timeline(NamedTuple):
    title: str
    seconds: float
    signals: list[str]  # Each axis has an SVG polygon, from its minimum to its maximum.
    truth: list[Band]
    answers: list[Band]


def timeline(model: Model, recording: Recording, trace: ActivityTrace) -> Timeline:
    samples = recording.samples[:, :3]
    edges = np.unique(np.linspace(0, len(samples), WIDTH // 2, endpoint=False).astype(int))
    lows, highs = np.minimum.reduceat(samples, edges), np.maximum.reduceat(samples, edges)
    limit = max(float(np.percentile(np.abs([lows.astype(int), highs]), 99.5)), 1.2 * COUNTS_PER_G)
    xs = np.concatenate([edges, edges[::-1]]) * WIDTH / len(samples)
    ys = SIGNAL_HEIGHT / 2 * (1 - np.clip(np.vstack([highs, lows[::-1]]) / limit, -1, 1))

    # Each column of the strip shows the sample, and the window, at its middle.
    at = (np.arange(WIDTH) + 0.5) * len(samples) / WIDTH
    truth = np.full(WIDTH, -1)
    for start, stop, activity in stretches_as(recording, model.classes):
        if activity in model.classes:
            truth[(start <= at) & (at < stop)] = model.classes.index(activity)
    answers = trace.activity[np.clip(np.rint(at / HOP).astype(int) - 1, 0, recording.windows - 1)]
    who = f", person {recording.subject}" if recording.subject else ""
    when = f", from {recording.start_s:.0f} s" if recording.start_s >= 1 else ""
    signals = [" ".join(f"{x:.0f},{y:.1f}" for x, y in zip(xs, axis, strict=True)) for axis in ys.T]
    return Timeline(recording.name + who + when, len(samples) / RATE_HZ, signals, bands(truth), bands(answers))


def bands(columns: Ints) -> list[Band]:
    edges = [0, *np.flatnonzero(np.diff(columns)) + 1, len(columns)]
    return [Band(int(a), int(b - a), int(columns[a])) for a, b in pairwise(edges) if columns[a] >= 0]
