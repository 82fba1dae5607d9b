"""A trained detector of short events, and the integer reference that runs it exactly as the firmware does."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import ViperharError
from ..recording import Ints, Recording
from .classifiers.budgeted_svm import BudgetedSvm
from .features.events import FRAME, EventFeatures, running_sums
from .quantiser import Quantiser

NO_SAFETY_DEVICE = "this is no medical or safety device: it learnt from acted falls, and can miss real ones"


class Detection(NamedTuple):
    name: str
    sample: int  # where it happened, at 50 Hz
    confidence: int


class EventTrace(NamedTuple):
    """All that a detector computed for a recording, with a row for each moment that it looked at."""

    frames: Ints
    features: Ints
    scores: Ints
    found: Ints  # an index into `Detector.classes`, or -1
    confidence: Ints  # or 0


@dataclass(frozen=True, eq=False)
class Detector:
    classes: tuple[str, ...]
    features: EventFeatures
    quantiser: Quantiser
    classifier: BudgetedSvm  # with one class more, for the background
    margin: int  # the least cost of the background, in sixteenths of a bit
    rest: int  # the frames after a detection in which it does not look

    @property
    def sensors(self) -> str:
        return "acc+gyro" if self.features.channels == 6 else "acc"

    @property
    def any_orientation(self) -> bool:
        return self.features.any_orientation

    def check_sensors(self, recording: Recording) -> None:
        if recording.samples.shape[1] < self.features.channels:
            raise ViperharError(f"the detector needs a gyroscope, and {recording.name} has none")

    def trace(self, recording: Recording) -> EventTrace:
        self.check_sensors(recording)
        sums = running_sums(recording.samples, self.features.fade)
        frames, _ = self.features.find(sums)
        return self.judge(frames, self.features.extract(sums, frames))

    def judge(self, frames: Ints, features: Ints) -> EventTrace:
        scores, nll, best = self.classifier.classify(self.quantiser.quantise(features))
        is_event = (best < len(self.classes)) & (nll[:, -1] >= self.margin)
        looked = np.ones(len(frames), bool)
        for moment in np.flatnonzero(is_event):
            if looked[moment]:
                looked[moment + 1 : np.searchsorted(frames, frames[moment] + self.rest, "right")] = False
        chances = ((32 - (nll & 15)) << 9) >> (nll >> 4)  # 2 ** -cost, straight between its whole powers
        confidence = is_event * (100 * 16384 // np.maximum(chances.sum(axis=1), 1))
        return EventTrace(
            *(part[looked] for part in (frames, features, scores, np.where(is_event, best, -1), confidence))
        )

    def detections(self, trace: EventTrace) -> list[Detection]:
        rows = np.column_stack([trace.found, self.features.sample(trace.frames), trace.confidence]).tolist()
        return [Detection(self.classes[found], sample, confidence) for found, sample, confidence in rows if found >= 0]

    @staticmethod
    def decided_at(trace: EventTrace) -> Ints:
        """How many samples each detection had needed."""
        return FRAME * (trace.frames[trace.found >= 0] + 1)
