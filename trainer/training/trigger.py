"""Fits a detector's trigger to the labelled events. Times here are in frames of 80 ms.

It tells four kinds of event apart:

- A gesture is over when its motion is, and is decided at once.
- Any other is decided once its aftermath has been seen.
- A slow one, such as lying down, is sought through a slower filter, where walking cannot drown it.
- An impact, such as a fall with the sensor any way up, is placed by its sharpest part.
"""

from collections.abc import Sequence

import numpy as np

from ..inference.clips import posture
from ..inference.features.events import (
    ACCELERATIONS,
    FRAME,
    HIGH_PASS,
    HISTORY_FRAMES,
    ROTATION_RATES,
    EventFeatures,
    running_sums,
)
from ..recording import COUNTS_PER_G, RATE_HZ, Ints, Recording
from .event_features import binned_candidates, impact_candidates

_GESTURE_DELAY, _AFTERMATH_DELAY = 5, 25
_IMPACT_TRIGGER_FRAMES, _IMPACT_DELAY = 4, 28
_SLOW_FRAMES = 28  # An event is slow if its motion lasts longer than this.
_SLOW_DECAY_BITS = 3
_BRIEF_SECONDS = 2.8  # A label shorter than this holds no aftermath to learn from.
_SAME_POSTURE = np.cos(np.radians(20))  # A hand comes back to within about this angle; a person who fell does not.
_POSTURE_SAMPLES = 12

_MOTION_SHARE = 0.9  # The trigger's sum is as long as it takes to hold this share of an event's motion.
_TRIGGER_FRAMES = (3, 50)
# The trigger's level is a share of the softest examples' peaks. That leaves room for the softer copies of augmentation.
_SOFTEST_PERCENTILE = 3
_LEVEL_SHARE, _LEVEL_SHARE_ANY_ORIENTATION = 0.6, 0.35
_MIN_LEVEL_PER_FRAME = 2  # This keeps a sensor's own noise from setting it off.


def design_trigger(streams: Sequence[Recording], channels: int, any_orientation: bool) -> EventFeatures:
    """Returns the trigger, with every candidate feature that suits it."""
    motions = _motion_during_events(streams, decay_bits=0)
    is_brief = np.median([len(motion) for motion in motions]) * FRAME / RATE_HZ < _BRIEF_SECONDS
    is_slow = _usual_duration(motions) > _SLOW_FRAMES
    is_gesture = is_brief or (not is_slow and _ends_in_its_first_posture(streams))
    is_impact = any_orientation and not is_gesture and not is_slow

    decay_bits = _SLOW_DECAY_BITS if is_slow else 0
    if is_slow:
        motions = _motion_during_events(streams, decay_bits)
    if is_impact:
        trigger_frames, delay = _IMPACT_TRIGGER_FRAMES, _IMPACT_DELAY
        specs = impact_candidates(delay)
    else:
        trigger_frames, delay = _usual_duration(motions), _GESTURE_DELAY if is_gesture else _AFTERMATH_DELAY
        axes = () if any_orientation else (ACCELERATIONS + ROTATION_RATES)[:channels]
        specs = binned_candidates(trigger_frames, delay, axes)

    peaks = [np.convolve(motion, np.ones(trigger_frames, np.int64)).max() for motion in motions]
    share = _LEVEL_SHARE_ANY_ORIENTATION if any_orientation else _LEVEL_SHARE
    level = max(int(share * np.percentile(peaks, _SOFTEST_PERCENTILE)), _MIN_LEVEL_PER_FRAME * trigger_frames)
    return EventFeatures(channels, decay_bits, trigger_frames, delay, level, tuple(dict.fromkeys(specs)))


def merge_radius(features: EventFeatures) -> int:
    """Returns the frames over which one event may make several candidates."""
    filter_tail = 2 * ((1 << features.decay_bits) - 1)
    return features.trigger_frames + features.delay_frames // 2 + filter_tail


def _motion_during_events(streams: Sequence[Recording], decay_bits: int) -> list[Ints]:
    """Returns the high-passed magnitude in each frame of each event."""
    motions = []
    for stream in streams:
        if stream.event_labels:
            motion = np.diff(running_sums(stream.samples, decay_bits)[HISTORY_FRAMES:, HIGH_PASS])
            motions += [motion[start // FRAME : stop // FRAME + 1] for start, stop, _ in stream.event_labels]
    return [motion for motion in motions if len(motion)]


def _usual_duration(motions: Sequence[Ints]) -> int:
    """Returns the fewest frames in a row that usually hold most of an event's motion."""

    def duration(motion: Ints) -> int:
        sums = np.append(0, motion.cumsum())
        return next(n for n in range(1, len(sums)) if (sums[n:] - sums[:-n]).max() >= _MOTION_SHARE * sums[-1])

    return int(np.clip(np.median([duration(motion) for motion in motions]), *_TRIGGER_FRAMES))


def _ends_in_its_first_posture(streams: Sequence[Recording]) -> bool:
    events = [stream.samples[start:stop] for stream in streams for start, stop, _ in stream.event_labels]
    cosines = [
        posture(event[:_POSTURE_SAMPLES]) @ posture(event[-_POSTURE_SAMPLES:]) / COUNTS_PER_G**2
        for event in events
        if len(event)
    ]
    return bool(np.median(cosines) > _SAME_POSTURE)
