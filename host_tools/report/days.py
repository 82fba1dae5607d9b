"""Sums up hours or days of activities as a row for each day."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from ...trainer.inference.model import ActivityTrace, Model
from ...trainer.recording import HOP_SECONDS, Recording
from ..device.activity_log import LogEntry
from .timeline import Band, bands

MINUTES = 24 * 60
_NO_DATE = datetime(1, 1, 1)  # Time with no real date is taken to start here.


class Bout(NamedTuple):
    """Some seconds of one activity."""

    origin: str  # It says what the time counts from, if it is not a real time.
    start: datetime
    seconds: float
    activity: str
    steps: int | None


class Day(NamedTuple):
    title: str
    dated: bool
    bands: list[Band]  # They are measured in minutes, and each shows its commonest activity.
    minutes: list[float]  # It has an entry for each activity.
    steps: list[int] | None  # It has an entry for each hour.
    events: Sequence[tuple[int, str]] = ()  # Each is the minute and the name of a detection.


class Days(NamedTuple):
    names: list[str]
    days: list[Day]


def of_log(runs: Iterable[LogEntry], detections: Iterable[LogEntry] = ()) -> Days:
    def bout(entry: LogEntry) -> Bout:
        origin = "" if entry.start_time else f"Power-up {entry.power_up}"
        start = entry.start_time or _NO_DATE + timedelta(seconds=entry.start_s)
        return Bout(origin, start, entry.end_s - entry.start_s, entry.event or entry.activity, entry.steps)

    return _days(map(bout, runs), events=list(map(bout, detections)))


def of_recordings(model: Model, recordings: Sequence[Recording], traces: Sequence[ActivityTrace]) -> Days:
    def bouts(recording: Recording, trace: ActivityTrace) -> Iterator[Bout]:
        who = f"{recording.name} {recording.subject}".strip()
        start = recording.started or _NO_DATE + timedelta(seconds=max(recording.start_s, 0))
        # There is at least one bout a minute, so that the steps fall in the right hour.
        firsts = np.flatnonzero((np.diff(trace.activity, prepend=-1) != 0) | (np.arange(recording.windows) % 47 == 0))
        steps = np.add.reduceat(np.diff(trace.steps, prepend=0), firsts).tolist()
        for first, windows, own in zip(firsts.tolist(), np.diff(firsts, append=recording.windows), steps, strict=True):
            at, activity = start + timedelta(seconds=(first + 1) * HOP_SECONDS), model.names[trace.activity[first]]
            yield Bout(
                "" if recording.started else who, at, windows * HOP_SECONDS, activity, own if model.steps else None
            )

    return _days((bout for pair in zip(recordings, traces, strict=True) for bout in bouts(*pair)), model.names)


def _days(bouts: Iterable[Bout], names: Sequence[str] = (), events: Sequence[Bout] = ()) -> Days:
    bouts = list(bouts)
    names = list(names) or sorted({bout.activity for bout in bouts}, key=lambda name: (name == "unknown", name))
    seconds = defaultdict(lambda: np.zeros((MINUTES, len(names))))
    steps = defaultdict(lambda: np.zeros(24, np.int64))
    for origin, start, left, activity, own_steps in bouts:
        if own_steps is not None:
            steps[origin, start.date()][start.hour] += own_steps
        while left > 1e-3:
            part = min(left, 60 - start.second - start.microsecond / 1e6)
            seconds[origin, start.date()][60 * start.hour + start.minute, names.index(activity)] += part
            start, left = start + timedelta(seconds=part), left - part
    days = []
    for (origin, date), table in seconds.items():
        title = f"{origin}, day {date.toordinal()}" if origin else f"{date:%A} {date.day} {date:%B %Y}"
        commonest = np.where(table.any(axis=1), table.argmax(axis=1), -1)
        hourly = steps[origin, date].tolist() if (origin, date) in steps else None
        own = [
            (60 * e.start.hour + e.start.minute, e.activity)
            for e in events
            if (e.origin, e.start.date()) == (origin, date)
        ]
        days.append(Day(title, not origin, bands(commonest), (table.sum(axis=0) / 60).tolist(), hourly, own))
    return Days(names, days)
