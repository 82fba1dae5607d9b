"""Chooses a detector's threshold, by streaming each fold through the detector that had not seen it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..inference.detector import BACKGROUND, Detector, EventTrace
from ..metrics.events import EventEvaluation, evaluate_events
from ..recording import Recording

LOWEST_THRESHOLD = 1
_THRESHOLDS = range(LOWEST_THRESHOLD, 161, 4)  # They run up to 10 bits, or odds of 1,000 to 1, by quarters of a bit.
_COST_OF_A_MISS = 2  # A false detection counts for less, since some are true events that nobody labelled.
_NEIGHBOUR_WEIGHTS = [1, 2, 3, 2, 1]  # Counting the neighbouring thresholds' mistakes too makes luck matter less.


def choose_threshold(
    detectors: Sequence[Detector], folds: Sequence[Sequence[Recording]], max_false_per_hour: float
) -> tuple[int, EventEvaluation]:
    """Takes the one with the fewest mistakes, and raises it until false detections are as rare as was asked.

    If none is that good, it takes the one at which they are rarest.
    """
    pairs = [(detector, stream) for detector, fold in zip(detectors, folds, strict=True) for stream in fold]
    streams = [stream for _, stream in pairs]
    # With the lowest threshold and no refractory period, a trace has every candidate that any threshold could report.
    laxest = [(detector, replace(detector, refractory_frames=0).trace(stream)) for detector, stream in pairs]
    scores = [
        evaluate_events(
            detectors[0], streams, [_at_threshold(detector, trace, threshold) for detector, trace in laxest]
        )
        for threshold in _THRESHOLDS
    ]

    mistakes = [_COST_OF_A_MISS * (score.events - score.found) + score.false_detections for score in scores]
    padded = np.pad(mistakes, len(_NEIGHBOUR_WEIGHTS) // 2, "edge")
    best = int(np.convolve(padded, _NEIGHBOUR_WEIGHTS, "valid").argmin())
    best += int(np.argmin([max(score.false_per_hour, max_false_per_hour) for score in scores[best:]]))
    return _THRESHOLDS[best], scores[best]


def _at_threshold(detector: Detector, laxest: EventTrace, threshold: int) -> EventTrace:
    possible = laxest.found != BACKGROUND
    if not possible.any():
        return laxest
    return replace(detector, threshold=threshold).decide(laxest.frames[possible], laxest.features[possible])
