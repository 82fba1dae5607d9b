"""Reads the activity log that firmware/app/activity_log.py keeps in a board's flash (docs/worn.md)."""

import heapq
import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from ...trainer.recording import HOP_SECONDS, RATE_HZ
from .timestamps import Timestamps
from .transport import Transport

_FILES = ["/viperhar/activity.old", "/viperhar/activity.log"]
_MOST_BYTES = 2 * 256 * 1024


class LogEntry(NamedTuple):
    """Each window stands for its last 1.28 s."""

    power_up: int  # The oldest in the log is number 1.
    start_s: float  # It counts from the power-up.
    end_s: float
    activity: str
    start_time: datetime | None = None  # It is None if no host told the time during that power-up.
    end_time: datetime | None = None
    steps: int | None = None
    event: str = ""  # It names a detection, which takes no time and has no activity.
    confidence: int | None = None


@dataclass
class _PowerUp:
    names: list[str] = field(default_factory=list)
    counts_steps: bool = False
    timestamps: Timestamps = field(default_factory=Timestamps)
    # Each run is its first window, its number of windows, its activity and its steps.
    runs: list[tuple[int, int, str, int | None]] = field(default_factory=list)
    # Each detection is its time in seconds, its name and its confidence.
    detections: list[tuple[float, str, int]] = field(default_factory=list)

    @property
    def seconds(self) -> float:
        return _seconds(self.runs[-1][0] + self.runs[-1][1]) if self.runs else 0


def pull(transport: Transport) -> bytes:
    with transport.interrupting():
        return transport.get(_FILES, _MOST_BYTES)


def runs(content: bytes) -> Iterator[LogEntry]:
    """Returns the runs as they were written, so none is longer than a minute."""
    for number, power_up in enumerate(_power_ups(content), 1):
        for first, windows, activity, steps in power_up.runs:
            start, end = _seconds(first), _seconds(first + windows)
            yield LogEntry(number, start, end, activity, *power_up.timestamps.span(start, end), steps)


def detections(content: bytes) -> Iterator[LogEntry]:
    for number, power_up in enumerate(_power_ups(content), 1):
        for at, name, confidence in power_up.detections:
            yield LogEntry(number, at, at, "", *power_up.timestamps.span(at, at), None, name, confidence)


def entries(content: bytes) -> list[LogEntry]:
    """Joins the runs that were cut only by the log's writing once a minute, and puts the detections among them."""
    joined: list[LogEntry] = []
    for entry in runs(content):
        last = joined[-1] if joined else None
        if last and (last.power_up, last.end_s, last.activity) == (entry.power_up, entry.start_s, entry.activity):
            steps = None if last.steps is None else last.steps + (entry.steps or 0)
            joined[-1] = last._replace(end_s=entry.end_s, end_time=entry.end_time, steps=steps)
        else:
            joined.append(entry)
    return list(heapq.merge(joined, detections(content), key=lambda entry: entry[:2]))


def _power_ups(content: bytes) -> list[_PowerUp]:
    found: list[_PowerUp] = []
    for line in content.splitlines():
        try:
            record = json.loads(line)
        except (ValueError, RecursionError):
            continue  # A power cut tore this line.
        is_head = isinstance(record, dict) and "log" in record
        # The first header may have been dropped with an older file.
        if not found or (is_head and not record.get("continued")):
            found.append(_PowerUp())
        _take(record, found[-1])
    return found


def _take(record: object, power_up: _PowerUp) -> None:
    match record:
        case {"zero_ms": int(zero_ms), "zone": int(zone)}:
            power_up.timestamps.add(power_up.seconds, zero_ms, zone)
    match record:
        case {"log": 2, "names": [*names], "steps": bool(steps)}:
            power_up.names, power_up.counts_steps = list(map(str, names)), steps
        case {"event": "detected", "name": str(name), "sample": int(sample), "confidence": int(confidence)}:
            power_up.detections.append((sample / RATE_HZ, name, confidence))
        case [int(first), int(windows), str(activity)]:  # Version 1 wrote its runs so.
            power_up.runs.append((first, windows, activity, None))
        case [int(first), *numbers] if len(numbers) % 3 == 0 and all(type(n) is int and n >= 0 for n in numbers):
            for activity, windows, steps in zip(numbers[::3], numbers[1::3], numbers[2::3], strict=True):
                if activity < len(power_up.names):
                    power_up.runs.append(
                        (first, windows, power_up.names[activity], steps if power_up.counts_steps else None)
                    )
                first += windows


def _seconds(window: int) -> float:
    return round((window + 1) * HOP_SECONDS, 2)
