"""Alters whole recordings for a detector, whose trigger has to find each event again; and makes up background."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation

from ...inference import clips
from ...inference.features.events import FRAME
from ...recording import COUNTS_PER_G, RATE_HZ, Floats, Recording, Samples, Stretch, saturate
from .windows import SENSOR_RANGES_G

# These two are natural logarithms. Copies are more often softer than harder, because acted events are overdone.
_LOG_TEMPO = (-0.2, 0.2)
_LOG_EFFORT, _LOG_EFFORT_ANY_ORIENTATION = (-0.35, 0.25), (-0.55, 0.25)
_FREE_FALL = COUNTS_PER_G / 8  # A weaker acceleration has no direction worth keeping.
_TILT_RADIANS = 0.11  # The sensor is turned about this much about each axis, from one wearing to the next.
_TILT_DEGREES_OF_FREEDOM = 3  # Student's distribution gives that a long tail.

# These span cheap sensors.
_ACCELEROMETER_GAIN, _GYROSCOPE_GAIN = (0.97, 1.03), (0.9, 1.1)
_OFFSET_G, _MAX_NOISE_G = 0.02, 0.012
_MAX_BLUR_SAMPLES = 5

MIN_SAMPLES = 9  # A shorter piece shows neither a posture nor a strength.
_BURSTS = 400
_BURST_SAMPLES = (RATE_HZ // 2, 8 * RATE_HZ)
_BURST_STRENGTH = (0.2, 1.3)  # It is a share of an event's.
_SWING_HZ, _SWING_HARMONICS = (0.7, 3), np.array([1, 2, 0.5])
_AIMLESS_HZ, _AIMLESS_TONES = (0.3, 5), 6


def augmented_copy(recording: Recording, any_orientation: bool, rng: np.random.Generator) -> Recording:
    """Returns it as another person might have done it: faster or slower, harder or softer, and with the sensor turned.

    For `any_orientation`, it is also as another sensor might have given it.
    """
    tempo = np.exp(rng.uniform(*_LOG_TEMPO))
    effort = np.exp(rng.uniform(*(_LOG_EFFORT_ANY_ORIENTATION if any_orientation else _LOG_EFFORT)))

    # Starting anywhere within a frame varies how the samples fall into frames.
    times = np.arange(rng.uniform(0, FRAME), len(recording.samples) - 1, tempo)
    whole, fraction = times.astype(int), (times % 1).astype(np.float32)[:, None]
    samples = recording.samples[whole] * (1 - fraction) + recording.samples[whole + 1] * fraction
    events = [Stretch(round(start / tempo), round(stop / tempo), name) for start, stop, name in recording.event_labels]

    # Effort scales how far the magnitude departs from 1 g, and keeps the direction.
    acceleration = samples[:, :3]
    magnitude = np.maximum(np.linalg.norm(acceleration, axis=1, keepdims=True), _FREE_FALL)
    new_magnitude = np.maximum(COUNTS_PER_G + effort * (magnitude - COUNTS_PER_G), 0)
    acceleration *= new_magnitude / magnitude * rng.uniform(*_ACCELEROMETER_GAIN)
    acceleration += rng.normal(0, _OFFSET_G * COUNTS_PER_G, 3)
    samples[:, 3:] *= tempo * rng.uniform(*_GYROSCOPE_GAIN)

    if any_orientation:
        acceleration[:] = _through_another_sensor(acceleration, rng)
        rotation = Rotation.random(None, rng)
    else:
        rotation = Rotation.from_rotvec(_TILT_RADIANS * rng.standard_t(_TILT_DEGREES_OF_FREEDOM, 3))
    samples = (samples.reshape(-1, 3) @ rotation.as_matrix().astype(np.float32)).reshape(len(times), -1)
    return recording.with_events(saturate(samples), events)


def synthetic_negatives(recordings: Sequence[Recording], rng: np.random.Generator) -> Recording:
    """Makes bursts of swinging and of aimless motion, about as strong as the events, and from their postures."""
    channels = min(recording.channels for recording in recordings)
    events = _event_samples(recordings)
    bursts = []
    for n in rng.integers(len(events), size=_BURSTS):
        event = events[n][:, :channels]
        waves = _waves(channels, rng)
        each_sensors_deviation = event.std(axis=0).reshape(-1, 3).mean(axis=1)
        strength = np.repeat(each_sensors_deviation, 3) * rng.uniform(*_BURST_STRENGTH)
        posture = np.pad(clips.posture(event[: MIN_SAMPLES - 1]), (0, channels - 3))
        bursts.append(Recording("made up", saturate(posture + waves * strength)))
    return clips.join(bursts, rng)


def _through_another_sensor(acceleration: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Data sets differ in range, bandwidth and noise, and that must not tell the learner what a candidate is."""
    limit = rng.choice(SENSOR_RANGES_G) * COUNTS_PER_G
    noise = rng.uniform(0, _MAX_NOISE_G) * COUNTS_PER_G
    blur = int(rng.integers(1, _MAX_BLUR_SAMPLES + 1))
    blurred = uniform_filter1d(np.clip(acceleration, -limit, limit), blur, axis=0)
    return blurred + noise * rng.standard_normal(acceleration.shape, np.float32)


def _event_samples(recordings: Sequence[Recording]) -> list[Samples]:
    """Returns each event that is long enough to measure; or, if none is, each with the samples before it."""
    labels = [(recording.samples, start, stop) for recording in recordings for start, stop, _ in recording.event_labels]
    long_enough = [samples[start:stop] for samples, start, stop in labels if stop - start >= MIN_SAMPLES]
    return long_enough or [samples[max(start - MIN_SAMPLES, 0) : stop] for samples, start, stop in labels]


def _waves(channels: int, rng: np.random.Generator) -> Floats:
    """Returns a sum of tones for each channel. Half of the time they are harmonics, as in a swing."""
    seconds = np.arange(rng.integers(*_BURST_SAMPLES))[:, None, None] / RATE_HZ
    if rng.random() < 0.5:
        hertz = rng.uniform(*_SWING_HZ) * _SWING_HARMONICS
    else:
        hertz = rng.uniform(*_AIMLESS_HZ, _AIMLESS_TONES)
    phases = rng.uniform(0, 2 * np.pi, (channels, len(hertz)))
    amplitudes = rng.random(phases.shape)
    return (amplitudes * np.sin(2 * np.pi * hertz * seconds + phases)).sum(axis=2)
