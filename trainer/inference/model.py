"""A trained model, and the integer reference that runs it exactly as the firmware does."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..errors import ViperharError
from ..recording import Ints, Recording
from .classifiers import Classifier
from .features import FeatureSet
from .features.gravity_aligned import GravityAlignedFeatures
from .quantiser import Quantiser
from .smoother import Smoother
from .step_counter import StepCounter

UNKNOWN = "unknown"
_BATCH = 2048  # windows classified at once, which bounds the memory needed


class ActivityTrace(NamedTuple):
    """All that a model computed for a recording, with a row for each window."""

    features: Ints
    scores: Ints
    raw: Ints  # an index into `Model.names`
    activity: Ints  # the same, smoothed
    confidence: Ints
    steps: Ints  # so far; all 0 unless the model counts them

    def differs(self, other: "ActivityTrace") -> int:
        """In how many windows anything at all differs."""
        return int((np.column_stack(self) != np.column_stack(other)).any(axis=1).sum())


@dataclass(frozen=True, eq=False)
class Model:
    classes: tuple[str, ...]
    features: FeatureSet
    quantiser: Quantiser
    classifier: Classifier
    smoother: Smoother = field(default_factory=Smoother)
    steps: StepCounter | None = None

    @property
    def names(self) -> tuple[str, ...]:
        """What the model can answer."""
        return (*self.classes, UNKNOWN)

    @property
    def sensors(self) -> str:
        return "acc+gyro" if self.features.channels == 6 else "acc"

    @property
    def any_orientation(self) -> bool:
        return isinstance(self.features, GravityAlignedFeatures)

    def check_sensors(self, recording: Recording) -> None:
        if recording.samples.shape[1] < self.features.channels:
            raise ViperharError(
                f"the model needs a gyroscope, and {recording.name} has none; use everyday or waist-acc"
            )

    def trace(self, recording: Recording) -> ActivityTrace:
        self.check_sensors(recording)
        features = self.features.extract(recording.samples)
        batches = [
            self.classifier.classify(self.quantiser.quantise(features[start : start + _BATCH].astype(np.int64)))
            for start in range(0, max(len(features), 1), _BATCH)
        ]
        scores, nll, raw = map(np.concatenate, zip(*batches, strict=True))
        activity, memory = self.smoother.smooth(nll, raw)
        steps = self.steps.count(recording.samples, nll, raw, activity) if self.steps else 0 * raw
        return ActivityTrace(features, scores, raw, activity, self.smoother.confidence(activity, memory), steps)
