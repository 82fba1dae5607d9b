"""Makes up what recordings from a laboratory lack: slow gait, running, and riding in a vehicle."""

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import lfilter

from ...recording import COUNTS_PER_G, RATE_HZ, Floats
from .windows import AugmentationRange

_RUNNING_HZ = 2.25  # A higher cadence than this is a run.
_SLOWEST_WALK, _SLOWEST_RUN = 0.6, 0.8  # They are shares of the recorded tempo. A much slower run would be a walk.
_SLOW_GAIN = (0.8, 1.25)

HURRIED = AugmentationRange(tempo=(1.05, 1.3), gain=(0.9, 1.4))  # It is quick, but not yet a run.
_RUN_HZ = (2.5, 3.1)
_RUN_GAIN = (1.5, 3.5)  # A run is this many times as strong as a walk.
_LEAST_SPEED_UP = 1.25
_BOUNCE_FILTER_SAMPLES = 5  # Two moving averages of this length keep the cadence, and remove its harmonics.
_BOUNCE_BOOST = 1.3  # This makes up for what they take from the cadence itself.
_SWAY_SHARE = (0.15, 1.0)  # All other motion gets this share of a run's gain.

# A vehicle's body and seats resonate at these frequencies, with these strengths, and mostly up and down.
_VEHICLE_HZ = (1.0, 6.0)
_VEHICLE_G = (0.01, 0.12)
_VEHICLE_POLE_RADIUS = (0.75, 0.93)
_VEHICLE_SIDEWAYS_SHARE = (0.2, 0.7)


def slower(cadence_hz: float) -> AugmentationRange:
    """Slower gait follows the same path, and so is also gentler."""
    slowest = _SLOWEST_RUN if cadence_hz > _RUNNING_HZ else _SLOWEST_WALK
    return AugmentationRange((slowest, 1), _SLOW_GAIN, same_path=True)


def faster(cadence_hz: float) -> AugmentationRange:
    """Speeds gait up to a run, or by a quarter if it is nearly one already."""
    usual = min(cadence_hz, _RUN_HZ[0] / _LEAST_SPEED_UP)
    return AugmentationRange((_RUN_HZ[0] / usual, _RUN_HZ[1] / usual), _RUN_GAIN)


def bouncing(motion: Floats, rng: np.random.Generator) -> Floats:
    """Running is harder than walking mostly in its smooth rise and fall, and in flight the runner weighs nothing."""
    mean = motion.mean(axis=1, keepdims=True)
    up = np.zeros_like(mean)
    up[..., :3] = mean[..., :3] / np.maximum(np.linalg.norm(mean[..., :3], axis=2, keepdims=True), 1)
    bounce = ((motion - mean) * up).sum(axis=2, keepdims=True)
    for _ in range(2):
        bounce = uniform_filter1d(bounce, _BOUNCE_FILTER_SAMPLES, axis=1)
    sway = motion - mean - bounce * up
    motion = mean + bounce * up * _BOUNCE_BOOST + sway * rng.uniform(*_SWAY_SHARE, mean.shape)
    beyond_free_fall = np.minimum((motion * up).sum(axis=2, keepdims=True), 0)
    return motion - beyond_free_fall * up


def in_a_vehicle(motion: Floats, rng: np.random.Generator) -> Floats:
    """Adds noise that has passed through a resonator."""
    for window in motion[..., :3]:
        radius, angle = rng.uniform(*_VEHICLE_POLE_RADIUS), 2 * np.pi * rng.uniform(*_VEHICLE_HZ) / RATE_HZ
        twice_the_cosine = 2 - angle * angle  # This series, unlike the C library, is the same on every computer.
        denominator = [1, -radius * twice_the_cosine, radius * radius]
        # The first half is dropped, since the resonator starts at rest.
        noise = rng.random((2 * len(window), 4)) - 0.5
        shake = np.asarray(lfilter([1], denominator, noise, axis=0))[len(window) :]
        up = window.mean(axis=0) / COUNTS_PER_G
        shake = shake[:, :1] * up + shake[:, 1:] * rng.uniform(*_VEHICLE_SIDEWAYS_SHARE)
        window += shake * (rng.uniform(*_VEHICLE_G) * COUNTS_PER_G / np.sqrt(shake.var(axis=0).sum()))
    return motion
