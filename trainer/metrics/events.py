"""Scores a detector on continuous streams, event by event."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..inference.detector import Detection, Detector, EventTrace
from ..recording import RATE_HZ, Ints, Recording, Stretch

FOUND, MISNAMED, REPEATED, MISSED = OUTCOMES = ("found", "misnamed", "repeated", "missed")
NO_EVENT = -1
_TOLERANCE = RATE_HZ  # A detection may lie this many samples outside its event's label.


@dataclass
class EventEvaluation:
    """How well a detector did.

    Each labelled event is `found` (once, and by its right name), `misnamed`, `repeated` or `missed`. A detection that
    is near no event is one of the `false_detections`. `hours` counts only time that was really recorded.
    """

    classes: tuple[str, ...]
    outcomes: Counter[tuple[str, str]] = field(default_factory=Counter)  # The keys are a true name and an outcome.
    false_by_name: Counter[str] = field(default_factory=Counter)
    hours: float = 0.0
    # Each recording with no event says if it had no detection.
    quiet_recordings: list[bool] = field(default_factory=list)
    delays: list[float] = field(default_factory=list)  # Each detection came this many seconds after its event's end.
    ignored: list[str] = field(default_factory=list)  # The data has these labels, which the detector does not know.

    def count(self, outcome: str) -> int:
        return sum(self.outcomes[name, outcome] for name in self.classes)

    @property
    def events(self) -> int:
        return self.outcomes.total()

    @property
    def found(self) -> int:
        return self.count(FOUND)

    @property
    def misnamed(self) -> int:
        return self.count(MISNAMED)

    @property
    def repeated(self) -> int:
        return self.count(REPEATED)

    @property
    def missed(self) -> int:
        return self.count(MISSED)

    @property
    def accuracy(self) -> float | None:
        return self.found / self.events if self.events else None

    @property
    def caught(self) -> float | None:
        """This share of the events had any detection at all."""
        return 1 - self.missed / self.events if self.events else None

    @property
    def false_detections(self) -> int:
        return self.false_by_name.total()

    @property
    def false_per_hour(self) -> float:
        return self.false_detections / self.hours if self.hours else 0.0

    @property
    def quiet(self) -> float | None:
        """This share of the recordings with no event also had no detection."""
        return float(np.mean(self.quiet_recordings)) if self.quiet_recordings else None

    @property
    def median_delay_s(self) -> float | None:
        return float(np.median(self.delays)) if self.delays else None

    @property
    def warnings(self) -> list[str]:
        names = ", ".join(self.ignored)
        return [f"taken as background, because the detector does not know them: {names}"] if names else []


def evaluate_events(detector: Detector, streams: Sequence[Recording], traces: Sequence[EventTrace]) -> EventEvaluation:
    present = {event.activity for stream in streams for event in stream.event_labels}
    result = EventEvaluation(detector.classes, ignored=sorted(present - set(detector.classes)))
    for stream, trace in zip(streams, traces, strict=True):
        events = [event for event in stream.event_labels if event.activity in detector.classes]
        detections = detector.detections(trace)
        matches = nearest_events(events, np.array([detection.sample for detection in detections]))
        result.hours += (len(stream.samples) - stream.padding) / RATE_HZ / 3600
        result.false_by_name.update(detections[n].name for n in np.flatnonzero(matches == NO_EVENT))
        if not events:
            result.quiet_recordings.append(not detections)
        for number, event in enumerate(events):
            own = np.flatnonzero(matches == number)
            result.outcomes[event.activity, _outcome(event, [detections[n] for n in own])] += 1
            if len(own):
                result.delays.append(float(trace.decided_at[own[0]] - event.stop) / RATE_HZ)
    return result


def nearest_events(events: Sequence[Stretch], samples: Ints, tolerance: int = _TOLERANCE) -> Ints:
    """Returns for each of `samples` the index of the nearest event, or `NO_EVENT` if none is within `tolerance`."""
    if not events:
        return np.full(len(samples), NO_EVENT)
    starts, stops = np.array([(event.start, event.stop) for event in events]).T
    distances = np.maximum(starts - samples[:, None], samples[:, None] - stops)
    return np.where(distances.min(axis=1) <= tolerance, distances.argmin(axis=1), NO_EVENT)


def _outcome(event: Stretch, detections: Sequence[Detection]) -> str:
    if not detections:
        return MISSED
    if len(detections) > 1:
        return REPEATED
    return FOUND if detections[0].name == event.activity else MISNAMED
