"""Scores a detector on continuous streams."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..inference.detector import Detector, EventTrace
from ..recording import RATE_HZ, Ints, Recording, Stretch
from ..training.augment.streams import events

_SLACK = RATE_HZ  # how far outside its stretch an event may be placed
FOUND, MISNAMED, REPEATED, MISSED = OUTCOMES = ("found", "misnamed", "repeated", "missed")


@dataclass
class EventEvaluation:
    outcomes: Counter[tuple[str, str]] = field(default_factory=Counter)  # by the true name; found is once and rightly
    false: Counter[str] = field(default_factory=Counter)  # detections outside every event
    hours: float = 0.0
    quiet_recordings: list[bool] = field(default_factory=list)  # for each that has no event
    delays: list[float] = field(default_factory=list)  # seconds from the end of each event to its detection

    def count(self, outcome: str) -> int:
        return sum(n for (_, own), n in self.outcomes.items() if own == outcome)

    @property
    def events(self) -> int:
        return self.outcomes.total()

    @property
    def accuracy(self) -> float | None:
        """The share of events that were found once and named rightly."""
        return self.count(FOUND) / self.events if self.events else None

    @property
    def caught(self) -> float | None:
        """The share with any detection."""
        return 1 - self.count(MISSED) / self.events if self.events else None

    @property
    def false_per_hour(self) -> float:
        return self.false.total() / max(self.hours, 1e-9)

    @property
    def quiet(self) -> float | None:
        """The share of recordings with no event that also had no detection."""
        return float(np.mean(self.quiet_recordings)) if self.quiet_recordings else None


def score(detector: Detector, recordings: Sequence[Recording], traces: Sequence[EventTrace] = ()) -> EventEvaluation:
    """Without `traces`, as the host computes them."""
    result = EventEvaluation()
    for recording, trace in zip(recordings, traces or map(detector.trace, recordings), strict=True):
        truth = [event for event in events(recording) if event.activity in detector.classes]
        detections, decided = detector.detections(trace), detector.decided_at(trace)
        owners = owner(truth, np.array([detection.sample for detection in detections]))
        result.hours += len(recording.samples) / RATE_HZ / 3600
        result.false.update(detections[n].name for n in np.flatnonzero(owners < 0))
        result.quiet_recordings += [] if truth else [not detections]
        for number, (_, stop, name) in enumerate(truth):
            own = np.flatnonzero(owners == number)
            outcome = MISSED if not len(own) else REPEATED if len(own) > 1 else FOUND
            result.outcomes[name, MISNAMED if outcome == FOUND and detections[own[0]].name != name else outcome] += 1
            result.delays += ((decided[own[:1]] - stop) / RATE_HZ).tolist()
    return result


def owner(truth: Sequence[Stretch], samples: Ints, slack: int = _SLACK) -> Ints:
    """For each of `samples`, the index of the nearest event, or -1 if none is near."""
    if not truth:
        return np.full(len(samples), -1)
    starts, stops = np.array([event[:2] for event in truth]).T
    outside = np.maximum(starts - samples[:, None], samples[:, None] - stops)
    return np.where(outside.min(axis=1) <= slack, outside.argmin(axis=1), -1)
