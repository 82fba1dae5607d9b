"""Continuous streams to learn from and to score on: clips joined up, varied copies, and made-up background."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation

from ...inference.model import UNKNOWN
from ...recording import COUNTS_PER_G, HOP, RATE_HZ, Floats, Recording, Samples, Stretch

LONGEST_SECONDS = 6
_PAUSE = 4 * RATE_HZ  # between clips: enough for any detector to make up its mind
_TILT = 0.11  # radians about each axis from one wearing to another, with a long tail
_NOISE = 0.004 * COUNTS_PER_G


def events(recording: Recording) -> list[Stretch]:
    """A data set lists them apart from its activities."""
    return [e for e in (recording.events if recording.source else recording.stretches) if e.activity != UNKNOWN]


def is_clip(recording: Recording) -> bool:
    return not recording.source and len(recording.samples) <= LONGEST_SECONDS * RATE_HZ + HOP


def streamed(recordings: Sequence[Recording], rng: np.random.Generator | None = None) -> list[Recording]:
    """Each person's clips become one stream, with pauses. With `rng` they are shuffled, and some pauses cut short."""
    clips = sorted(filter(is_clip, recordings), key=lambda clip: clip.subject)
    joined = [_joined(list(own), rng) for _, own in groupby(clips, lambda clip: clip.subject)]
    return [recording for recording in recordings if not is_clip(recording)] + joined


def _joined(clips: list[Recording], rng: np.random.Generator | None) -> Recording:
    channels, noise = min(clip.samples.shape[1] for clip in clips), rng or np.random.default_rng(0)
    clips = [clips[n] for n in rng.permutation(len(clips))] if rng else clips
    pieces, stretches, length = [], [], 0
    for clip, following in zip(clips, [*clips[1:], None], strict=True):
        stretches += [Stretch(start + length, stop + length, name) for start, stop, name in clip.stretches]
        both_are_events = following and events(clip) and events(following)
        pause = int(rng.choice([RATE_HZ if both_are_events else 0, 2 * RATE_HZ, _PAUSE])) if rng else _PAUSE
        ends = _at_rest(clip.samples[-8:]), _at_rest(following.samples[:8] if following else clip.samples[-8:])
        blend = np.clip(np.linspace(-0.5, 1.5, pause), 0, 1)[:, None]
        between = (1 - blend) * ends[0] + blend * ends[1]
        between *= COUNTS_PER_G / np.maximum(np.linalg.norm(between, axis=1, keepdims=True), COUNTS_PER_G / 2)
        between += noise.normal(0, _NOISE, between.shape)
        pieces += [clip.samples[:, :channels], np.pad(between, [(0, 0), (0, channels - 3)])]
        length += len(clip.samples) + pause
    name = clips[0].name if len(clips) == 1 else f"{len(clips)} clips"
    return replace(clips[0], name=name, samples=counts(np.vstack(pieces)), stretches=tuple(stretches))


def _at_rest(samples: Samples) -> Floats:
    force = samples[:, :3].mean(axis=0)
    return force * COUNTS_PER_G / max(float(np.linalg.norm(force)), 1)


def cut(recording: Recording, count: int) -> list[Recording]:
    """Into about that many pieces, half-way between events."""
    own = sorted(events(recording))
    gaps = [(before.stop + after.start) // 2 for before, after in pairwise(own)]
    pieces = []
    for start, stop in pairwise([0, *gaps[len(gaps) // count :: len(gaps) // count + 1], len(recording.samples)]):
        inside = tuple(Stretch(a - start, b - start, name) for a, b, name in own if start <= a < stop)
        pieces.append(replace(recording, samples=recording.samples[start:stop], stretches=inside, events=inside))
    return pieces


def augmented_copy(recording: Recording, any_orientation: bool, rng: np.random.Generator) -> Recording:
    """As another person might do it: faster or slower, harder or softer, and with the sensor turned.

    For `any_orientation`, also as another sensor might feel it.
    """
    pace, effort = np.exp(rng.uniform(-0.2, 0.2)), np.exp(rng.uniform(-0.55 if any_orientation else -0.35, 0.25))
    times = np.arange(rng.uniform(0, 4), len(recording.samples) - 1, pace)
    whole, share = times.astype(int), (times % 1).astype(np.float32)[:, None]
    samples = recording.samples[whole] * (1 - share) + recording.samples[whole + 1] * share
    moved = tuple(Stretch(round(start / pace), round(stop / pace), name) for start, stop, name in events(recording))
    force = samples[:, :3]
    size = np.maximum(np.linalg.norm(force, axis=1, keepdims=True), COUNTS_PER_G / 8)
    force *= np.maximum(COUNTS_PER_G + effort * (size - COUNTS_PER_G), 0) / size * rng.uniform(0.97, 1.03)
    force += rng.normal(0, 0.02 * COUNTS_PER_G, 3)
    samples[:, 3:] *= pace * rng.uniform(0.9, 1.1)
    if any_orientation:
        force[:] = _through_a_sensor(force, rng)
    turn = Rotation.random(None, rng) if any_orientation else Rotation.from_rotvec(_TILT * rng.standard_t(3, 3))
    samples = (samples.reshape(-1, 3) @ turn.as_matrix().astype(np.float32)).reshape(len(times), -1)
    return replace(recording, samples=counts(samples), stretches=moved, events=moved)


def _through_a_sensor(force: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Data sets differ in bandwidth, range and noise, which must not tell the learner what a moment is."""
    limit, noise = rng.choice([2, 4, 8, 8]) * COUNTS_PER_G, rng.uniform(0, 0.012) * COUNTS_PER_G
    blurred = uniform_filter1d(np.clip(force, -limit, limit), int(rng.integers(1, 6)), axis=0)
    return blurred + noise * rng.standard_normal(force.shape, np.float32)


def synthetic_negatives(examples: Sequence[Recording], rng: np.random.Generator) -> Recording:
    """Bursts of swinging and of aimless motion, about as strong as the examples and from the postures in them."""
    channels, pieces = min(recording.samples.shape[1] for recording in examples), []
    spans = [r.samples[start:stop, :channels] for r in examples for start, stop, _ in events(r) if stop > start + 8]
    for n in rng.integers(len(spans), size=400):
        t = np.arange(rng.integers(RATE_HZ // 2, 8 * RATE_HZ))[:, None, None] / RATE_HZ
        hertz = rng.uniform(0.7, 3) * np.array([1, 2, 0.5]) if rng.random() < 0.5 else rng.uniform(0.3, 5, 6)
        phases = rng.uniform(0, 2 * np.pi, (channels, len(hertz)))
        waves = (rng.random(phases.shape) * np.sin(2 * np.pi * hertz * t + phases)).sum(axis=2)
        strength = np.repeat(spans[n].std(axis=0).reshape(-1, 3).mean(axis=1), 3) * rng.uniform(0.2, 1.3)
        posture = np.pad(_at_rest(spans[n][:8]), (0, channels - 3))
        pieces.append(Recording("made up", counts(posture + waves * strength)))
    return _joined(pieces, rng)


def counts(values: np.ndarray) -> Samples:
    return np.clip(np.rint(values), -32768, 32767).astype(np.int16)
