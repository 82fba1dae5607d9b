"""A trial begins with someone standing still, and life does not. So trials borrow a past from the background."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ..recording import RATE_HZ, Recording, Samples, Stretch
from .streams import counts, events

_PAST = 9 * RATE_HZ  # about all that a detector remembers
_TRIAL = range(2 * RATE_HZ, 30 * RATE_HZ)  # its length
_LEAD = (35, 70)  # the samples of its own that an event keeps before its middle
_FADE = 15


def with_pasts(
    recordings: Sequence[Recording], donors: Sequence[Recording], rng: np.random.Generator
) -> list[Recording]:
    """Each trial follows a piece of one of the `donors` that was worn in the same place and has no event."""
    pools: dict[str, list[Samples]] = {}
    for donor in donors:
        if not events(donor) and len(donor.samples) > _PAST:
            pools.setdefault(donor.position, []).append(donor.samples)

    def lengthened(recording: Recording) -> Recording:
        if len(recording.samples) not in _TRIAL or not (pool := pools.get(recording.position)):
            return recording
        samples = pool[rng.integers(len(pool))]
        start = rng.integers(len(samples) - _PAST)
        return _after(samples[start : start + _PAST], recording, rng)

    return list(map(lengthened, recordings))


def _after(past: Samples, trial: Recording, rng: np.random.Generator) -> Recording:
    """The past is turned to the trial's posture. It fades into the start or, half the time, into the first event."""
    own = events(trial)
    middle = sum(min(own)[:2]) // 2 if own and rng.random() < 0.5 else 0
    cut = max(middle - int(rng.integers(*_LEAD)) - _FADE, 0)
    later = trial.samples[cut:].astype(float)
    postures = [part.mean(axis=0) + 1 / 1024 for part in (later[:_FADE], past[-RATE_HZ:])]  # never of no length
    earlier = Rotation.align_vectors(*postures)[0].apply(past.astype(float))
    blend = np.linspace(0, 1, _FADE)[:, None]
    later[:_FADE] = blend * later[:_FADE] + (1 - blend) * earlier[-_FADE:]
    shift = len(past) - _FADE - cut
    moved = tuple(Stretch(max(start + shift, len(past)), stop + shift, name) for start, stop, name in own)
    return replace(trial, samples=counts(np.vstack([earlier[:-_FADE], later])), stretches=moved, events=moved)
