"""Runs the trigger over augmented copies of the recordings, and labels each candidate that it finds."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from ..inference.clips import join_clips
from ..inference.features.events import EventFeatures, running_sums
from ..labels import UNLABELLED
from ..metrics.events import NO_EVENT, nearest_events
from ..recording import Ints, Recording
from .augment.preroll import with_preroll
from .augment.streams import MIN_SAMPLES, augmented_copy, synthetic_negatives
from .trigger import merge_radius

# Events are copied until there are about this many, which bounds the time that training takes.
_WANTED_EVENTS, _MAX_COPIES = 8000, 60
# A data set's recordings with no event are copied three times, and then only until they make about 22 hours.
_ALWAYS_COPIED, _WANTED_BACKGROUND_SAMPLES = 3, 4_000_000
_WEAK_PEAK = 0.6  # A candidate is weak if its peak is below this share of its event's highest.


class EventExamples(NamedTuple):
    features: Ints  # It has a row for each candidate, and a column for each candidate feature.
    labels: Ints  # One more than the last class is the background.

    @classmethod
    def joined(cls, parts: Sequence["EventExamples"]) -> Self:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


def collect_examples(
    fold: Sequence[Recording],
    everything: Sequence[Recording],
    features: EventFeatures,
    classes: tuple[str, ...],
    any_orientation: bool,
    rng: np.random.Generator,
) -> EventExamples:
    """Makes one fold's examples. The first copy of each recording is the recording itself."""
    copies = min(math.ceil(_WANTED_EVENTS / sum(len(recording.event_labels) for recording in everything)), _MAX_COPIES)
    background_samples: Counter[str] = Counter()
    for recording in everything:
        if not recording.event_labels:
            background_samples[recording.source] += len(recording.samples)

    def is_wanted(recording: Recording, copy: int) -> bool:
        further_copies = max(copy + 1 - _ALWAYS_COPIED, 0)
        has_enough = further_copies * background_samples[recording.source] >= _WANTED_BACKGROUND_SAMPLES
        return bool(recording.event_labels) or not has_enough

    negatives = synthetic_negatives(everything, rng)
    parts = []
    for copy in range(copies):
        recordings = [recording for recording in fold if is_wanted(recording, copy)]
        if copy > 0:
            if any_orientation:
                recordings = with_preroll(recordings, [*fold, negatives], rng)
            long_enough = (recording for recording in recordings if len(recording.samples) >= MIN_SAMPLES)
            recordings = [augmented_copy(recording, any_orientation, rng) for recording in long_enough]
        parts += [_labelled_candidates(stream, features, classes) for stream in join_clips(recordings, rng)]
    return EventExamples.joined([*parts, _labelled_candidates(negatives, features, classes)])


def _labelled_candidates(stream: Recording, features: EventFeatures, classes: tuple[str, ...]) -> EventExamples:
    """An event's example is its highest peak.

    Other peaks near that one are left out, since the refractory period hides them. But a weak one that comes before it
    is background, since reporting that would hide the real one.
    """
    sums = running_sums(stream.samples, features.decay_bits)
    frames, peaks = features.candidates(sums)
    events, background = stream.event_labels, len(classes)
    matches = nearest_events(events, features.middle(frames), tolerance=0)
    labels = np.full(len(frames), background)
    for number in np.unique(matches[matches != NO_EVENT]):
        own = np.flatnonzero(matches == number)
        highest = own[peaks[own].argmax()]
        labels[own[np.abs(frames[own] - frames[highest]) <= merge_radius(features)]] = UNLABELLED
        labels[own[(own < highest) & (peaks[own] < _WEAK_PEAK * peaks[highest])]] = background
        labels[highest] = classes.index(events[number].activity)
    kept = labels != UNLABELLED
    return EventExamples(features.extract(sums, frames[kept]).astype(np.int32), labels[kept])
