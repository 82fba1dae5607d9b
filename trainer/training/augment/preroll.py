"""A trial is too short to show what came before it, and a detector looks there. So each is given a past."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ...recording import COUNTS_PER_G, RATE_HZ, Recording, Samples, Stretch
from .streams import counts, events

_PAST = 9 * RATE_HZ  # about all that a detector remembers
_TRIAL = range(2 * RATE_HZ, 30 * RATE_HZ)  # its length
_LEAD = (35, 70)  # the samples of its own that an event keeps before its middle
_FADE = 15
_STILL_SHARE, _STILL_NOISE = 0.4, 0.005 * COUNTS_PER_G


def with_preroll(
    recordings: Sequence[Recording], donors: Sequence[Recording], rng: np.random.Generator
) -> list[Recording]:
    """Stillness, or a piece of one of the `donors` that was worn in the same place and has no event."""
    pools: dict[str, list[Samples]] = {}
    for donor in donors:
        if not events(donor) and len(donor.samples) > _PAST:
            pools.setdefault(donor.position, []).append(donor.samples)

    def lengthened(recording: Recording) -> Recording:
        if len(recording.samples) not in _TRIAL:
            return recording
        if not (pool := pools.get(recording.position)) or rng.random() < _STILL_SHARE:
            noise = rng.normal(0, rng.uniform(0, _STILL_NOISE), (_PAST, 3))
            return _after(counts(recording.samples[:_FADE].mean(axis=0) + noise), recording, 0)
        samples = pool[rng.integers(len(pool))]
        start = rng.integers(len(samples) - _PAST)
        return _after(samples[start : start + _PAST], recording, _cut(recording, rng))

    return list(map(lengthened, recordings))


def _cut(trial: Recording, rng: np.random.Generator) -> int:
    """Half the time, shortly before its first event, which then comes straight out of other movement."""
    if not (own := events(trial)) or rng.random() < 0.5:
        return 0
    return max((min(own).start + min(own).stop) // 2 - int(rng.integers(*_LEAD)) - _FADE, 0)


def _after(past: Samples, trial: Recording, cut: int) -> Recording:
    """The past is turned to the trial's posture at the sample `cut`, and fades into it there."""
    later = trial.samples[cut:].astype(float)
    postures = [part.mean(axis=0) + 1 / 1024 for part in (later[:_FADE], past[-RATE_HZ:])]  # never of no length
    earlier = Rotation.align_vectors(*postures)[0].apply(past.astype(float))
    blend = np.linspace(0, 1, _FADE)[:, None]
    later[:_FADE] = blend * later[:_FADE] + (1 - blend) * earlier[-_FADE:]
    shift = len(past) - _FADE - cut
    moved = tuple(Stretch(max(start + shift, len(past)), stop + shift, name) for start, stop, name in events(trial))
    return replace(trial, samples=counts(np.vstack([earlier[:-_FADE], later])), stretches=moved, events=moved)
