"""Fits the trigger to the events, and lists the features that the learner may choose from."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..inference.features import events as event_features
from ..inference.features.events import CHANGE, FRAME, MAGNITUDE, MEMORY, EventFeatures, EventFeatureSpec, running_sums
from ..recording import RATE_HZ, Recording
from .augment.streams import events

_GESTURE_SECONDS = 2.8  # a shorter event is reported at once; a longer one once its aftermath has been seen
_GESTURE_WAIT, _LONG_WAIT = 5, 25  # frames
_MOST = 0.9  # of an event's motion lies in the trigger's width
_IMPACT_WIDTH, _IMPACT_WAIT = 4, 28  # frames; an impact is best placed by its sharpest part
_BINS = 8
_SLOW_FRAMES, _SLOW_FADE = 28, 3  # an event so slow is sought in slow changes, where walking cannot drown it


def design_trigger(recordings: Sequence[Recording], channels: int, any_orientation: bool) -> EventFeatures:
    changes = _changes(recordings, 0)
    is_gesture = np.median(list(map(len, changes))) * FRAME / RATE_HZ < _GESTURE_SECONDS
    is_slow = _width(changes) > _SLOW_FRAMES
    fade, wait = _SLOW_FADE * is_slow, _GESTURE_WAIT if is_gesture else _LONG_WAIT
    changes = _changes(recordings, fade) if is_slow else changes
    width = _width(changes)
    if is_impact := any_orientation and not (is_gesture or is_slow):
        width, wait = _IMPACT_WIDTH, _IMPACT_WAIT
    peaks = [np.convolve(change, np.ones(width, np.int64)).max() for change in changes]
    softest = 0.35 if any_orientation else 0.6  # of the softest examples, which `augmented_copy` softens further
    threshold = max(int(softest * np.percentile(peaks, 3)), 2 * width)
    axes = () if any_orientation else (0, 1, 2, 5, 6, 7)[:channels]
    specs = _impact_picks(wait) if is_impact else _picks(width, wait, axes)
    return EventFeatures(channels, fade, width, wait, threshold, tuple(dict.fromkeys(specs)))


def reach(moments: EventFeatures) -> int:
    """The frames over which one event may make several moments."""
    return moments.width + moments.wait // 2 + 2 * ((1 << moments.fade) - 1)


def _changes(recordings: Sequence[Recording], fade: int) -> list[np.ndarray]:
    """During each event."""
    changes = []
    for recording in filter(events, recordings):
        change = np.diff(running_sums(recording.samples, fade)[MEMORY:, CHANGE])
        changes += [change[start // FRAME : stop // FRAME + 1] for start, stop, _ in events(recording)]
    return [change for change in changes if len(change)]


def _width(changes: list[np.ndarray]) -> int:
    """The fewest frames in a row that usually hold most of an event's motion."""

    def fewest(change: np.ndarray) -> int:
        sums = np.append(0, change.cumsum())
        return next(n for n in range(1, len(sums)) if (sums[n:] - sums[:-n]).max() >= _MOST * sums[-1])

    return int(np.clip(np.median(list(map(fewest, changes))), 3, 50))


def _picks(width: int, wait: int, axes: Sequence[int]) -> Iterator[EventFeatureSpec]:
    """The event lies in bins. Two spans come after it, and two before."""
    size = -(-(width + (margin := min(width // 4 + 1, wait - 1)) + width // 3) // _BINS)
    bins = [wait - margin + size * n for n in range(_BINS)]
    span, start = max((wait - margin) // 2, 1), bins[-1] + size
    after, before = (0, span), (start, start + span)
    for signal in (*axes, MAGNITUDE, CHANGE):
        yield from (EventFeatureSpec(event_features.MEAN, signal, size, back) for back in bins)
        yield from (EventFeatureSpec(event_features.MEAN, signal, span, back) for back in (*after, *before))
        yield from (EventFeatureSpec(event_features.MEAN, signal, 4 * size, back) for back in bins[:5:2])
        for kind in (event_features.MOST, event_features.LEAST):
            yield from (EventFeatureSpec(kind, signal, 4 * size, back) for back in bins[:5:4])
    for axis in axes[:3]:
        yield from (EventFeatureSpec(event_features.RISE, axis, size, back, start) for back in bins)
        yield EventFeatureSpec(event_features.RISE, axis, span, 0, start)
    for kind in (event_features.MOST, event_features.LEAST):
        yield from (EventFeatureSpec(kind, signal, 8 * size, bins[0]) for signal in (MAGNITUDE, CHANGE))
    yield from (EventFeatureSpec(event_features.MEAN, CHANGE, 2 * span, back) for back in (0, start))
    yield from (EventFeatureSpec(event_features.TURN, 0, span, back, other) for back in after for other in before)
    yield from (EventFeatureSpec(event_features.TURN, 0, span, *pair) for pair in (after, before))
    yield from (
        EventFeatureSpec(event_features.TURN, 0, 2 * size, back, other) for back in bins[::2] for other in (0, start)
    )


def _impact_picks(wait: int) -> Iterator[EventFeatureSpec]:
    """Short spans near the impact show the drop and the bounce. Long ones show what was done before and after it."""

    def span(start: int, stop: int) -> tuple[int, int]:
        """From frames after the impact's last, to a length and the frames back from the present."""
        return stop - start, wait - stop

    drop = [(-11, -8), (-8, -5), (-5, -2), (-8, -2), (-12, -2), (-14, -8), (-20, -14), (-26, -14), (-34, -14)]
    blow = [(-2, 1), (-1, 0), (1, 4), (1, 7), (-14, 10)]
    aftermath = [(7, 13), (12, 20), (20, 28), (12, 28)]
    extremes = [(-32, -12), (-12, -2), (-6, 2), (1, 11), (12, 28)]
    for signal in (MAGNITUDE, CHANGE):
        yield from (EventFeatureSpec(event_features.MEAN, signal, *span(*ends)) for ends in drop + blow + aftermath)
        for kind in (event_features.MOST, event_features.LEAST):
            yield from (EventFeatureSpec(kind, signal, *span(*ends)) for ends in extremes)
    past = [(-57, -37), (-77, -57), (-97, -77), (-97, -37)]
    yield from (EventFeatureSpec(event_features.MEAN, CHANGE, *span(*ends)) for ends in past)
    turns = {  # for each length, the ends of two spans
        4: [(-4, -14), (-4, 24), (1, -14), (1, 24)],
        6: [(10, -10), (10, 28), (-8, -18)],
        8: [(28, 20), (28, -10), (28, -18), (20, -14)],
        10: [(-27, -47), (-27, -72)],
        20: [(28, -17), (28, -37), (28, -72), (-17, -37), (-17, -57), (-17, -77), (-37, -77)],
    }
    for length, pairs in turns.items():
        yield from (
            EventFeatureSpec(event_features.TURN, 0, length, wait - first, wait - second) for first, second in pairs
        )
