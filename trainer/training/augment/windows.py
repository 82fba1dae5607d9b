"""Windows as another person, wearing another sensor another way, might have made them."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from ...recording import COUNTS_PER_G, HOP, RATE_HZ, WINDOW, Floats, Ints
from ..dataset import Dataset

TURN_DEGREES = 12  # the standard deviation about each axis
GAIN = 0.25  # the most either way
TEMPO = 0.15
SHIFT_SAMPLES = 16
_SENSOR_RATES_HZ = (12.5, 20, 25, 50, 50)
_SENSOR_RANGES_G = (2, 4, 8, 8)
_SENSOR_STEPS_G = (1 / 64, 1 / 256, 1 / 4096)
_SENSOR_GAIN, _SENSOR_OFFSET_G, _SENSOR_NOISE_G = 0.03, 0.03, 0.01


class AugmentationRange(NamedTuple):
    """The ranges from which a variation's pace and strength are drawn, as shares of the original's."""

    tempo: tuple[float, float] = (1 - TEMPO, 1 + TEMPO)
    gain: tuple[float, float] = (1 - GAIN, 1 + GAIN)
    same_path: bool = False  # which takes the square of the pace in acceleration


def time_warped(
    dataset: Dataset, windows: Ints, ranges: AugmentationRange, channels: int, rng: np.random.Generator
) -> Floats:
    """Each of the dataset's `windows` in that manner, indexed by window, time and channel."""
    ends = np.cumsum([recording.windows for recording in dataset.recordings])
    owners = np.searchsorted(ends, windows, "right")
    motion = np.empty((len(windows), WINDOW, channels))
    tempo = np.empty(len(windows))
    for owner in np.unique(owners):
        recording, own = dataset.recordings[owner], owners == owner
        middles = (windows[own] - ends[owner] + recording.windows) * HOP + (WINDOW - 1) / 2
        edges = np.sort([0, *(edge for stretch in recording.stretches for edge in stretch[:2])])
        after = np.searchsorted(edges, middles)
        first, last = edges[after - 1], edges[after] - 1  # a variation stays inside its labelled stretch
        tempo[own] = rng.uniform(*ranges.tempo, len(middles))
        reach = np.minimum((WINDOW - 1) / 2 * tempo[own], (last - first) / 2)
        middles = np.clip(
            middles + rng.uniform(-SHIFT_SAMPLES, SHIFT_SAMPLES, len(middles)), first + reach, last - reach
        )
        times = np.linspace(-1, 1, WINDOW) * reach[:, None]
        motion[own] = interpolate(recording.samples[:, :channels], middles[:, None] + times)
    mean = motion.mean(axis=1, keepdims=True)
    gain = rng.uniform(*ranges.gain, len(windows)) * (tempo * tempo if ranges.same_path else 1)
    return mean + (motion - mean) * gain[:, None, None]


def slightly_rotated(motion: Floats, rng: np.random.Generator) -> Floats:
    """With the sensor a little turned."""
    turns = Rotation.from_rotvec(rng.normal(0, TURN_DEGREES, (len(motion), 3)), degrees=True).as_matrix()
    return _turned(motion, turns)


def randomly_oriented(motion: Floats, rng: np.random.Generator) -> Floats:
    """Any way up, on either side of the body, and with any sensor."""
    motion = _turned(motion, Rotation.random(len(motion), rng).as_matrix())
    motion[rng.random(len(motion)) < 0.5, :, :3] *= -1  # a mirror image: rotation rates keep their sign
    return _sensed(motion, rng)


def as_counts(motion: Floats) -> Ints:
    """Indexed by channel, window and time."""
    return np.clip(np.rint(motion), -32768, 32767).astype(np.int64).transpose(2, 0, 1).copy()


def _turned(motion: Floats, turns: Floats) -> Floats:
    return (motion.reshape(len(motion), -1, 3) @ turns.transpose(0, 2, 1)).reshape(motion.shape)


def _sensed(motion: Floats, rng: np.random.Generator) -> Floats:
    """Through a sensor with its own errors, range, resolution and rate, which may not filter before it samples."""
    count, length, channels = motion.shape
    acceleration = motion[..., :3] * rng.normal(1, _SENSOR_GAIN, (count, 1, 1))
    acceleration += rng.normal(0, _SENSOR_OFFSET_G * COUNTS_PER_G, (count, 1, 3))
    noise = np.square(rng.random((count, 1, 1))) * _SENSOR_NOISE_G * COUNTS_PER_G * 12**0.5
    acceleration += noise * (rng.random(acceleration.shape) - 0.5)
    limit = rng.choice(_SENSOR_RANGES_G, (count, 1, 1)) * COUNTS_PER_G
    resolution = rng.choice(_SENSOR_STEPS_G, (count, 1, 1)) * COUNTS_PER_G
    motion[..., :3] = np.rint(np.clip(acceleration, -limit, limit) / resolution) * resolution

    rates = rng.choice(_SENSOR_RATES_HZ, count)
    filtered = rng.random(count) < 0.5
    motion[filtered, 1:-1] = (motion[filtered, :-2] + motion[filtered, 2:]) / 4 + motion[filtered, 1:-1] / 2
    for rate in set(_SENSOR_RATES_HZ) - {RATE_HZ}:
        step = RATE_HZ / rate
        by_time = motion[rates == rate].transpose(1, 0, 2).reshape(length, -1)
        taken = interpolate(by_time, np.arange(-step, length + 3 * step, step))
        again = interpolate(taken, 1 + np.arange(length) / step)
        motion[rates == rate] = again.reshape(length, -1, channels).transpose(1, 0, 2)
    return motion


def interpolate(samples: np.ndarray, times: Floats) -> Floats:
    """Catmull-Rom, as a board resamples its IMU."""
    times = np.clip(times, 1, len(samples) - 3)
    whole = times.astype(np.int64)
    t = (times - whole)[..., None]
    a, b, c, d = (samples[whole + offset].astype(float) for offset in (-1, 0, 1, 2))
    return b + t / 2 * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)))
