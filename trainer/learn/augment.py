"""Windows as another person might have made them: the sensor a little turned, the motion stronger or quicker."""

import numpy as np
from scipy.spatial.transform import Rotation

from ..recording import HOP, WINDOW, Floats, Ints
from .dataset import Dataset

TURN_DEGREES = 12  # the standard deviation about each axis
GAIN = 0.25  # the most either way
TEMPO = 0.15
SHIFT_SAMPLES = 16


def varied(dataset: Dataset, windows: Ints, channels: int, rng: np.random.Generator) -> Ints:
    """One variation of each of the dataset's `windows`, indexed by channel, window and time."""
    ends = np.cumsum([recording.windows for recording in dataset.recordings])
    owners = np.searchsorted(ends, windows, "right")
    motion = np.empty((len(windows), WINDOW, channels))
    for owner in np.unique(owners):
        recording, own = dataset.recordings[owner], owners == owner
        middles = (windows[own] - ends[owner] + recording.windows) * HOP + (WINDOW - 1) / 2
        edges = np.sort([0, *(edge for stretch in recording.stretches for edge in stretch[:2])])
        after = np.searchsorted(edges, middles)
        first, last = edges[after - 1], edges[after] - 1  # a variation stays inside its labelled stretch
        reach = np.minimum((WINDOW - 1) / 2 * rng.uniform(1 - TEMPO, 1 + TEMPO, len(middles)), (last - first) / 2)
        middles = np.clip(
            middles + rng.uniform(-SHIFT_SAMPLES, SHIFT_SAMPLES, len(middles)), first + reach, last - reach
        )
        times = np.linspace(-1, 1, WINDOW) * reach[:, None]
        motion[own] = _interpolate(recording.samples[:, :channels], middles[:, None] + times)
    mean = motion.mean(axis=1, keepdims=True)
    motion = mean + (motion - mean) * rng.uniform(1 - GAIN, 1 + GAIN, (len(windows), 1, 1))
    turns = Rotation.from_rotvec(rng.normal(0, TURN_DEGREES, (len(windows), 3)), degrees=True).as_matrix()
    motion = (motion.reshape(len(windows), -1, 3) @ turns.transpose(0, 2, 1)).reshape(motion.shape)
    return np.clip(np.rint(motion), -32768, 32767).astype(np.int64).transpose(2, 0, 1).copy()


def _interpolate(samples: np.ndarray, times: Floats) -> Floats:
    """Catmull-Rom, as a board resamples its IMU."""
    times = np.clip(times, 1, len(samples) - 3)
    whole = times.astype(np.int64)
    t = (times - whole)[..., None]
    a, b, c, d = (samples[whole + offset].astype(float) for offset in (-1, 0, 1, 2))
    return b + t / 2 * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)))
