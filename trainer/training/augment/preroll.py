"""Pre-roll padding. A detector looks at the seconds before an event, and a short trial does not show them."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.transform import Rotation

from ...recording import COUNTS_PER_G, RATE_HZ, Recording, Samples, Stretch, saturate

_PREROLL = 9 * RATE_HZ  # This is about all that a detector remembers.
_TRIAL_LENGTHS = range(2 * RATE_HZ, 30 * RATE_HZ)
_LEAD_IN = (35, 70)  # A trial that is cut keeps this many of its own samples before the middle of its event.
_CROSSFADE = 15
_STILL_SHARE = 0.4  # Many falls follow stillness, so this share of the trials do.
_MAX_STILL_NOISE = 0.005 * COUNTS_PER_G
_NUDGE = 1 / 1024  # Adding this to a mean of counts keeps it from being a vector of zeros, which has no direction.


def with_preroll(
    recordings: Sequence[Recording], donors: Sequence[Recording], rng: np.random.Generator
) -> list[Recording]:
    """Precedes each trial with stillness, or with a piece of an eventless donor that was worn in the same place."""
    backgrounds_by_position: dict[str, list[Samples]] = {}
    for donor in donors:
        if not donor.event_labels and len(donor.samples) > _PREROLL:
            backgrounds_by_position.setdefault(donor.position, []).append(donor.samples)

    def lengthened(recording: Recording) -> Recording:
        if len(recording.samples) not in _TRIAL_LENGTHS:
            return recording
        backgrounds = backgrounds_by_position.get(recording.position)
        if not backgrounds or rng.random() < _STILL_SHARE:
            noise = rng.normal(0, rng.uniform(0, _MAX_STILL_NOISE), (_PREROLL, 3))
            return _splice(saturate(recording.samples[:_CROSSFADE].mean(axis=0) + noise), recording, 0)
        background = backgrounds[rng.integers(len(backgrounds))]
        start = rng.integers(len(background) - _PREROLL)
        return _splice(background[start : start + _PREROLL], recording, _splice_point(recording, rng))

    return [lengthened(recording) for recording in recordings]


def _splice_point(trial: Recording, rng: np.random.Generator) -> int:
    """Half of the time it lies shortly before the first event, which then comes straight out of other movement."""
    if not trial.event_labels or rng.random() < 0.5:
        return 0
    first = min(trial.event_labels)
    return max((first.start + first.stop) // 2 - int(rng.integers(*_LEAD_IN)) - _CROSSFADE, 0)


def _splice(preroll: Samples, trial: Recording, point: int) -> Recording:
    """Rotates the pre-roll to the trial's posture at that sample, and fades from one to the other there."""
    after = trial.samples[point:].astype(float)
    trial_posture, preroll_posture = (part.mean(axis=0) + _NUDGE for part in (after[:_CROSSFADE], preroll[-RATE_HZ:]))
    before = Rotation.align_vectors(trial_posture, preroll_posture)[0].apply(preroll.astype(float))
    blend = np.linspace(0, 1, _CROSSFADE)[:, None]
    after[:_CROSSFADE] = blend * after[:_CROSSFADE] + (1 - blend) * before[-_CROSSFADE:]
    shift = len(preroll) - _CROSSFADE - point
    events = [Stretch(max(start + shift, len(preroll)), stop + shift, name) for start, stop, name in trial.event_labels]
    return trial.with_events(saturate(np.vstack([before[:-_CROSSFADE], after])), events)
