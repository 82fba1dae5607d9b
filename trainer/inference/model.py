"""The activity head: a decision for every window, smoothed over time, and perhaps a count of steps."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import ClassVar

import numpy as np

from ..recording import UNKNOWN, Ints, Recording
from .base import BaseModel, Decision, Line, Trace
from .features import WindowFeatures
from .smoother import Smoother
from .step_counter import StepCounter


@dataclass(frozen=True, eq=False)
class ActivityTrace(Trace):
    raw: Ints  # This is each window's own answer, as an index into `Model.names`.
    activity: Ints  # This is the same after smoothing.
    confidence: Ints
    steps: Ints  # This is the count so far, which stays 0 unless the model counts them.


@dataclass(frozen=True, eq=False)
class Model(BaseModel[WindowFeatures, ActivityTrace]):
    """A trained model of activities. `classes` names them, and `sensors` is "acc" or "acc+gyro"."""

    kind: ClassVar[str] = "model"
    smoother: Smoother = field(default_factory=Smoother)
    steps: StepCounter | None = None

    @property
    def names(self) -> tuple[str, ...]:
        """These are all the answers that it can give."""
        return (*self.classes, UNKNOWN)

    @property
    def step_classes(self) -> list[str]:
        return list(compress(self.classes, self.steps.cadences)) if self.steps else []

    def streams(self, recordings: Sequence[Recording]) -> list[Recording]:
        return [recording for recording in recordings if recording.windows]

    def trace(self, recording: Recording) -> ActivityTrace:
        self.check_sensors(recording)
        features = self.features.extract(recording.samples)
        scores, nll, raw = self.classify(features)
        activity, summed_nll = self.smoother.smooth(nll, raw)
        steps = self.steps.count(recording.samples, nll, raw, activity) if self.steps else np.zeros_like(raw)
        return ActivityTrace(features, scores, raw, activity, self.smoother.confidence(activity, summed_nll), steps)

    def lines(self, trace: ActivityTrace) -> list[Line]:
        names, lines = self.names, []
        rows = np.column_stack([trace.activity, trace.raw, trace.confidence, trace.steps]).tolist()
        for window, (activity, raw, confidence, steps) in enumerate(rows):
            line = {"window": window, "activity": names[activity], "raw": names[raw], "confidence": confidence}
            lines.append(line | {"steps": steps} if self.steps else line)
        return lines

    def trace_from(self, decisions: Sequence[Decision]) -> ActivityTrace:
        lines = [decision.line for decision in decisions if decision.line]
        columns = (
            [decision.features for decision in decisions],
            [decision.scores for decision in decisions],
            [self.names.index(line["raw"]) for line in lines],
            [self.names.index(line["activity"]) for line in lines],
            [line["confidence"] for line in lines],
            [line.get("steps", 0) for line in lines],
        )
        return ActivityTrace(*(np.array(column, np.int64) for column in columns))
