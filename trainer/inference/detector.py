"""The event head: a decision for each candidate that the trigger finds, of which most are background."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from ..recording import Ints, Recording
from . import clips
from .base import BaseModel, Decision, Line, Trace
from .features.events import FRAME, EventFeatures, running_sums

BACKGROUND = -1
_CERTAIN = 1 << 14  # This is a likelihood of 1.


class Detection(NamedTuple):
    """One event: its `name`, the `sample` at its middle (at 50 Hz), and the `confidence` in percent."""

    name: str
    sample: int
    confidence: int


@dataclass(frozen=True, eq=False)
class EventTrace(Trace):
    frames: Ints  # Each candidate was classified in this frame.
    found: Ints  # This is an index into `Detector.classes`, or `BACKGROUND`.
    samples: Ints  # This and the next are 0 for background.
    confidence: Ints

    @property
    def decided_at(self) -> Ints:
        """Each detection needed this many samples."""
        return FRAME * (self.frames[self.found != BACKGROUND] + 1)


@dataclass(frozen=True, eq=False)
class Detector(BaseModel[EventFeatures, EventTrace]):
    """A trained detector of short events. `classes` names them, and `sensors` is "acc" or "acc+gyro"."""

    kind: ClassVar[str] = "detector"
    # The classifier's last class is the background. An event must give it at least this negative log-likelihood.
    threshold: int
    refractory_frames: int  # After a detection, candidates are ignored for this long.

    def streams(self, recordings: Sequence[Recording]) -> list[Recording]:
        return clips.with_time_to_decide(recordings)

    def trace(self, recording: Recording) -> EventTrace:
        self.check_sensors(recording)
        sums = running_sums(recording.samples, self.features.decay_bits)
        frames, _ = self.features.candidates(sums)
        return self.decide(frames, self.features.extract(sums, frames))

    def decide(self, frames: Ints, features: Ints) -> EventTrace:
        """Classifies the candidates in these frames, and leaves out those that come too soon after a detection."""
        scores, nll, best = self.classify(features)
        is_event = (best < len(self.classes)) & (nll[:, -1] >= self.threshold)
        kept = np.ones(len(frames), bool)
        for candidate in np.flatnonzero(is_event):
            if kept[candidate]:
                next_allowed = np.searchsorted(frames, frames[candidate] + self.refractory_frames, "right")
                kept[candidate + 1 : next_allowed] = False
        found = np.where(is_event, best, BACKGROUND)
        columns = (
            features,
            scores,
            frames,
            found,
            is_event * self.features.middle(frames),
            is_event * _confidence(nll),
        )
        return EventTrace(*(column[kept] for column in columns))

    def detections(self, trace: EventTrace) -> list[Detection]:
        rows = np.column_stack([trace.found, trace.samples, trace.confidence])[trace.found != BACKGROUND].tolist()
        return [Detection(self.classes[found], sample, confidence) for found, sample, confidence in rows]

    def lines(self, trace: EventTrace) -> list[Line]:
        return [{"event": "detected", **detection._asdict()} for detection in self.detections(trace)]

    def trace_from(self, decisions: Sequence[Decision]) -> EventTrace:
        lines = [decision.line for decision in decisions]
        columns = (
            [decision.features for decision in decisions],
            [decision.scores for decision in decisions],
            [decision.position for decision in decisions],
            [self.classes.index(line["name"]) if line else BACKGROUND for line in lines],
            [line["sample"] if line else 0 for line in lines],
            [line["confidence"] if line else 0 for line in lines],
        )
        return EventTrace(*(np.array(column, np.int64) for column in columns))


def _confidence(nll: Ints) -> Ints:
    """Returns the best class's share of the likelihoods 2 ** -nll, in percent.

    An NLL has 4 fraction bits. Between its whole powers, the likelihood is taken to fall in a straight line.
    """
    likelihoods = (_CERTAIN - ((nll & 15) << 9)) >> (nll >> 4)
    return 100 * _CERTAIN // np.maximum(likelihoods.sum(axis=1), 1)
