"""Makes continuous streams for a detector, which decides only some time after an event.

A user's recording may end sooner than that, so it is followed by a pause of made-up stillness. Clips, which hold one
event each, are joined by such pauses. `Recording.padding` counts the made-up samples, so that no rate is divided by
them. A published data set is always streamed just as it was recorded.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from ..recording import COUNTS_PER_G, HOP, RATE_HZ, Floats, Recording, Samples, Stretch, saturate

LONGEST_EVENT_SECONDS = 6
_LONGEST_CLIP = LONGEST_EVENT_SECONDS * RATE_HZ + HOP
_PAUSE = 4 * RATE_HZ  # This is long enough for any detector to decide.
_POSTURE_SAMPLES = 8  # The posture at a clip's end is the mean of this many.
_NOISE = 0.004 * COUNTS_PER_G  # A typical accelerometer at rest has about this much.


def with_time_to_decide(recordings: Sequence[Recording]) -> list[Recording]:
    """Joins each person's clips, and follows the user's longer recordings with a pause too."""
    streams = join_clips([recording for recording in recordings if len(recording.samples)])
    return [stream if stream.source or stream.padding else join([stream]) for stream in streams]


def join_clips(recordings: Sequence[Recording], rng: np.random.Generator | None = None) -> list[Recording]:
    """Returns the longer recordings as they are, and then one stream for each person's clips."""
    clips = sorted(filter(_is_clip, recordings), key=lambda clip: clip.subject)
    joined = [join(list(own), rng) for _, own in groupby(clips, lambda clip: clip.subject)]
    return [recording for recording in recordings if not _is_clip(recording)] + joined


def join(clips: Sequence[Recording], rng: np.random.Generator | None = None) -> Recording:
    """Follows each clip with a pause. With `rng`, as in training, they are shuffled and some pauses are cut short."""
    channels = min(clip.channels for clip in clips)
    noise_rng = rng or np.random.default_rng(0)
    if rng:
        clips = [clips[n] for n in rng.permutation(len(clips))]
    pieces, events, length, padding = [], [], 0, 0
    for clip, following in zip(clips, [*clips[1:], None], strict=True):
        events += [Stretch(start + length, stop + length, name) for start, stop, name in clip.event_labels]
        pause = _PAUSE
        if rng:
            shortest = RATE_HZ if following and clip.event_labels and following.event_labels else 0
            pause = int(rng.choice([shortest, 2 * RATE_HZ, _PAUSE]))
        before = posture(clip.samples[-_POSTURE_SAMPLES:])
        after = posture(following.samples[:_POSTURE_SAMPLES]) if following else before
        stillness = _stillness(before, after, pause, noise_rng)
        pieces += [clip.samples[:, :channels], np.pad(stillness, [(0, 0), (0, channels - 3)])]
        length += len(clip.samples) + pause
        padding += pause
    name = clips[0].name if len(clips) == 1 else f"{len(clips)} clips"
    return replace(clips[0].with_events(np.vstack(pieces), events), name=name, padding=padding)


def posture(samples: Samples) -> Floats:
    """Returns what the accelerometer would read at rest, if it were turned as it is in these samples."""
    mean = samples[:, :3].mean(axis=0)
    return mean * COUNTS_PER_G / max(float(np.linalg.norm(mean)), 1)


def _is_clip(recording: Recording) -> bool:
    return not recording.source and len(recording.samples) <= _LONGEST_CLIP


def _stillness(before: Floats, after: Floats, length: int, rng: np.random.Generator) -> Samples:
    """It holds one posture for a quarter of its length, turns slowly to the other, and then holds that."""
    blend = np.clip(np.linspace(-0.5, 1.5, length), 0, 1)[:, None]
    gravity = (1 - blend) * before + blend * after
    gravity *= COUNTS_PER_G / np.maximum(np.linalg.norm(gravity, axis=1, keepdims=True), COUNTS_PER_G / 2)
    return saturate(gravity + rng.normal(0, _NOISE, gravity.shape))
