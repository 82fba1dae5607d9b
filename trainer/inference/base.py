"""The one path from samples to decisions: segment, extract features, quantise, classify, decide.

It has two heads. A `Model` segments by a sliding window and decides by smoothing. A `Detector` segments by a peak
trigger and decides by a threshold. Whatever only runs one, on the host or in the firmware, needs just this interface.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

import numpy as np

from ..errors import ViperharError
from ..recording import Ints, Recording
from .classifiers import Classifier, ClassifierOutput
from .features import FeatureSet
from .quantiser import Quantiser

Line = dict[str, Any]  # This is a line of the serial protocol.
_BATCH = 2048  # This many rows are classified at once, which bounds the memory needed.


class Decision(NamedTuple):
    """What the firmware reports for one window, or for one candidate event."""

    position: int  # It is the number of the window, or of the frame.
    features: Ints
    scores: Ints
    line: Line | None  # A candidate that was background has none.


@dataclass(frozen=True, eq=False)
class Trace:
    """All that was computed for one recording. Every field has a row for each decision."""

    features: Ints
    scores: Ints

    def table(self) -> Ints:
        return np.column_stack([getattr(self, field.name) for field in fields(self)])

    def differences(self, other: Self) -> int:
        """Counts the decisions in which anything at all differs, or that only one of the two made."""
        ours, theirs = self.table(), other.table()
        shared = min(len(ours), len(theirs))
        differing = int((ours[:shared] != theirs[:shared]).any(axis=1).sum()) if shared else 0
        return differing + abs(len(ours) - len(theirs))


TraceT = TypeVar("TraceT", bound=Trace)
FeaturesT = TypeVar("FeaturesT", bound=FeatureSet)


@dataclass(frozen=True, eq=False)
class BaseModel(ABC, Generic[FeaturesT, TraceT]):
    kind: ClassVar[str]
    classes: tuple[str, ...]
    features: FeaturesT
    quantiser: Quantiser
    classifier: Classifier

    @property
    def sensors(self) -> str:
        return "acc+gyro" if self.features.channels == 6 else "acc"

    @property
    def any_orientation(self) -> bool:
        return self.features.any_orientation

    @property
    def step_classes(self) -> list[str]:
        """These are the classes during which it counts steps."""
        return []

    def check_sensors(self, recording: Recording) -> None:
        if recording.channels < self.features.channels:
            remedy = "use everyday, waist-acc or falls, or train with --sensors acc"
            raise ViperharError(f"the {self.kind} needs a gyroscope, and {recording.name} has none; {remedy}")

    def classify(self, features: Ints) -> ClassifierOutput:
        starts = range(0, max(len(features), 1), _BATCH)
        batches = (self.quantiser.quantise(features[start : start + _BATCH]) for start in starts)
        return ClassifierOutput.joined([self.classifier.classify(batch) for batch in batches])

    @abstractmethod
    def streams(self, recordings: Sequence[Recording]) -> list[Recording]:
        """Returns the recordings in the form in which this head should be run on them."""

    @abstractmethod
    def trace(self, recording: Recording) -> TraceT:
        """Runs the integer reference, which computes exactly what the firmware does."""

    @abstractmethod
    def lines(self, trace: TraceT) -> list[Line]:
        """Returns the lines that a board would send, without their timings."""

    @abstractmethod
    def trace_from(self, decisions: Sequence[Decision]) -> TraceT:
        """Gathers what the firmware reported for one recording."""


AnyModel = BaseModel[Any, Any]
