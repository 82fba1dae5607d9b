"""Learning to count steps, and making up what recordings from a laboratory lack: slow gait, running, vehicles."""

from collections.abc import Collection

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import lfilter

from ..inference.step_counter import BIN_HZ, StepCounter, strongest_bins
from ..recording import COUNTS_PER_G, HOP, RATE_HZ, Floats
from .augment.windows import AugmentationRange
from .dataset import Dataset

_RUNNING_HZ = 2.25
_SLOWEST_WALK, _SLOWEST_RUN = 0.6, 0.8  # as shares of the recorded pace
_SLACK = 0.24  # of the SVM's margin; chosen for few false steps on held-out wrists at rest
_SAMPLED = 9 * HOP  # of each stretch, to find its cadence
_RUN_HZ, _RUN_GAIN = (2.5, 3.1), (1.5, 3.5)  # a run's cadence, and its strength against a walk's
HURRIED = AugmentationRange(tempo=(1.05, 1.3), gain=(0.9, 1.4))  # but not yet a run
_BOUNCE_SAMPLES, _BOOST = 5, 1.3  # a filter that keeps the cadence, and what makes up for its loss
_SWAY = (0.15, 1.0)  # how much of that gain all but the bounce gets
_BOUNCE_HZ = (1.0, 6.0)  # of a vehicle's body and its seats
_BOUNCE_G = (0.01, 0.12)
_RINGING = (0.75, 0.93)  # how much of a bounce is left after a sample


def step_counter(dataset: Dataset, activities: Collection[str], costs_per_margin: float) -> StepCounter:
    cadences = tuple(cadence(dataset, name) if name in activities else 0 for name in dataset.classes)
    return StepCounter(cadences, int(np.clip(round(_SLACK * costs_per_margin), 1, 63)))


def cadence(dataset: Dataset, activity: str) -> int:
    """The usual one, in the step counter's bins."""
    middles = (samples[max(len(samples) - _SAMPLED, 0) // 2 :][:_SAMPLED] for samples in dataset.stretches(activity))
    return int(np.median(np.concatenate([strongest_bins(samples) for samples in middles])))


def stillest(dataset: Dataset) -> str:
    """The activity whose acceleration varies least."""

    def restlessness(activity: str) -> float:
        stretches = (samples.astype(int) for samples in dataset.stretches(activity) if len(samples) > 1)
        return float(np.median([np.abs(np.diff(samples, axis=0)).mean() for samples in stretches]))

    return min(dataset.classes, key=restlessness)


def slower(dataset: Dataset, activity: str) -> AugmentationRange:
    """Slower gait is also gentler."""
    slowest = _SLOWEST_RUN if cadence(dataset, activity) * BIN_HZ > _RUNNING_HZ else _SLOWEST_WALK
    return AugmentationRange((slowest, 1), (0.8, 1.25), same_path=True)


def faster(dataset: Dataset, activity: str) -> AugmentationRange:
    """At a run, or a quarter faster if it is nearly one already."""
    usual = min(cadence(dataset, activity) * BIN_HZ, _RUN_HZ[0] / 1.25)
    return AugmentationRange((_RUN_HZ[0] / usual, _RUN_HZ[1] / usual), _RUN_GAIN)


def bouncing(motion: Floats, rng: np.random.Generator) -> Floats:
    """Running is harder than walking mostly in its smooth rise and fall, and in flight it weighs nothing."""
    mean = motion.mean(axis=1, keepdims=True)
    gravity = np.maximum(np.linalg.norm(mean[..., :3], axis=2, keepdims=True), 1)
    up = np.zeros_like(mean)
    up[..., :3] = mean[..., :3] / gravity
    bounce = ((motion - mean) * up).sum(axis=2, keepdims=True)
    for _ in range(2):
        bounce = uniform_filter1d(bounce, _BOUNCE_SAMPLES, axis=1)
    motion = mean + bounce * up * _BOOST + (motion - mean - bounce * up) * rng.uniform(*_SWAY, mean.shape)
    return motion - np.minimum((motion * up).sum(axis=2, keepdims=True), 0) * up


def jolted(motion: Floats, rng: np.random.Generator) -> Floats:
    """As in a vehicle: noise that rings at a low frequency, mostly up and down."""
    for window in motion[..., :3]:
        ringing, angle = rng.uniform(*_RINGING), 2 * np.pi * rng.uniform(*_BOUNCE_HZ) / RATE_HZ
        poles = [1, -ringing * (2 - angle * angle), ringing * ringing]
        shake = np.asarray(lfilter([1], poles, rng.random((2 * len(window), 4)) - 0.5, axis=0))[len(window) :]
        up = window.mean(axis=0) / COUNTS_PER_G
        shake = shake[:, :1] * up + shake[:, 1:] * rng.uniform(0.2, 0.7)
        window += shake * (rng.uniform(*_BOUNCE_G) * COUNTS_PER_G / np.sqrt(shake.var(axis=0).sum()))
    return motion
